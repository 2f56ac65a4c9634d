using Rig.Core;

namespace Rig.Experiments;

/// <summary>
/// The spikes so far, while a stimulus is being shown. <see cref="Experiment.Follow"/> hands these out.
/// </summary>
public sealed class Moment
{
    /// <summary>The rig keeps spikes for this long.</summary>
    private const double LongestWindowSeconds = 10;

    private readonly Func<double, List<Spike>> spikesInLastSeconds;
    private readonly IReadOnlyList<Spike> newSpikes;
    private readonly int? target;

    internal Moment(
        double seconds,
        IReadOnlyList<Spike> newSpikes,
        Func<double, List<Spike>> spikesInLastSeconds,
        int? target
    )
    {
        Seconds = seconds;
        this.newSpikes = newSpikes;
        this.spikesInLastSeconds = spikesInLastSeconds;
        this.target = target;
    }

    /// <summary>The time since the stimulus was asked for, by the sample clock.</summary>
    public double Seconds { get; }

    /// <summary>Counts the spikes since the last moment.</summary>
    /// <param name="unit">By default the target, or all units if there is no target.</param>
    public int NewSpikes(int? unit = null) => Count(newSpikes, unit);

    /// <summary>The mean rate up to now, in spikes a second.</summary>
    /// <param name="window">How far back to count; at most 10 s.</param>
    /// <param name="unit">By default the target, or all units if there is no target.</param>
    public double RateHz(TimeSpan window, int? unit = null)
    {
        var seconds = window.TotalSeconds;
        if (seconds is <= 0 or > LongestWindowSeconds)
        {
            throw new ArgumentOutOfRangeException(
                nameof(window),
                $"The window of a rate must be above 0 and at most {LongestWindowSeconds} s."
            );
        }
        return Count(spikesInLastSeconds(seconds), unit) / seconds;
    }

    private int Count(IReadOnlyList<Spike> spikes, int? unit)
    {
        var wanted = unit ?? target;
        return wanted is null ? spikes.Count : spikes.Count(spike => spike.Unit == wanted);
    }
}
