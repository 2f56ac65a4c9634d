using System.Numerics.Tensors;

namespace Rig.Models.Flicker;

/// <summary>One branch of a <see cref="FlickerModel"/>: a temporal filter and the nonlinearity after it.</summary>
/// <remarks>
/// The nonlinearity is a weighted sum of "tents". A tent is a triangle that is 1 at its own knot and falls to 0 at
/// the neighbouring knots, so the sum passes through each weight and is straight between knots.
/// </remarks>
/// <param name="Filter">The weight of the stimulus at each lag. Lag 0, the bin of the response, comes first.</param>
/// <param name="Weights">
/// The nonlinearity's output at 15 evenly spaced inputs from −3 to 3. It is level beyond that range.
/// </param>
public sealed record Branch(double[] Filter, double[] Weights)
{
    /// <summary>The number of tents, and so of <see cref="Weights"/>.</summary>
    public const int Tents = 15;

    /// <summary>The input at the last knot, in SDs of the filtered stimulus. The first is at minus this.</summary>
    public const double Range = 3;

    /// <summary>How many knots the input passes when it grows by 1.</summary>
    internal const double TentsPerUnit = (Tents - 1) / (2 * Range);

    /// <summary>The input at which a tent peaks: −3 for tent 0, and 3 for tent 14.</summary>
    public static double Knot(int tent) => (tent / TentsPerUnit) - Range;

    /// <summary>The nonlinearity's output for one value of the filtered stimulus.</summary>
    public double Output(double input)
    {
        var (tent, fraction) = Locate(input);
        var rise = Weights[tent + 1] - Weights[tent];
        return Weights[tent] + (fraction * rise);
    }

    /// <summary>The derivative of <see cref="Output"/>.</summary>
    internal double Slope(double input)
    {
        var (tent, _) = Locate(input);
        var rise = Weights[tent + 1] - Weights[tent];
        return Math.Abs(input) < Range ? TentsPerUnit * rise : 0;
    }

    /// <summary>The filter's output in each bin, taking the stimulus to be grey before its first bin.</summary>
    internal double[] Filtered(ReadOnlySpan<double> stimulus)
    {
        var output = new double[stimulus.Length];
        var lags = Math.Min(Filter.Length, stimulus.Length);
        for (var lag = 0; lag < lags; lag++)
        {
            var laterOutput = output.AsSpan(lag);
            TensorPrimitives.MultiplyAdd(stimulus[..^lag], Filter[lag], laterOutput, laterOutput);
        }
        return output;
    }

    /// <summary>Turns a gradient with respect to the filter's output into one with respect to the stimulus.</summary>
    /// <param name="filteredGradient">The gradient with respect to <see cref="Filtered"/>, for each bin.</param>
    /// <param name="stimulusGradient">The result is added to this.</param>
    internal void AddStimulusGradient(ReadOnlySpan<double> filteredGradient, Span<double> stimulusGradient)
    {
        var lags = Math.Min(Filter.Length, filteredGradient.Length);
        for (var lag = 0; lag < lags; lag++)
        {
            var earlierBins = stimulusGradient[..^lag];
            TensorPrimitives.MultiplyAdd(filteredGradient[lag..], Filter[lag], earlierBins, earlierBins);
        }
    }

    /// <summary>The tent whose knot is below an input, and how far the input is towards the next knot.</summary>
    private static (int Tent, double Fraction) Locate(double input)
    {
        const int LastButOne = Tents - 2;
        var position = (Math.Clamp(input, -Range, Range) + Range) * TentsPerUnit;
        var tent = Math.Min((int)position, LastButOne);
        return (tent, position - tent);
    }
}
