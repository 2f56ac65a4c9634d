using MathNet.Numerics;
using MathNet.Numerics.Interpolation;

namespace Rig.Stimuli.Calibration;

/// <summary>The response of one of a display's channels, fitted to a sensor's readings.</summary>
/// <remarks>
/// The fit assumes only that light never falls as the drive rises. Isotonic regression removes any dips from the
/// readings, and a monotone cubic spline (PCHIP) fills in the levels between them. Beyond the last reading, the curve
/// goes on as a straight line.
/// </remarks>
/// <param name="Light">The share of full light at each drive level from 0 to 255, rising from 0 to 1.</param>
/// <param name="Readings">The readings to which it was fitted, on the same scale, from dark to full light.</param>
public sealed record GammaCurve(double[] Light, IReadOnlyList<(double Level, double Light)> Readings)
{
    /// <summary>The number of decimals to which light is rounded, which keeps calibration files readable.</summary>
    internal const int LightDecimals = 7;

    // A reading further than this from the curve, as a share of full light, is a mistake and not noise.
    private const double MistakeShare = 0.05;

    private const int ParabolaDegree = 2;
    private const int ParabolaCoefficients = ParabolaDegree + 1;

    // A parabola fits its readings if its residual SD is under this many standard errors.
    private const double MaxResidualInErrors = 1.4;

    // How many levels to either side a parabola is fitted over, from narrowest to widest.
    private static readonly int[] SmoothingHalfWidths = [3, 6, 12];

    /// <summary>
    /// The result of a second sweep through the curve's inverse: the light that was wanted and the light that was
    /// found, as shares of full light. It is empty if there was no second sweep.
    /// </summary>
    public IReadOnlyList<(double Wanted, double Found)> Check { get; init; } = [];

    /// <summary>The largest error in <see cref="Check"/>, in percent of full light; null if that is empty.</summary>
    public double? CheckErrorPercent =>
        Check.Count == 0 ? null : 100 * Check.Max(point => Math.Abs(point.Found - point.Wanted));

    /// <summary>Fits a curve to readings, which may have any unit, sign and offset.</summary>
    /// <param name="readings">
    /// Readings at three or more drive levels, with level 0 among them. Those at the same level are averaged.
    /// </param>
    /// <returns>Null if the readings do not change with the level.</returns>
    public static GammaCurve? Fit(IEnumerable<(int Level, double Reading)> readings)
    {
        var groups = readings.GroupBy(point => point.Level, point => point.Reading);
        var byLevel = groups.OrderBy(group => group.Key).ToList();
        double[] levels = [.. byLevel.Select(group => (double)group.Key)];
        double[] means = [.. byLevel.Select(group => group.Average())];

        // Some sensors read lower in brighter light.
        var sign = Math.Sign(means[^1] - means[0]);
        var upright = Array.ConvertAll(means, mean => sign * mean);
        var rising = IsotonicRegression.Fit(upright);
        var readingAt = Interpolate(levels, rising);

        var dark = rising[0];
        var range = readingAt(GammaTable.TopLevel) - dark;
        if (range <= 0 || !double.IsFinite(range))
            return null;

        double ToLight(double reading) => (reading - dark) / range;

        var light = new double[GammaTable.Levels];
        for (var level = 1; level < light.Length; level++)
        {
            var rounded = Math.Round(ToLight(readingAt(level)), LightDecimals);
            light[level] = Math.Clamp(rounded, light[level - 1], 1);
        }

        return new GammaCurve(light, [.. levels.Zip(upright.Select(ToLight))]);
    }

    /// <summary>
    /// Reduces the noise in readings at consecutive drive levels. Each is replaced by the value of the widest parabola
    /// that fits its neighbours as well as their noise allows, so that a knee or a step in the response stays sharp.
    /// </summary>
    /// <param name="readings">A reading at each level. The first and the last are kept as they are.</param>
    /// <param name="standardError">The noise in one reading, in the units of the readings.</param>
    public static double[] Smoothed(double[] readings, double standardError)
    {
        double[] smoothed = [.. readings];
        for (var level = 1; level < readings.Length - 1; level++)
        {
            foreach (var halfWidth in SmoothingHalfWidths)
            {
                var (value, residualSd) = FitParabola(readings, level, halfWidth);
                if (residualSd < MaxResidualInErrors * standardError)
                    smoothed[level] = value;
            }
        }

        return smoothed;
    }

    /// <summary>The nearest whole drive level for each of 256 evenly spaced light levels, from dark to full.</summary>
    public int[] Inverse() => new GammaTable { Light = [Light] }.Inverse();

    /// <summary>
    /// The drive level of the reading that lies furthest from the curve, if it is more than 5% of full light away;
    /// otherwise null.
    /// </summary>
    public int? MistakenLevel()
    {
        double ErrorOf((double Level, double Light) reading) => Math.Abs(reading.Light - Light[(int)reading.Level]);

        var worst = Readings.MaxBy(ErrorOf);
        return ErrorOf(worst) > MistakeShare ? (int)worst.Level : null;
    }

    /// <summary>A function that gives the reading at any drive level, from readings that never fall.</summary>
    private static Func<int, double> Interpolate(double[] levels, double[] readings)
    {
        var spline = CubicSpline.InterpolatePchipSorted(levels, readings);
        var lastLevel = levels[^1];
        var lastSlope = (readings[^1] - readings[^2]) / (lastLevel - levels[^2]);

        double Extrapolate(int level) => readings[^1] + (lastSlope * (level - lastLevel));

        return level => level <= lastLevel ? spline.Interpolate(level) : Extrapolate(level);
    }

    /// <summary>Fits a parabola to the readings around a level, and gives its value at that level.</summary>
    private static (double Value, double ResidualSd) FitParabola(double[] readings, int level, int halfWidth)
    {
        var start = Math.Max(0, level - halfWidth);
        var end = Math.Min(readings.Length, level + halfWidth + 1);
        var neighbours = readings[start..end];
        double[] offsets = [.. Enumerable.Range(start - level, neighbours.Length).Select(offset => (double)offset)];
        var parabola = Polynomial.Fit(offsets, neighbours, ParabolaDegree);

        var sumOfSquares = 0.0;
        for (var i = 0; i < neighbours.Length; i++)
            sumOfSquares += Math.Pow(neighbours[i] - parabola.Evaluate(offsets[i]), 2);

        var degreesOfFreedom = neighbours.Length - ParabolaCoefficients;
        return (parabola.Evaluate(0), Math.Sqrt(sumOfSquares / degreesOfFreedom));
    }
}
