using MathNet.Numerics.Statistics;
using Rig.Models.Gratings;

namespace Rig.Models.Pairs;

/// <summary>How a cell combines the contrasts of two sets of tiles (Karamanlis and Gollisch 2021).</summary>
/// <param name="ReliabilityR2">How well the means of odd and of even trials predict each other.</param>
public sealed record ContrastIntegration(
    Estimate Rectification,
    Estimate Convexity,
    Estimate RelativeSensitivity,
    double ReliabilityR2,
    ContrastPlane Plane
)
{
    /// <summary>Both indices are below 0, beyond their 95% bounds.</summary>
    public bool PrefersHomogeneity => Rectification.Upper95 < 0 && Convexity.Upper95 < 0;

    /// <param name="flashes">Pairs on spokes about (0, 0). Without (0, 0) itself, the background is the mean of the innermost pairs.</param>
    /// <param name="contrast">Where the indices are taken.</param>
    public static Fit<ContrastIntegration> Of(
        IEnumerable<(double A, double B, double Response)> flashes,
        double contrast = 0.6
    )
    {
        var pairs = flashes
            .GroupBy(flash => Polar(flash.A, flash.B), flash => flash.Response)
            .Where(pair => pair.Count() > 1)
            .OrderBy(pair => pair.Key)
            .ToList();
        var spokes = Enumerable
            .Range(0, pairs.Count)
            .Where(i => pairs[i].Key.Radius > 0)
            .GroupBy(i => pairs[i].Key.AngleDeg)
            .Select(spoke =>
                (
                    AngleDeg: spoke.Key,
                    Pairs: spoke.ToArray(),
                    Radii: spoke.Select(i => pairs[i].Key.Radius).Prepend(0).ToArray()
                )
            )
            .Where(spoke => spoke.Radii[^1] >= contrast * Math.Sqrt(2) && spoke.Radii[1] <= contrast / Math.Sqrt(2))
            .ToList();
        if (
            spokes.Count < 8
            || spokes
                .Zip(spokes.Skip(1).Append(spokes[0]), (one, next) => (next.AngleDeg - one.AngleDeg + 360) % 360)
                .Max() > 45.5
        )
            return Fit.TooLittleData<ContrastIntegration>(
                "it needs 2 trials of weak and of strong pairs, every 45° around the plane"
            );
        var groups = pairs.ConvertAll(pair => pair.ToArray());
        if (!RepeatedTrials.Differ(groups))
            return Fit.NoResponse<ContrastIntegration>("the response does not depend on the contrasts");

        ContrastPlane PlaneOf(double[] means)
        {
            var background = pairs[0].Key.Radius == 0 ? means[0] : spokes.Average(spoke => means[spoke.Pairs[0]]);
            return new([
                .. spokes.Select(s => new ContrastPlane.Spoke(
                    s.AngleDeg,
                    s.Radii,
                    [0, .. s.Pairs.Select(i => means[i] - background)]
                )),
            ]);
        }
        var indices = RepeatedTrials.Bootstrap(groups, means =>
        {
            var axes = PlaneOf(means).HalfAxes(contrast);
            return
            [
                HalfAxis.Rectification(axes),
                HalfAxis.Convexity(axes),
                HalfAxis.RelativeSensitivity(axes[0], axes[1], axes[2], axes[3]),
                HalfAxis.Drive(axes),
            ];
        });
        if (!(indices[3].Value > 2 * indices[3].StandardError) || !double.IsFinite(indices[0].StandardError))
            return Fit.TooLittleData<ContrastIntegration>(
                $"the response to one set of tiles at a contrast of {contrast:0.##} is lost in noise"
            );
        var plane = PlaneOf([.. groups.Select(group => group.Average())]);
        return Fit.Good(
            new ContrastIntegration(indices[0], indices[1], indices[2], Reliability(groups), plane),
            $"{groups.Sum(group => group.Length)} flashes"
        );
    }

    /// <summary>Rounded, since scenes keep contrasts in single precision.</summary>
    private static (double AngleDeg, double Radius) Polar(double a, double b) =>
        Math.Round(double.Hypot(a, b), 4) is > 0 and var radius
            ? (Math.Round(double.RadiansToDegrees(Math.Atan2(b, a)) + 360, 2) % 360, radius)
            : (0, 0);

    private static double Reliability(List<double[]> groups)
    {
        List<double> Half(int parity) => groups.ConvertAll(group => group.Where((_, i) => i % 2 == parity).Average());
        List<double> even = Half(0),
            odd = Half(1);
        var variance = (even.PopulationVariance() + odd.PopulationVariance()) / 2;
        return variance > 0 ? 1 - (even.Zip(odd, (e, o) => (e - o) * (e - o)).Average() / variance) : 0;
    }
}
