using Rig.Core;
using Rig.Signals.Sorting;
using Rig.Simulation;

namespace Rig.Cli.Bench;

/// <summary>Compares sorted spikes with the true spikes of simulated cells.</summary>
/// <remarks>
/// A true spike is a hit for a unit if the unit has a spike within 0.5 ms of it. The unit's accuracy for a cell is
/// hits / (hits + misses + false alarms). A cell is well sorted if a unit near it has an accuracy of at least 0.8.
/// Only cells that are deeper than 7 SDs of the noise are scored.
/// </remarks>
/// <param name="array">The simulated cells.</param>
internal sealed class SortingScore(SyntheticArray array)
{
    /// <summary>A cell is scored if its trough is deeper than this many SDs of the noise.</summary>
    public const double ScoredTroughSd = 7;

    /// <summary>The accuracy from which a cell is well sorted.</summary>
    public const double LowestAccuracy = 0.8;

    private const double ToleranceSeconds = 0.0005;
    private const double FurthestUnitUm = 150;

    private readonly List<long>[] trueSamplesByCell = [.. array.Somata.Select(_ => new List<long>())];
    private readonly Dictionary<int, List<long>> foundSamplesByUnit = [];

    /// <summary>The indices of the cells that are scored.</summary>
    public IReadOnlyList<int> ScoredCells { get; } =
    [.. Enumerable.Range(0, array.Somata.Count).Where(cell => array.TroughsSd[cell] > ScoredTroughSd)];

    /// <summary>Notes a spike that a cell really fired, by the sample of its trough.</summary>
    public void AddTrue(int cell, long sample) => trueSamplesByCell[cell].Add(sample);

    /// <summary>Notes spikes from the sorter.</summary>
    public void AddFound(ReadOnlySpan<Spike> spikes)
    {
        foreach (var spike in spikes)
        {
            if (!foundSamplesByUnit.TryGetValue(spike.Unit, out var samples))
            {
                samples = [];
                foundSamplesByUnit.Add(spike.Unit, samples);
            }
            samples.Add(spike.Sample);
        }
    }

    /// <summary>The share of the scored cells that are well sorted, from 0 to 1; 0 if there are none.</summary>
    /// <param name="units">The sorter's units as they now stand.</param>
    /// <param name="mergedInto">For each unit that is gone, the one that took over its spikes.</param>
    public double WellSortedShare(IReadOnlyList<SortedUnit> units, IReadOnlyDictionary<int, int> mergedInto)
    {
        if (ScoredCells.Count == 0)
            return 0;

        int Heir(int unit) => mergedInto.TryGetValue(unit, out var heir) ? Heir(heir) : unit;
        var samplesByUnit = foundSamplesByUnit
            .GroupBy(found => Heir(found.Key), found => found.Value)
            .ToDictionary(merged => merged.Key, merged => merged.SelectMany(samples => samples).Order().ToList());

        bool IsWellSorted(int cell) =>
            units
                .Where(unit => IsNear(unit, cell))
                .Any(unit => Accuracy(cell, samplesByUnit.GetValueOrDefault(unit.Id, [])) >= LowestAccuracy);

        return (double)ScoredCells.Count(IsWellSorted) / ScoredCells.Count;
    }

    private bool IsNear(SortedUnit unit, int cell)
    {
        var bestElectrode = array.Layout.ElectrodePositions[array.BestChannels[cell]];
        var distanceUm = Math.Min(
            unit.Position.DistanceTo(bestElectrode),
            unit.Position.DistanceTo(array.Somata[cell])
        );
        return distanceUm < FurthestUnitUm;
    }

    private double Accuracy(int cell, List<long> foundSamples)
    {
        var trueSamples = trueSamplesByCell[cell];
        var hits = trueSamples.Count(sample => HasSpikeNear(foundSamples, sample));
        var misses = trueSamples.Count - hits;
        var falseAlarms = foundSamples.Count - hits;
        return (double)hits / (hits + misses + falseAlarms);
    }

    private bool HasSpikeNear(List<long> foundSamples, long sample)
    {
        var toleranceSamples = (long)(ToleranceSeconds * array.Layout.SampleRateHz);

        // Without an exact match, the search gives the complement of the index of the next spike.
        var match = foundSamples.BinarySearch(sample - toleranceSamples);
        var next = match >= 0 ? match : ~match;
        return next < foundSamples.Count && foundSamples[next] <= sample + toleranceSamples;
    }
}
