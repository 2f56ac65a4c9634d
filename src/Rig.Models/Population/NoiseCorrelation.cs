using System.Numerics.Tensors;

namespace Rig.Models.Population;

/// <summary>How far two cells' responses vary together from trial to trial (Turner 2017).</summary>
/// <remarks>
/// Slow drift would pass for shared noise, so each response first has the mean of the trials around it taken off.
/// What is left is correlated between the cells, for one stimulus at a time. The error assumes Gaussian noise.
/// </remarks>
/// <param name="Correlation">The mean of the stimuli's correlations.</param>
/// <param name="ByStimulus">
/// For each stimulus that was used, the geometric mean of the two cells' mean responses, and their correlation. A
/// stimulus is used if it has five trials and both cells' responses to it vary.
/// </param>
public sealed record NoiseCorrelation(
    Estimate Correlation,
    IReadOnlyList<(double MeanResponse, double Correlation)> ByStimulus
)
{
    // The drift at a trial is the mean of that trial and this many on each side of it.
    private const int NeighbourTrials = 2;
    private const int FewestTrials = (2 * NeighbourTrials) + 1;

    // Neighbouring residuals share trials, so they are not independent. For their covariance C, they have
    // tr(C)² / tr(C²) degrees of freedom, which this line in the number of trials gives to within 1%.
    private const double FreedomPerTrial = 0.69;
    private const double FreedomLost = 0.25;

    /// <summary>Correlates two cells that were recorded together.</summary>
    /// <param name="first">For each stimulus, one cell's responses in the order of the trials.</param>
    /// <param name="second">The other cell's responses, in the same trials.</param>
    public static Fit<NoiseCorrelation> Of(IReadOnlyList<double[]> first, IReadOnlyList<double[]> second)
    {
        if (!first.Any(trials => trials.Length >= FewestTrials))
            return Fit.TooLittleData<NoiseCorrelation>($"a stimulus needs {FewestTrials} trials");

        var byStimulus = new List<(double MeanResponse, double Correlation)>();
        var summedVariance = 0.0;
        foreach (var (firstTrials, secondTrials) in first.Zip(second))
        {
            if (firstTrials.Length < FewestTrials || !Varies(firstTrials) || !Varies(secondTrials))
                continue;

            var freedom = (FreedomPerTrial * firstTrials.Length) - FreedomLost;
            var measured = TensorPrimitives.CosineSimilarity<double>(Residuals(firstTrials), Residuals(secondTrials));
            var meanResponse = Math.Sqrt(Math.Abs(firstTrials.Average() * secondTrials.Average()));
            byStimulus.Add((meanResponse, Unbiased(measured, freedom)));
            summedVariance += 1 / (freedom - 1);
        }
        if (byStimulus.Count == 0)
            return Fit.NoResponse<NoiseCorrelation>("there is no stimulus to which both cells' responses vary");

        // The error of a correlation r is 1 − r² times that at 0. A few trials may come near ±1 by chance, so r is
        // taken one error nearer to 0 for this.
        var mean = byStimulus.Average(stimulus => stimulus.Correlation);
        var errorAtZero = Math.Sqrt(summedVariance) / byStimulus.Count;
        var cautiousSize = Math.Max(0, Math.Abs(mean) - errorAtZero);
        var error = (1 - Math.Pow(cautiousSize, 2)) * errorAtZero;
        return Fit.Good(new NoiseCorrelation(new Estimate(mean, error), byStimulus), $"{byStimulus.Count} stimuli");
    }

    /// <summary>Each response less the mean of those within two trials of it, itself included.</summary>
    internal static double[] Residuals(double[] responses)
    {
        var residuals = new double[responses.Length];
        for (var trial = 0; trial < responses.Length; trial++)
        {
            var start = Math.Max(0, trial - NeighbourTrials);
            var end = Math.Min(responses.Length, trial + NeighbourTrials + 1);
            residuals[trial] = responses[trial] - responses[start..end].Average();
        }
        return residuals;
    }

    /// <summary>Olkin and Pratt's correction, since a correlation from few trials tends to be too near 0.</summary>
    private static double Unbiased(double correlation, double freedom)
    {
        var relativeBias = (1 - (correlation * correlation)) / (2 * (freedom - 2));
        return correlation * (1 + relativeBias);
    }

    private static bool Varies(double[] responses) =>
        responses.All(double.IsFinite) && responses.Any(response => response != responses[0]);
}
