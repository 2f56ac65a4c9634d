using System.Numerics;

namespace Rig.Experiments.Searches;

/// <summary>The F1 that one probe drew, with its variance.</summary>
/// <remarks>The noise is measured from the scatter between cycles, which takes in bursts and slow noise.</remarks>
/// <param name="Probe">What was shown.</param>
/// <param name="F1">In spikes/s or pA.</param>
/// <param name="Variance">That of the real part, and equally of the imaginary part.</param>
internal sealed record Reading(Probe Probe, Complex F1, double Variance)
{
    // A few cycles give a poor variance, so each probe's is averaged with that of its kind, which has this weight.
    private const double PooledFreedom = 60;

    /// <summary>The reading of each response to one kind of probe; none if the response never changes.</summary>
    /// <param name="responses">What to read.</param>
    /// <param name="modelErrorShare">The share of its size by which a response may depart from the model.</param>
    public static List<Reading> Of(List<ProbeResponse> responses, double modelErrorShare)
    {
        var pooledVariance = responses.Sum(each => each.SumOfSquares) / responses.Sum(each => each.Freedom);
        var responseVaries = pooledVariance > 0;
        if (!responseVaries)
            return [];

        return responses.ConvertAll(response =>
        {
            var sumOfSquares = response.SumOfSquares + (PooledFreedom * pooledVariance);
            var noiseVariance = sumOfSquares / (response.Freedom + PooledFreedom) / response.Cycles.Count;

            // Noise adds to the square of F1 in both its parts.
            var squaredSize = Math.Max(0, Math.Pow(response.F1.Magnitude, 2) - (2 * noiseVariance));
            var variance = noiseVariance + (modelErrorShare * modelErrorShare * squaredSize);
            return new Reading(response.Probe, response.F1, variance);
        });
    }
}
