using Rig.Core;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments;

/// <summary>A parameter that a script can change while its stimulus is shown. Use it wherever a number would do.</summary>
public sealed class LiveSignal
{
    private readonly int slot;
    private readonly Action<int, float> send;

    internal LiveSignal(int slot, double value, Action<int, float> send)
    {
        (this.slot, this.send) = (slot, send);
        Value = value;
    }

    /// <summary>Takes effect from the next frame, and is recorded with that frame.</summary>
    public double Value
    {
        get;
        set
        {
            if (!float.IsFinite((float)value))
                throw new ArgumentOutOfRangeException(nameof(value), $"A live value cannot be {value}.");
            if (value != field)
                send(slot, (float)value);
            field = value;
        }
    } = double.NaN;

    public static implicit operator Signal(LiveSignal live) => Signal.Live(live.slot);
}

/// <summary>The spikes so far, while a stimulus is shown.</summary>
public sealed class Moment
{
    private readonly Func<double, List<Spike>> spikesWithin;
    private readonly IReadOnlyList<Spike> fresh;
    private readonly int? target;

    internal Moment(double seconds, IReadOnlyList<Spike> fresh, Func<double, List<Spike>> spikesWithin, int? target) =>
        (Seconds, this.fresh, this.spikesWithin, this.target) = (seconds, fresh, spikesWithin, target);

    /// <summary>Since the stimulus was asked for, by the sample clock.</summary>
    public double Seconds { get; }

    /// <summary>Spikes since the last moment, of the target if no unit is named, or else of all units.</summary>
    public int NewSpikes(int? unit = null) => Count(fresh, unit);

    /// <summary>The mean rate over the last <paramref name="window"/>, which may be up to 10 s.</summary>
    public double RateHz(TimeSpan window, int? unit = null) =>
        window.TotalSeconds is > 0 and <= 10
            ? Count(spikesWithin(window.TotalSeconds), unit) / window.TotalSeconds
            : throw new ArgumentOutOfRangeException(
                nameof(window),
                "The window of a rate must be above 0 and at most 10 s."
            );

    private int Count(IEnumerable<Spike> spikes, int? unit) =>
        spikes.Count(spike => spike.Unit == (unit ?? target ?? spike.Unit));
}
