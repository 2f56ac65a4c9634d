using System.Runtime.CompilerServices;

namespace Rig.Signals.Detection;

/// <summary>Follows the median of a stream of magnitudes, which measures noise and is hardly moved by spikes.</summary>
/// <remarks>
/// The first estimate is the true median of the first 30 ms. From then on each value nudges the estimate towards
/// itself by a small fixed ratio, so the estimate settles where half the values are above it.
/// </remarks>
/// <param name="sampleRateHz">How many values arrive in a second.</param>
internal sealed class RunningMedian(double sampleRateHz)
{
    private const double WarmUpSeconds = 0.03;

    /// <summary>The estimate can change by a factor of e in this time.</summary>
    private const double TimeConstantSeconds = 0.3;

    private readonly double relativeStep = 1 / (TimeConstantSeconds * sampleRateHz);
    private readonly List<float> warmUpValues = [];

    /// <summary>The present estimate, or 0 until there is one.</summary>
    public double Value { get; private set; }

    /// <summary>Whether there is an estimate yet. A flat trace never gives one.</summary>
    public bool IsKnown => Value > 0;

    /// <summary>Takes in the next value, which must not be negative.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double magnitude)
    {
        if (IsKnown)
            Value *= magnitude > Value ? 1 + relativeStep : 1 - relativeStep;
        else
            WarmUp(magnitude);
    }

    private void WarmUp(double magnitude)
    {
        warmUpValues.Add((float)magnitude);
        if (warmUpValues.Count < WarmUpSeconds * sampleRateHz)
            return;

        warmUpValues.Sort();
        Value = warmUpValues[warmUpValues.Count / 2];
        warmUpValues.Clear();
    }
}
