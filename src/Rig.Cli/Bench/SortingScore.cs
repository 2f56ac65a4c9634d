using Rig.Core;
using Rig.Signals.Sorting;

namespace Rig.Cli.Bench;

/// <summary>Compares sorted spikes with the true spikes of simulated cells.</summary>
/// <remarks>
/// A true spike is a hit for a unit if the unit has a spike within 0.5 ms of it. The unit's accuracy for a cell is
/// hits / (hits + misses + false alarms). A cell is well sorted if a unit near it has an accuracy of at least 0.9.
/// </remarks>
/// <param name="somata">Where each cell's body lies.</param>
/// <param name="sampleRateHz">The rate of the samples in which spike times are given.</param>
internal sealed class SortingScore(IReadOnlyList<PointUm> somata, double sampleRateHz)
{
    private const double ToleranceSeconds = 0.0005;
    private const double LowestAccuracy = 0.9;
    private const double FurthestUnitUm = 150;

    private readonly List<long>[] trueSamplesByCell = [.. somata.Select(_ => new List<long>())];
    private readonly Dictionary<int, List<long>> foundSamplesByUnit = [];

    /// <summary>Notes a spike that a cell really fired, by the sample of its trough.</summary>
    public void AddTrue(int cell, long sample) => trueSamplesByCell[cell].Add(sample);

    /// <summary>Notes spikes from the sorter. Each unit's spikes must come in order of time.</summary>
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

    /// <summary>The share of cells that are well sorted, from 0 to 1; 0 if there are no cells.</summary>
    public double WellSortedShare(IReadOnlyList<SortedUnit> units)
    {
        if (somata.Count == 0)
            return 0;

        var wellSortedCells = Enumerable.Range(0, somata.Count).Count(cell => IsWellSorted(cell, units));
        return (double)wellSortedCells / somata.Count;
    }

    private bool IsWellSorted(int cell, IReadOnlyList<SortedUnit> units)
    {
        var nearbyUnits = units.Where(unit => unit.Position.DistanceTo(somata[cell]) < FurthestUnitUm);
        return nearbyUnits.Any(unit => Accuracy(cell, unit.Id) >= LowestAccuracy);
    }

    private double Accuracy(int cell, int unit)
    {
        var trueSamples = trueSamplesByCell[cell];
        var foundSamples = foundSamplesByUnit.GetValueOrDefault(unit, []);

        var hits = trueSamples.Count(sample => HasSpikeNear(foundSamples, sample));
        var misses = trueSamples.Count - hits;
        var falseAlarms = foundSamples.Count - hits;
        return (double)hits / (hits + misses + falseAlarms);
    }

    private bool HasSpikeNear(List<long> foundSamples, long sample)
    {
        var toleranceSamples = (long)(ToleranceSeconds * sampleRateHz);

        // Without an exact match, the search gives the complement of the index of the next spike.
        var match = foundSamples.BinarySearch(sample - toleranceSamples);
        var next = match >= 0 ? match : ~match;
        return next < foundSamples.Count && foundSamples[next] <= sample + toleranceSamples;
    }
}
