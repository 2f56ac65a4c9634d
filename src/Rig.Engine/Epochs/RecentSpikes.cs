using Rig.Core;

namespace Rig.Experiments.Live;

/// <summary>Keeps the recent spikes in order of time, for trials to take theirs from.</summary>
/// <remarks>
/// While the sorter learns, the spikes have no units. Trials are cut from them all the same, so that nothing else has
/// to be kept for that long. Each such trial is remembered, and is given its spikes again once they are labelled.
/// </remarks>
internal sealed class RecentSpikes
{
    private readonly List<AwaitedSpikes> awaited = [];
    private List<Spike> spikes = [];

    /// <summary>The first sample of the spikes that have no units yet; null if there are none such.</summary>
    private long? unsortedFromSample;

    /// <summary>Some trial has yet to be given the units of its spikes.</summary>
    public bool AreAwaited => awaited.Count > 0;

    /// <summary>Takes the spikes that a block has brought.</summary>
    /// <param name="found">The spikes.</param>
    /// <param name="stage">Which they are.</param>
    /// <param name="blockStartSample">The block's first sample.</param>
    public void Add(ReadOnlySpan<Spike> found, SortingStage stage, long blockStartSample)
    {
        if (stage == SortingStage.Learning)
            unsortedFromSample ??= blockStartSample;
        if (stage == SortingStage.JustLearnt && unsortedFromSample is { } fromSample)
            spikes = spikes[..FirstAtOrAfter(fromSample)];

        spikes.AddRange(found);
        if (stage == SortingStage.JustLearnt)
            LabelAwaited();
    }

    /// <summary>Leaves the spikes that have no units as they are, since their sorter has been replaced.</summary>
    public void GiveUpLabels()
    {
        awaited.Clear();
        unsortedFromSample = null;
    }

    /// <summary>Where a trial's spikes will be once they have units; null if they have them already.</summary>
    public AwaitedSpikes? Await(double fromSample, double toSample)
    {
        if (unsortedFromSample is null)
            return null;
        awaited.Add(new AwaitedSpikes(fromSample, toSample));
        return awaited[^1];
    }

    /// <summary>A copy of the spikes from one sample up to another, as far as they have been kept.</summary>
    public List<Spike> Between(double fromSample, double toSample) =>
        spikes[FirstAtOrAfter(fromSample)..FirstAtOrAfter(toSample)];

    /// <summary>Drops the spikes before this sample.</summary>
    public void ForgetBefore(double sample) => spikes.RemoveRange(0, FirstAtOrAfter(sample));

    private void LabelAwaited()
    {
        foreach (var trial in awaited)
        {
            trial.Labelled = Between(trial.FromSample, trial.ToSample);

            // A trial may be kept for long, and must not keep its run alive.
            trial.Wait = null;
        }
        awaited.Clear();
        unsortedFromSample = null;
    }

    /// <summary>An index into the spikes, found by bisection.</summary>
    private int FirstAtOrAfter(double sample)
    {
        var low = 0;
        var high = spikes.Count;
        while (low < high)
        {
            var middle = (low + high) / 2;
            if (spikes[middle].Sample < sample)
                low = middle + 1;
            else
                high = middle;
        }
        return low;
    }
}
