using System.Numerics.Tensors;
using Rig.Models.Fitting;

namespace Rig.Models.Fields;

/// <summary>
/// A spike-triggered average (STA): the mean of the frames that led up to a unit's spikes, less each check's mean over
/// all frames. It is a copy, which later frames do not change.
/// </summary>
/// <param name="Grid">The checks that the average covers, which may be only a window of the stimulus.</param>
/// <param name="Lags">The number of frames in the average. Lag 0 is the frame during which the spike fell.</param>
/// <param name="Values">The average in the units of the checks, ordered by lag, then row, then column.</param>
/// <param name="Spikes">The number of spikes that were averaged.</param>
/// <param name="NoiseSd">
/// The standard deviation of a value at a check that the cell ignores. It is √Σ(count − mean count)² ÷ spikes, summed
/// over the spike counts of the frames, which holds for a bursting cell too.
/// </param>
public sealed record Sta(CheckGrid Grid, int Lags, float[] Values, long Spikes, double NoiseSd)
{
    /// <summary>The average at one check and lag.</summary>
    /// <param name="lag">The number of frames before the one during which the spike fell.</param>
    /// <param name="row">The row of <see cref="Grid"/>, from 0 at the bottom.</param>
    /// <param name="column">The column of <see cref="Grid"/>, from 0 on the left.</param>
    public float this[int lag, int row, int column] => Values[(((lag * Grid.Rows) + row) * Grid.Columns) + column];

    /// <summary>The average at one lag, in the grid's order.</summary>
    internal ReadOnlySpan<float> Frame(int lag) => Values.AsSpan(lag * Grid.Count, Grid.Count);

    /// <summary>The single value that is furthest from zero.</summary>
    internal StaPeak Peak()
    {
        var index = TensorPrimitives.IndexOfMaxMagnitude(Values);
        var (lag, check) = Math.DivRem(index, Grid.Count);
        var (row, column) = Math.DivRem(check, Grid.Columns);
        var z = NoiseSd > 0 ? Values[index] / NoiseSd : 0;
        return new StaPeak(lag, row, column, z);
    }

    /// <summary>
    /// The variance to assume at each check of a map that has been fitted: the known noise, or the scatter of the
    /// residuals if that is larger. Bursts that span frames add such scatter, and so does a field of another shape.
    /// </summary>
    internal double NoiseVarianceOf(LeastSquaresSolution mapFit) =>
        Math.Max(mapFit.ResidualVariance, NoiseSd * NoiseSd);
}
