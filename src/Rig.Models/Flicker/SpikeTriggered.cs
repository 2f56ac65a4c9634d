using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace Rig.Models.Flicker;

/// <summary>The mean and covariance of the stimuli before spikes. Lag 0, the bin of the spike, comes first.</summary>
/// <param name="Variances">Eigenvalues of the covariance with the average projected out, largest first; near 1 where the cell is indifferent.</param>
/// <param name="MostVariable">The first eigenvector, signed so that the stimuli before spikes are skewed towards it.</param>
/// <param name="LeastVariable">The last, signed likewise.</param>
public sealed record SpikeTriggered(
    double[] Average,
    double[] Variances,
    double[] MostVariable,
    double[] LeastVariable,
    double Spikes
)
{
    /// <summary>From the running bins alone, since a frozen block would print itself on the average.</summary>
    public static Fit<SpikeTriggered> Of(FlickerData data, int lags)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(lags, 2);
        var bins = Array.FindAll(data.Bins(heldOut: false, lags), bin => data.Counts[bin] > 0);
        if (bins.Length < 2 * lags)
            return Fit.TooLittleData<SpikeTriggered>($"{bins.Length} bins with spikes are too few for {lags} lags");
        var spikes = bins.Sum(bin => data.Counts[bin]);
        double[] reversed = [.. Enumerable.Reverse(data.Stimulus)],
            average = new double[lags],
            moments = new double[lags * lags];
        ReadOnlySpan<double> Before(int bin) => reversed.AsSpan(reversed.Length - 1 - bin, lags);
        foreach (var bin in bins)
        {
            var before = Before(bin);
            var share = data.Counts[bin] / spikes;
            TensorPrimitives.MultiplyAdd(before, share, average, average);
            for (var lag = 0; lag < lags; lag++)
                TensorPrimitives.MultiplyAdd(
                    before,
                    share * before[lag],
                    moments.AsSpan(lag * lags, lags),
                    moments.AsSpan(lag * lags, lags)
                );
        }
        if (!(TensorPrimitives.Norm<double>(average) > 0))
            return Fit.TooLittleData<SpikeTriggered>("the stimulus is blank");

        var along = Vector<double>.Build.DenseOfArray(average).Normalize(2);
        var across = Matrix<double>.Build.DenseIdentity(lags) - along.OuterProduct(along);
        // Eigenvalues rise, and the first is the 0 that the projection leaves.
        var eigen = (across * Matrix<double>.Build.Dense(lags, lags, moments) * across).Evd(Symmetricity.Symmetric);
        double[] Signed(int column)
        {
            var feature = eigen.EigenVectors.Column(column).ToArray();
            var skew = bins.Sum(bin =>
                data.Counts[bin] * Math.Pow(TensorPrimitives.Dot<double>(Before(bin), feature), 3)
            );
            return skew < 0 ? Array.ConvertAll(feature, value => -value) : feature;
        }
        double[] variances = [.. eigen.EigenValues.Skip(1).Select(value => value.Real).Reverse()];
        return Fit.Good(
            new SpikeTriggered(average, variances, Signed(lags - 1), Signed(1), spikes),
            $"{spikes:0} spikes"
        );
    }
}
