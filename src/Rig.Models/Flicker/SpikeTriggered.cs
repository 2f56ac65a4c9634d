using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace Rig.Models.Flicker;

/// <summary>The spike-triggered average and covariance of full-field noise.</summary>
/// <remarks>
/// The stimulus before each spike is a vector with one value for each lag; lag 0, the bin of the spike, comes first.
/// The average of these vectors is projected out of them. The eigenvectors of their covariance then show any other
/// time courses that the cell responds to, whether they excite it (more variance) or suppress it (less).
/// </remarks>
/// <param name="Average">The mean stimulus at each lag, in SDs of the noise.</param>
/// <param name="Variances">
/// The eigenvalues, largest first; one fewer than there are lags. They are near 1 where the cell is indifferent.
/// </param>
/// <param name="MostVariable">
/// The eigenvector of the largest variance, signed so that the stimuli before spikes are skewed towards it.
/// </param>
/// <param name="LeastVariable">The eigenvector of the smallest variance, signed in the same way.</param>
/// <param name="Spikes">How many spikes were used.</param>
public sealed record SpikeTriggered(
    double[] Average,
    double[] Variances,
    double[] MostVariable,
    double[] LeastVariable,
    double Spikes
)
{
    private const int FewestLags = 2;
    private const int FewestSpikingBinsPerLag = 2;

    /// <summary>Analyses the training bins alone, since repeated noise would leave its mark on the average.</summary>
    /// <param name="data">The stimulus, and the cell's spike counts.</param>
    /// <param name="lags">How many bins to look back, counting the spike's own; at least 2.</param>
    public static Fit<SpikeTriggered> Of(FlickerData data, int lags)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(lags, FewestLags);
        var bins = Array.FindAll(data.TrainingBins(lags), bin => data.Counts[bin] > 0);
        if (bins.Length < FewestSpikingBinsPerLag * lags)
            return Fit.TooLittleData<SpikeTriggered>($"{bins.Length} bins with spikes are too few for {lags} lags");

        var ensemble = new SpikeTriggeredEnsemble(data, bins, lags);
        var average = ensemble.Average();
        var hasDirection = TensorPrimitives.Norm<double>(average) > 0;
        if (!hasDirection)
            return Fit.TooLittleData<SpikeTriggered>("the stimulus is blank");

        var direction = Vector<double>.Build.DenseOfArray(average).Normalize(p: 2);
        var projection = Matrix<double>.Build.DenseIdentity(lags) - direction.OuterProduct(direction);
        var moments = Matrix<double>.Build.Dense(lags, lags, ensemble.SecondMoments());
        var eigen = (projection * moments * projection).Evd(Symmetricity.Symmetric);

        // The eigenvalues come in rising order, and the first is the 0 that the projection leaves.
        var risingVariances = eigen.EigenValues.Skip(1).Select(value => value.Real);
        var mostVariable = ensemble.SignedBySkew(eigen.EigenVectors.Column(lags - 1).ToArray());
        var leastVariable = ensemble.SignedBySkew(eigen.EigenVectors.Column(1).ToArray());

        var spikes = ensemble.Spikes;
        var result = new SpikeTriggered(average, [.. risingVariances.Reverse()], mostVariable, leastVariable, spikes);
        return Fit.Good(result, $"{spikes:0} spikes");
    }
}
