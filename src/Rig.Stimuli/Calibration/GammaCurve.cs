using MathNet.Numerics;
using MathNet.Numerics.Interpolation;

namespace Rig.Stimuli.Calibration;

/// <summary>One channel's response, fitted to readings. It assumes only that light never falls as drive rises.</summary>
/// <param name="Light">At each drive level, rising from 0 to 1.</param>
/// <param name="Readings">What it was fitted to, on the same scale, by rising level.</param>
public sealed record GammaCurve(double[] Light, IReadOnlyList<(double Level, double Light)> Readings)
{
    /// <summary>A reading this far from the curve, as a share of full light, is a mistake and not noise.</summary>
    private const double MistakeShare = 0.05;

    /// <summary>A second sweep through the inverse: the light wanted and the light found, as shares of full light.</summary>
    public IReadOnlyList<(double Wanted, double Found)> Check { get; init; } = [];

    public double? CheckErrorPercent =>
        Check.Count == 0 ? null : 100 * Check.Max(point => Math.Abs(point.Found - point.Wanted));

    /// <summary>The whole drive level for each of 256 evenly spaced light levels.</summary>
    public int[] Inverse() => new GammaTable { Light = [Light] }.Inverse();

    /// <summary>The level of the reading that lies furthest from the curve, if it is too far to be noise.</summary>
    public int? MistakenLevel()
    {
        var (level, error) = Readings
            .Select(point => ((int)point.Level, Math.Abs(point.Light - Light[(int)point.Level])))
            .MaxBy(p => p.Item2);
        return error > MistakeShare ? level : null;
    }

    /// <summary>Fits readings of any unit, sign and offset. Null if they do not change with the level.</summary>
    /// <param name="readings">At three or more levels, 0 among them. Those of the same level are averaged.</param>
    public static GammaCurve? Fit(IEnumerable<(int Level, double Reading)> readings)
    {
        var means = readings.GroupBy(point => point.Level, point => point.Reading).OrderBy(level => level.Key).ToList();
        double[] levels = [.. means.Select(level => (double)level.Key)],
            values = [.. means.Select(level => level.Average())];
        var sign = Math.Sign(values[^1] - values[0]);
        var rising = Rising(values.Select(value => sign * value));
        var spline = CubicSpline.InterpolatePchipSorted(levels, rising);
        var lastSlope = (rising[^1] - rising[^2]) / (levels[^1] - levels[^2]);
        double At(int level) =>
            level <= levels[^1] ? spline.Interpolate(level) : rising[^1] + (lastSlope * (level - levels[^1]));
        var (dark, span) = (rising[0], At(255) - rising[0]);
        if (!(span > 0 && double.IsFinite(span)))
            return null;
        var light = new double[GammaTable.Levels];
        for (var level = 1; level < light.Length; level++)
            light[level] = Math.Clamp(Math.Round((At(level) - dark) / span, 7), light[level - 1], 1);
        return new GammaCurve(
            light,
            [.. levels.Zip(values, (level, value) => (level, ((sign * value) - dark) / span))]
        );
    }

    /// <summary>
    /// Takes noise out of readings at consecutive levels. Each comes from the widest parabola that fits its neighbours as well as
    /// their standard error allows, so a knee or a step in the response stays sharp.
    /// </summary>
    public static double[] Smoothed(double[] readings, double standardError)
    {
        double[] smooth = [.. readings];
        for (var level = 1; level < readings.Length - 1; level++)
        {
            foreach (var reach in (int[])[3, 6, 12])
            {
                int from = Math.Max(0, level - reach),
                    to = Math.Min(readings.Length, level + reach + 1);
                double[] x = [.. Enumerable.Range(from - level, to - from).Select(offset => (double)offset)],
                    y = readings[from..to];
                var parabola = Polynomial.Fit(x, y, 2);
                var misfit = Math.Sqrt(
                    x.Zip(y, (at, value) => Math.Pow(value - parabola.Evaluate(at), 2)).Sum() / (x.Length - 3)
                );
                if (misfit < 1.4 * standardError)
                    smooth[level] = parabola.Evaluate(0);
            }
        }
        return smooth;
    }

    /// <summary>The nearest values, by least squares, that never fall: neighbours out of order are pooled.</summary>
    internal static double[] Rising(IEnumerable<double> values)
    {
        var pools = new Stack<(double Mean, int Count)>();
        foreach (var value in values)
        {
            var (mean, count) = (value, 1);
            while (pools.TryPeek(out var before) && before.Mean > mean)
            {
                (mean, count) = (
                    ((mean * count) + (before.Mean * before.Count)) / (count + before.Count),
                    count + before.Count
                );
                pools.Pop();
            }
            pools.Push((mean, count));
        }
        return [.. pools.Reverse().SelectMany(pool => Enumerable.Repeat(pool.Mean, pool.Count))];
    }
}
