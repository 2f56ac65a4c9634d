using System.Numerics.Tensors;

namespace Rig.Signals.Sorting;

/// <summary>
/// The mean <see cref="Snippet"/> of those spikes of a unit that are deepest on one electrode. A cell that lies
/// between electrodes has a template on each.
/// </summary>
/// <param name="channel">The electrode on which the spikes are deepest.</param>
/// <param name="values">The mean snippet, in µV. The template keeps this array and changes it.</param>
/// <param name="weight">How many spikes it is the mean of.</param>
internal sealed class Template(int channel, float[] values, int weight)
{
    /// <summary>Old spikes fade over about this many, so the template follows slow changes of size and shape.</summary>
    private const int MaxWeight = 200;

    /// <summary>The electrode on which its spikes are deepest, which is the first of its snippet.</summary>
    public int Channel => channel;

    /// <summary>The mean snippet, in µV.</summary>
    public float[] Values => values;

    /// <summary>The sum of the squares of its values, in µV².</summary>
    public float Energy { get; private set; } = TensorPrimitives.SumOfSquares(values);

    /// <summary>How many spikes it is the mean of, up to 200.</summary>
    public int Weight { get; private set; } = Math.Min(weight, MaxWeight);

    /// <summary>The unit that it belongs to. This is null until the <see cref="TemplateLibrary"/> takes it.</summary>
    public TrackedUnit Unit { get; set; } = null!;

    /// <summary>The voltage at the trough on its own electrode, which is negative.</summary>
    public float TroughUv => values[Snippet.TroughPoint];

    /// <summary>Adds the snippet of one more spike to the running mean.</summary>
    public void Learn(ReadOnlySpan<float> snippet)
    {
        Weight = Math.Min(Weight + 1, MaxWeight);
        TensorPrimitives.Lerp(values, snippet, 1f / Weight, values);
        Energy = TensorPrimitives.SumOfSquares(values);
    }
}
