using Rig.Core;
using Rig.Signals.Sorting;

namespace Rig.Cli.Bench;

/// <summary>Compares sorted spikes with the true ones.</summary>
internal sealed class SortingScore(int cells, double sampleRateHz)
{
    private const double ReachUm = 150;
    private readonly List<long>[] truth = [.. Enumerable.Range(0, cells).Select(_ => new List<long>())];
    private readonly Dictionary<int, List<long>> found = [];

    public void AddTrue(int cell, long sample) => truth[cell].Add(sample);

    public void AddFound(ReadOnlySpan<Spike> spikes)
    {
        foreach (var spike in spikes)
            (
                System.Runtime.InteropServices.CollectionsMarshal.GetValueRefOrAddDefault(
                    found,
                    spike.Unit,
                    out _
                ) ??= []
            ).Add(spike.Sample);
    }

    /// <summary>The share of cells that one unit holds with hits / (hits + misses + false alarms) of at least 0.9, within 0.5 ms.</summary>
    public double WellSorted(IReadOnlyList<PointUm> somata, IReadOnlyList<SortedUnit> units) =>
        truth
            .Select(
                (train, cell) =>
                    units.Any(unit =>
                        unit.Position.DistanceTo(somata[cell]) < ReachUm
                        && Accuracy(train, found.GetValueOrDefault(unit.Id, [])) >= 0.9
                    )
                        ? 1.0
                        : 0
            )
            .DefaultIfEmpty()
            .Average();

    private double Accuracy(List<long> train, List<long> unit)
    {
        var window = (long)(0.0005 * sampleRateHz);
        var hits = train.Count(sample =>
            unit.BinarySearch(sample - window) is var at
            && (at < 0 ? ~at : at) is var next
            && next < unit.Count
            && unit[next] <= sample + window
        );
        return (double)hits / (train.Count + unit.Count - hits);
    }
}
