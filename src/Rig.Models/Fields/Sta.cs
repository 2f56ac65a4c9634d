using System.Numerics.Tensors;

namespace Rig.Models.Fields;

/// <summary>A spike-triggered average, less each check's mean. It is a copy, which later frames do not change.</summary>
/// <param name="Values">By lag, row and column. Lag 0 is the frame during which the spike fell.</param>
/// <param name="NoiseSd">
/// The SD of a value that the cell ignores: √Σ(count − mean count)² ÷ spikes over frames, which holds for bursts too.
/// </param>
public sealed record Sta(CheckGrid Grid, int Lags, float[] Values, long Spikes, double NoiseSd)
{
    public float this[int lag, int row, int column] => Values[(((lag * Grid.Rows) + row) * Grid.Columns) + column];

    internal ReadOnlySpan<float> Frame(int lag) => Values.AsSpan(lag * Grid.Count, Grid.Count);

    /// <summary>The value furthest from zero, and its signed z score (0 with no spikes).</summary>
    internal (int Lag, int Row, int Column, double Z) Peak()
    {
        var index = TensorPrimitives.IndexOfMaxMagnitude(Values);
        var (lag, check) = Math.DivRem(index, Grid.Count);
        return (lag, check / Grid.Columns, check % Grid.Columns, NoiseSd > 0 ? Values[index] / NoiseSd : 0);
    }
}
