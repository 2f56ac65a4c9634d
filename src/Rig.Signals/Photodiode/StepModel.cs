using Rig.Core;

namespace Rig.Signals.Photodiode;

/// <summary>The marker's symbols on a refresh and on the two before it.</summary>
internal readonly record struct Symbols(byte Now, byte Before, byte Earlier)
{
    public Symbols Then(byte next) => new(next, Now, Before);
}

/// <summary>
/// Learns the step that the sensor gives for each change of the marker. The levels are free, which allows for polarity, gain
/// and gamma. Terms in the previous change and the previous step allow for a slow rise and for AC coupling.
/// </summary>
internal sealed class StepModel
{
    private const double Keep = 1 - (1.0 / 64);
    private const double GainRate = 0.4;

    private readonly MarkerCode code;
    private readonly int free;
    private readonly NormalEquations equations;
    private readonly double[] moments;
    private readonly double[] levels;
    private readonly double[] echoes;
    private double carry;
    private double gain;
    private double squaredErrors;
    private double weight;
    private double costPerSquaredError;

    public StepModel(MarkerCode code)
    {
        this.code = code;
        free = FrameMarker.Lights(code).Length - 1;
        moments = new double[(2 * free) + 1];
        equations = new NormalEquations(moments.Length);
        levels = new double[free + 1];
        echoes = new double[free + 1];
    }

    /// <summary>Whether the levels are in order, and far enough apart for the noise.</summary>
    public bool IsClear => SmallestGap > 4 * Noise;

    private double Noise => Math.Sqrt(squaredErrors / weight);

    private double SmallestGap
    {
        get
        {
            var gap = double.PositiveInfinity;
            for (var i = 0; i < free; i++)
                gap = Math.Min(gap, (levels[i + 1] - levels[i]) * Math.CopySign(1, levels[free]));
            return gap;
        }
    }

    /// <summary>Starts again from an ideal sensor, held loosely, with this step from dark to bright.</summary>
    public void Assume(double swing)
    {
        for (var i = 0; i <= free; i++)
            (levels[i], echoes[i]) = (swing * FrameMarker.Lights(code)[i], 0);
        (carry, gain) = (0, 1);
        costPerSquaredError = 0.5 / Math.Pow(0.13 * swing, 2);
    }

    /// <summary>Minus the log likelihood of a step, but for a constant.</summary>
    public double Cost(Symbols symbols, double step, double previousStep) =>
        costPerSquaredError * SquaredError(symbols, step, previousStep);

    /// <summary>The symbol from which this step would most nearly lead to the brightest.</summary>
    public byte SymbolBeforeBrightest(double step)
    {
        byte nearest = 0;
        for (byte i = 1; i <= free; i++)
        {
            if (Math.Abs(levels[free] - levels[i] - step) < Math.Abs(levels[free] - levels[nearest] - step))
                nearest = i;
        }
        return nearest;
    }

    /// <summary>Whether the step is clearly towards bright, and no larger than the marker's swing allows.</summary>
    public bool IsRise(double step) => step / levels[free] is > 0.1 and < 1.5;

    public void ForgetSteps()
    {
        equations.Clear();
        Array.Clear(moments);
        (squaredErrors, weight, gain) = (0, 0, 1);
    }

    public void Learn(Symbols symbols, double step, double previousStep)
    {
        Span<double> row = stackalloc double[moments.Length];
        for (var i = 1; i <= free; i++)
        {
            row[i - 1] = (symbols.Now == i ? 1 : 0) - (symbols.Before == i ? 1 : 0);
            row[free + i - 1] = (symbols.Before == i ? 1 : 0) - (symbols.Earlier == i ? 1 : 0);
        }
        row[^1] = previousStep;
        equations.Add(row, Keep);
        for (var i = 0; i < moments.Length; i++)
            moments[i] = (Keep * moments[i]) + (row[i] * step);
    }

    /// <summary>Fits the steps learnt so far.</summary>
    public void Refit()
    {
        Span<double> values = stackalloc double[moments.Length];
        moments.CopyTo(values);
        equations.Factorise();
        equations.Solve(values);
        values[..free].CopyTo(levels.AsSpan(1));
        values[free..^1].CopyTo(echoes.AsSpan(1));
        carry = values[^1];
    }

    /// <summary>Updates the noise and the gain from a step whose symbols are known.</summary>
    public void Score(Symbols symbols, double step, double previousStep)
    {
        squaredErrors = (Keep * squaredErrors) + SquaredError(symbols, step, previousStep);
        weight = (Keep * weight) + 1;

        // A drifting gain is one number, so it can be followed much faster than the levels.
        var change = Change(symbols);
        gain +=
            GainRate
            * Error(symbols, step, previousStep)
            * change
            / ((levels[free] * levels[free]) + (change * change));

        // The floor keeps a very quiet sensor's small imperfections from counting as evidence.
        var tolerance = Math.Max(1.2 * Noise, SmallestGap / 10);
        costPerSquaredError = 0.5 / (tolerance * tolerance);
    }

    private double Change(Symbols symbols) =>
        levels[symbols.Now] - levels[symbols.Before] + echoes[symbols.Before] - echoes[symbols.Earlier];

    private double Error(Symbols symbols, double step, double previousStep) =>
        step - (carry * previousStep) - (gain * Change(symbols));

    public double SquaredError(Symbols symbols, double step, double previousStep)
    {
        var error = Error(symbols, step, previousStep);
        return error * error;
    }
}
