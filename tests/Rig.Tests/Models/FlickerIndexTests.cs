using Rig.Models;
using Rig.Models.Flicker;

namespace Rig.Tests.Models;

public class FlickerIndexTests
{
    [Fact]
    public void Count_SpikesOnAndBeyondEdges_FallInTheBinThatStartsThere() =>
        Assert.Equal([2.0, 1], FlickerData.Count([1, 2, 3], [2, 0.5, 1, 1.5, 3]));

    [Fact]
    public void ExpectedCounts_OneFlash_IsAsWorkedByHand()
    {
        // The nonlinearity is x + 3, so the drive is 3, then 3 + 2, then 3.
        var branch = new Branch([0, 1], [.. Enumerable.Range(0, 15).Select(i => 3.0 * i / 7)]);
        var counts = new FlickerModel(FlickerKind.Ln, branch, new Rectifier(2, -3, 0.1), 0.01, 0.3).ExpectedCounts([
            2,
            0,
            0,
        ]);

        Assert.Equal([1.4863, 4.3539, 1.4863], counts.Select(count => Math.Round(count, 4)));
    }

    [Fact]
    public void BitsPerSpike_SpikesConfinedToAKnownQuarter_IsTwo() =>
        Assert.Equal(
            2,
            BitsPerSpikeScore
                .Of(
                    [1, 0, 0, 0, 1, 0, 0, 0],
                    [
                        [1, 0, 0, 0, 1, 0, 0, 0],
                    ],
                    2
                )
                .Value,
            9
        );

    [Fact]
    public void ExplainedVariance_TwoBins_IsAsWorkedByHand()
    {
        Assert.Equal(0.75, SpikeScores.ExplainedVariance([0, 2], [0.5, 1.5])!.Value, 9);
        // 1 − 2 ln(4/3) / (2 ln 2)
        Assert.Equal(0.58496, SpikeScores.PoissonExplainedVariance([0, 2], [0.5, 1.5])!.Value, 5);
        Assert.Null(SpikeScores.ExplainedVariance([1, 1], [0, 2]));
    }

    [Fact]
    public void Selection_EachCriterion_IsAsWorkedByHand()
    {
        // Either trial misses the other by 2 in squares, of a total of 8.
        Assert.Equal(
            0.75,
            UnitSelection
                .ReliabilityOf([
                    [0, 4],
                    [1, 5],
                ])!
                .Value,
            9
        );
        Assert.Equal(-0.25, UnitSelection.LeftSlopeShareOf([-2, -1, 1, 2], [2, 1, 3, 6]), 9);
        Assert.Empty(new UnitSelection(5.1, 0.51, 0.49, -0.19, 0.6).Failures(5));
        Assert.Equal(
            ["low rate", "unreliable", "drifting", "ON-OFF", "overfitted"],
            new UnitSelection(5, 0.5, 0.5, -0.21, 0.59).Failures(5)
        );
    }

    [Fact]
    public void Duplicates_AUnitWithSomeOfAnothersSpikes_GivesWayToIt() =>
        Assert.Equal(
            [1, 1, 2, 3],
            DuplicateUnits.Find(
                [
                    [1, 0, 0, 0],
                    [1, 1, 0, 0],
                    [0, 0, 1, 0],
                    [0, 0, 0, 0],
                ],
                TestContext.Current.CancellationToken
            )
        );

    [Theory]
    [InlineData(10, 0.1, true)]
    [InlineData(40, 0.4, false)]
    public void Transience_AnOffCell_IsItsPlateauOverItsPeak(double plateau, double ratio, bool transient)
    {
        double[] Trial(double gain) => [.. new double[20], 50, 100, 70, .. Enumerable.Repeat(gain * plateau, 7)];
        var found = Transience.Of([Trial(0.9), Trial(1), Trial(1.1)], 10, 0.1).Value!;

        Assert.Equal(ratio, found.SustainedRatio.Value, 9);
        Assert.Equal(0.1 * ratio / Math.Sqrt(3), found.SustainedRatio.StandardError, 9);
        Assert.Equal((transient, false), (found.Transient, found.PrefersOn));
    }

    [Fact]
    public void Transience_BadCases_GiveVerdicts()
    {
        double[] level = [.. Enumerable.Repeat(5.0, 30)];

        Assert.Equal(Verdict.NoResponse, Transience.Of([level, level, level], 10, 0.1).Verdict);
        Assert.Equal(Verdict.TooLittleData, Transience.Of([level], 10, 0.1).Verdict);
    }
}
