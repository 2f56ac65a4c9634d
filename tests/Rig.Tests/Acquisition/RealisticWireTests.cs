namespace Rig.Tests.Acquisition;

[Long]
public sealed class RealisticWireTests
{
    [Fact]
    public void Run_OnRealisticTissueFromOpenEphys_StartsAtOnceAndSortsMostLargeCells()
    {
        var score = TissueOnTheWire.Record(RigCli.Executable, side: 8, cells: 40, seed: 101, seconds: 40);
        TestContext.Current.TestOutputHelper!.WriteLine(
            $"{score.LargeCells.Count} large cells; missed: {string.Join("; ", score.MissedCells)}"
        );

        Assert.InRange(score.FirstStimulusSeconds, 0, 5);
        Assert.Equal(0, score.Gaps);
        Assert.InRange(score.LargeCells.Count, 10, int.MaxValue);

        // One short run has few cells, and two of these have one waveform. The sorting benchmark pools many runs.
        Assert.InRange(score.MissedCells.Count(), 0, 0.25 * score.LargeCells.Count);
        Assert.InRange(score.GoodUnits.Count, score.LargeCells.Count / 2, int.MaxValue);
        Assert.InRange(score.GoodUnits.Count(unit => unit.Accuracy < 0.5), 0, 2);
    }
}
