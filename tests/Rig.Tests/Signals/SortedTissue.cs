using Rig.Core;
using Rig.Core.Devices;
using Rig.Signals.Sorting;
using Rig.Simulation;

namespace Rig.Tests.Signals;

/// <summary>A square array under realistic tissue, sorted as in a run, and scored from its first sample.</summary>
internal sealed class SortedTissue
{
    public const double LargeCellSd = 7;

    public SortedTissue(
        int side,
        double pitchUm,
        int rateHz,
        int cells,
        int seconds,
        int seed,
        double learnSeconds = 30
    )
    {
        var places = Enumerable.Range(0, side * side).Select(i => new PointUm(i % side * pitchUm, i / side * pitchUm));
        PointUm[] electrodes = [.. places];
        var array = SyntheticArray.Realistic(electrodes, rateHz, cells, seed);
        var sorter = new SpikeSorter(rateHz, 0.25, electrodes, learnSeconds) { HoldsSpikesWhileLearning = true };

        List<(int Cell, long Sample)> real = [];
        List<Spike> found = [];
        array.BackgroundSpiked = (cell, sample) => real.Add((cell, sample));
        for (var block = new SampleBlock(electrodes.Length, 200); block.EndSample < seconds * rateHz; )
        {
            array.Next(block, (cell, sample) => real.Add((cell, sample)));
            found.AddRange(sorter.Process(block));
        }

        var truth = new SortingTruth(real, SortingTruth.Merged(found, sorter.MergedInto), rateHz);
        var largeCells = Enumerable.Range(0, cells).Where(cell => array.TroughsSd[cell] > LargeCellSd);
        LargeCells = [.. largeCells.Select(truth.OfCell)];
        Units = [.. sorter.Units().Select(unit => (unit, truth.OfUnit(unit.Id)))];
    }

    /// <summary>The best unit of each cell above 7 noise SDs.</summary>
    public IReadOnlyList<UnitScore> LargeCells { get; }

    /// <summary>Each unit as the sorter describes it, and as it compares with its best cell.</summary>
    public IReadOnlyList<(SortedUnit Unit, UnitScore Truth)> Units { get; }
}
