using MathNet.Numerics.Statistics;
using Rig.Core.Files;
using Rig.Models.Flicker;

namespace Rig.Tests.Models;

public class FlickerRealDataTests
{
    private const int Lags = 45;

    [Fact]
    [Long]
    public void Fit_FourRecordedCells_MatchesTheReferencesAndSuppressionWins()
    {
        static double[] Read(string name) => NumberTable.Read(TestData.Real($"flicker/{name}.txt")).Column(0);
        double[] stimulus = Read("stimulus"),
            times = Read("frame-times"),
            referenceBits = [1.137, 0.658, 1.400, 1.035];
        var wins = 0;
        for (var cell = 1; cell <= 4; cell++)
        {
            var counts = FlickerData.Count([.. times, times[^1] + (1 / 75.0)], Read($"cell{cell}"));
            var data = new FlickerData(stimulus, counts, 1 / 75.0, 0.3, 1800, 600);
            var match = Correlation.Pearson(
                SpikeTriggered.Of(data, Lags).Value!.Average,
                Enumerable.Reverse(Read($"sta{cell}"))
            );
            var fit = FlickerFit.Of(data, Lags, cancel: TestContext.Current.CancellationToken).Value!;
            TestContext.Current.TestOutputHelper!.WriteLine(
                $"Cell {cell}: STA r = {match:0.0000}; held-out (training) bits per spike "
                    + string.Join(
                        ", ",
                        fit.Models.Select(scored =>
                            $"{scored.BitsPerSpike.Value:0.000} ({scored.TrainingBitsPerSpike:0.0000})"
                        )
                    )
            );

            Assert.InRange(match, 0.99, 1);
            Assert.InRange(fit[FlickerKind.Ln].BitsPerSpike.Value, referenceBits[cell - 1] - 0.02, 3);
            wins += fit.BestSuppressive.BitsPerSpike.Value > fit[FlickerKind.Ln].BitsPerSpike.Value ? 1 : 0;
        }
        Assert.InRange(wins, 3, 4);
    }
}
