using Rig.Core.Generators;
using Rig.Models;
using Rig.Models.Classes;
using Rig.Models.Fields;

namespace Rig.Tests.Models;

public class ParametricFieldTests
{
    private const double FrameSeconds = 1.0 / 60;

    [Fact]
    public void Of_NoisyAverages_IntervalsCoverTheTruth()
    {
        var fits = Enumerable.Range(0, 160).Select(seed => Fitted(Average(seed, 60, 0.15, 60, -1))).ToList();
        void Covers(double truth, Func<ParametricField, Estimate> pick)
        {
            Assert.Equal(truth, fits.Average(fit => pick(fit).Value), 0.05 * truth);
            Assert.InRange(fits.Count(fit => pick(fit).Lower95 < truth && truth < pick(fit).Upper95), 136, 160);
        }
        Covers(240, fit => fit.DiameterUm);
        Covers(0.15, fit => fit.SurroundStrength!.Value);
        Covers(2.5, fit => fit.SurroundScale!.Value);
        Covers(60, fit => fit.FirstTauMs);
        Covers(120, fit => fit.SecondTauMs);
        Covers(6, fit => fit.Order);
        Assert.True(fits[0].TimeCourse[3] < 0);
    }

    [Fact]
    public void Of_NoSurround_ClaimsNone() => Assert.Null(Fitted(Average(1, 60, 0, 60, 1)).SurroundStrength);

    [Fact]
    public void Classes_TwoSizesAndTwoSpeeds_AreFoundWhateverThePolarity()
    {
        var fields = Enumerable
            .Range(0, 16)
            .Select(i =>
                ReceptiveFields
                    .Fit(Average(i, i % 2 == 0 ? 45 : 80, 0, i % 4 < 2 ? 50 : 80, i < 8 ? 1 : -1), FrameSeconds)
                    .Value!
            )
            .ToList();
        var members = FieldClasses.Of(fields).Value!.Members;
        Assert.Equal(4, members.DistinctBy(member => member.Class).Count());
        Assert.All(Enumerable.Range(0, 16), i => Assert.Equal(members[i % 4].Class, members[i].Class));
        Assert.True(members[0].Class < members[1].Class && members[0].Kinetics < members[2].Kinetics);
        Assert.Equal(Verdict.TooLittleData, FieldClasses.Of(fields[..5]).Verdict);
        Assert.Equal(Verdict.TooLittleData, FieldClasses.Of([.. fields.Select(_ => fields[0])]).Verdict);
    }

    private static ParametricField Fitted(Sta sta) =>
        ParametricField.Of(sta, ReceptiveFields.Fit(sta, FrameSeconds).Value!).Value!;

    /// <summary>
    /// The formula, averaged over 5 × 5 points of each 40 µm check and 10 moments each of the frame and the spike, plus
    /// noise.
    /// </summary>
    private static Sta Average(int seed, double sigmaUm, double surround, double tauMs, int sign)
    {
        var (grid, random) = (new CheckGrid(21, 21, 40, default), new SeededRandom(seed));
        var space = Enumerable
            .Range(0, grid.Count)
            .Select(check =>
                Enumerable
                    .Range(0, 25)
                    .Select(i =>
                        grid.PositionOf((check % 21) + (((i % 5) - 2) / 5.0), (check / 21) + (((i / 5) - 2) / 5.0))
                            .DistanceTo(new(12, -7)) / sigmaUm
                    )
                    .Average(r => Math.Exp(-r * r / 2) - (surround * Math.Exp(-r * r / 12.5)))
            )
            .ToList();
        static double LowPass(double x) => x < 0 ? 0 : Math.Pow(x * Math.Exp(1 - x), 6);
        var time = Enumerable
            .Range(0, 24)
            .Select(lag =>
                Enumerable
                    .Range(0, 100)
                    .Select(i => 1000 * (lag + (((i % 10) - (i / 10)) / 10.0)) * FrameSeconds / tauMs)
                    .Average(x => (0.3 * LowPass(x)) - (0.12 * LowPass(x / 2)))
            );
        return new Sta(
            grid,
            24,
            [.. time.SelectMany(t => space.Select(s => (float)((sign * s * t) + (0.005 * random.Gaussian()))))],
            40_000,
            0.005
        );
    }
}
