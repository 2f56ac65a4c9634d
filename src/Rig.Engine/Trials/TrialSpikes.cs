using Rig.Core;

namespace Rig.Experiments.Live;

/// <summary>A trial's spikes under the ids that their units have after some merges.</summary>
internal sealed class TrialSpikes
{
    private readonly Lazy<Dictionary<int, double[]>> timesByUnit;

    /// <summary>Takes the spikes as they were sorted.</summary>
    /// <param name="sorted">In order of time.</param>
    /// <param name="merges">The merges to apply.</param>
    /// <param name="secondsAt">Turns a sample into the trial's time.</param>
    public TrialSpikes(IReadOnlyList<Spike> sorted, UnitMerges merges, Func<double, double> secondsAt)
    {
        Sorted = sorted;
        Merges = merges;
        var hasMerged = merges.MergedInto.Count > 0 && sorted.Any(spike => merges.Resolve(spike.Unit) != spike.Unit);
        All = hasMerged ? PackedSpikes.Renamed(sorted, merges.Resolve) : sorted;
        timesByUnit = new Lazy<Dictionary<int, double[]>>(() =>
            All.GroupBy(spike => spike.Unit, spike => secondsAt(spike.Sample))
                .ToDictionary(times => times.Key, times => times.ToArray())
        );
    }

    /// <summary>The spikes as they were sorted.</summary>
    public IReadOnlyList<Spike> Sorted { get; }

    /// <summary>The merges that have been applied.</summary>
    public UnitMerges Merges { get; }

    /// <summary>The spikes of all units, in order of time.</summary>
    public IReadOnlyList<Spike> All { get; }

    /// <summary>A unit's spike times in seconds. The id may be one that has since been merged.</summary>
    public IReadOnlyList<double> TimesOf(int unit) => timesByUnit.Value.GetValueOrDefault(Merges.Resolve(unit), []);
}
