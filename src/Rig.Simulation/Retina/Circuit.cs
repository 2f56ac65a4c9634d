namespace Rig.Simulation.Retina;

/// <summary>What lies between the bipolar cells and a ganglion cell's threshold. Its output is in units of contrast.</summary>
/// <param name="sign">+1 for an ON cell, −1 for an OFF cell.</param>
/// <param name="preferred">The direction that a direction-selective cell prefers, in the mosaic's columns and rows.</param>
internal sealed class Circuit(CellKind kind, int sign, Pooling centre, (double Columns, double Rows) preferred)
{
    private const double SurroundWeight = 0.3;
    private const int SuppressionDelaySteps = 17;
    private const double MotionMemorySeconds = 0.1;
    private const double PatternMemorySeconds = 1;

    private readonly float[] memory = new float[
        kind is CellKind.DirectionSelective or CellKind.RecurrenceSensitive ? centre.Weights.Length : 0
    ];
    private readonly double[] delayLine = new double[SuppressionDelaySteps];
    private long steps;

    /// <summary>The mean size of the centre's bipolar responses in the last step, of either sign.</summary>
    public double RectifiedContrast { get; private set; }

    public double Drive(ReadOnlySpan<float> bipolars, double surroundResponse)
    {
        var (positive, negative) = centre.Sum(bipolars);
        var (rectified, linear, surround) = (
            sign > 0 ? positive : negative,
            sign * (positive - negative),
            SurroundWeight * sign * surroundResponse
        );
        RectifiedContrast = positive + negative;
        return kind switch
        {
            CellKind.Linear or CellKind.OrientationSelective => linear - surround,
            CellKind.Subunit => rectified - surround,
            CellKind.OnOff => RectifiedContrast - Math.Abs(surround),
            CellKind.DirectionSelective => RectifiedContrast * (0.4 + (0.6 * Math.Tanh(5 * Motion(bipolars)))),
            CellKind.HomogeneityPreferring => linear - surround - (0.5 * Spread(bipolars, positive - negative)),
            CellKind.RecurrenceSensitive => rectified * (0.5 + (2.5 * Familiarity(bipolars))),
            CellKind.Subtractive => 2.5
                * (Math.Max(0, linear - surround) - (0.8 * Math.Max(0, Delayed(linear - surround)))),
            CellKind.Divisive => (
                3.5 * Math.Max(0, linear - surround) / (1 + Math.Pow(Delayed(linear - surround) / 0.08, 2))
            ) - 0.02,
            CellKind.SharedSurround => Rectified(bipolars, 2 * surround),
            _ => 0,
        };
    }

    private double Delayed(double value)
    {
        ref var slot = ref delayLine[steps++ % delayLine.Length];
        (slot, value) = (value, slot);
        return value;
    }

    private double Rectified(ReadOnlySpan<float> bipolars, double threshold)
    {
        var sum = 0.0;
        for (var i = 0; i < centre.Weights.Length; i++)
            sum += centre.Weights[i] * Math.Max(0, (sign * bipolars[centre.Bipolar(i)]) - threshold);
        return sum;
    }

    private double Spread(ReadOnlySpan<float> bipolars, double mean)
    {
        var variance = 0.0;
        for (var i = 0; i < centre.Weights.Length; i++)
            variance += centre.Weights[i] * (bipolars[centre.Bipolar(i)] - mean) * (bipolars[centre.Bipolar(i)] - mean);
        return Math.Sqrt(variance);
    }

    /// <summary>A correlator: each bipolar cell's recent past against the present of its neighbour in the preferred direction.</summary>
    private double Motion(ReadOnlySpan<float> bipolars)
    {
        double along = 0,
            power = 1e-3;
        for (var i = 0; i < memory.Length; i++)
        {
            var at = centre.Bipolar(i);
            memory[i] += (float)((bipolars[at] - memory[i]) * VirtualRetina.StepSeconds / MotionMemorySeconds) + 1e-20f;
            if (at < centre.Stride || at + centre.Stride >= bipolars.Length)
                continue;
            var slope =
                (preferred.Columns * (bipolars[at + 1] - bipolars[at - 1]))
                + (preferred.Rows * (bipolars[at + centre.Stride] - bipolars[at - centre.Stride]));
            along += centre.Weights[i] * (memory[i] - bipolars[at]) * slope;
            power += centre.Weights[i] * bipolars[at] * bipolars[at];
        }
        return along / power;
    }

    /// <summary>The correlation between the pattern now and that of the last second.</summary>
    private double Familiarity(ReadOnlySpan<float> bipolars)
    {
        double both = 0,
            now = 1e-4,
            then = 1e-4;
        for (var i = 0; i < memory.Length; i++)
        {
            var (value, weight) = (bipolars[centre.Bipolar(i)], centre.Weights[i]);
            memory[i] += (float)((value - memory[i]) * VirtualRetina.StepSeconds / PatternMemorySeconds) + 1e-20f;
            (both, now, then) = (
                both + (weight * value * memory[i]),
                now + (weight * value * value),
                then + (weight * memory[i] * memory[i])
            );
        }
        return both / Math.Sqrt(now * then);
    }
}
