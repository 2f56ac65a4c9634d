using System.Numerics.Tensors;

namespace Rig.Models.Flicker;

/// <summary>The stretches of stimulus that came before a cell's spikes, and their moments.</summary>
/// <remarks>A stretch runs back in time from the spike's own bin, and counts once for each spike in that bin.</remarks>
/// <param name="data">The stimulus, and the cell's spike counts.</param>
/// <param name="bins">The indices of the bins whose spikes are used.</param>
/// <param name="lags">The length of a stretch, in bins.</param>
internal sealed class SpikeTriggeredEnsemble(FlickerData data, int[] bins, int lags)
{
    // With time reversed, every stretch is a slice of one array.
    private readonly double[] reversedStimulus = [.. Enumerable.Reverse(data.Stimulus)];

    /// <summary>The number of spikes in the ensemble.</summary>
    public double Spikes { get; } = bins.Sum(bin => data.Counts[bin]);

    /// <summary>The mean stimulus at each lag.</summary>
    public double[] Average()
    {
        var average = new double[lags];
        foreach (var bin in bins)
            TensorPrimitives.MultiplyAdd(StimulusBefore(bin), data.Counts[bin] / Spikes, average, average);
        return average;
    }

    /// <summary>The mean product of the stimulus at each pair of lags, as a symmetric matrix.</summary>
    public double[] SecondMoments()
    {
        var moments = new double[lags * lags];
        foreach (var bin in bins)
        {
            var stimulus = StimulusBefore(bin);
            var shareOfSpikes = data.Counts[bin] / Spikes;
            for (var lag = 0; lag < lags; lag++)
            {
                var row = moments.AsSpan(lag * lags, lags);
                TensorPrimitives.MultiplyAdd(stimulus, shareOfSpikes * stimulus[lag], row, row);
            }
        }
        return moments;
    }

    /// <summary>A filter or its negative: whichever gives the ensemble a positive third moment.</summary>
    public double[] SignedBySkew(double[] filter)
    {
        var sumOfCubes = 0.0;
        foreach (var bin in bins)
        {
            var filtered = TensorPrimitives.Dot<double>(StimulusBefore(bin), filter);
            sumOfCubes += data.Counts[bin] * Math.Pow(filtered, 3);
        }
        return sumOfCubes < 0 ? Array.ConvertAll(filter, weight => -weight) : filter;
    }

    private ReadOnlySpan<double> StimulusBefore(int bin) =>
        reversedStimulus.AsSpan(reversedStimulus.Length - 1 - bin, lags);
}
