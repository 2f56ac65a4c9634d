using Rig.Core;

namespace Rig.Experiments.Live;

/// <summary>The spikes of a trial that was cut while the sorter was learning. All its copies share this.</summary>
/// <param name="fromSample">Where the trial starts.</param>
/// <param name="toSample">Where it ends.</param>
internal sealed class AwaitedSpikes(double fromSample, double toSample)
{
    private volatile IReadOnlyList<Spike>? labelled;

    /// <summary>Where the trial starts.</summary>
    public double FromSample => fromSample;

    /// <summary>Where it ends.</summary>
    public double ToSample => toSample;

    /// <summary>The spikes with their units; null until the learning has ended. Safe from any thread.</summary>
    public IReadOnlyList<Spike>? Labelled
    {
        get => labelled;
        set => labelled = value;
    }

    /// <summary>
    /// Lets the rig's time pass until the spikes have their units. It is told whether the one who asks only watches the
    /// run. If it is null, nobody waits.
    /// </summary>
    public Action<bool>? Wait { get; set; }
}
