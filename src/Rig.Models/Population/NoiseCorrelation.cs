using System.Numerics.Tensors;

namespace Rig.Models.Population;

/// <summary>The correlation of two cells' trial-to-trial noise, with slow drift taken out (Turner 2017), averaged over stimuli.</summary>
/// <param name="ByStimulus">For each stimulus to which both cells' responses vary; with the geometric mean of their mean responses.</param>
public sealed record NoiseCorrelation(
    Estimate Correlation,
    IReadOnlyList<(double MeanResponse, double Correlation)> ByStimulus
)
{
    private const int Radius = 2;
    private const int LeastTrials = (2 * Radius) + 1;

    /// <param name="first">For each stimulus, one cell's responses in the order of the trials.</param>
    /// <param name="second">The other cell's, in the same trials.</param>
    public static Fit<NoiseCorrelation> Of(IReadOnlyList<double[]> first, IReadOnlyList<double[]> second)
    {
        if (!first.Any(trials => trials.Length >= LeastTrials))
            return Fit.TooLittleData<NoiseCorrelation>($"a stimulus needs {LeastTrials} trials");
        var (byStimulus, variance) = (new List<(double MeanResponse, double Correlation)>(), 0.0);
        foreach (
            var (a, b) in first
                .Zip(second)
                .Where(pair => pair.First.Length >= LeastTrials && Varies(pair.First) && Varies(pair.Second))
        )
        {
            var (r, freedom) = (
                TensorPrimitives.CosineSimilarity<double>(Residuals(a), Residuals(b)),
                Freedom(a.Length)
            );
            // A correlation from few trials is too near 0; this is Olkin and Pratt's correction.
            byStimulus.Add(
                (Math.Sqrt(Math.Abs(a.Average() * b.Average())), r * (1 + ((1 - (r * r)) / (2 * (freedom - 2)))))
            );
            variance += 1 / (freedom - 1);
        }
        if (byStimulus.Count == 0)
            return Fit.NoResponse<NoiseCorrelation>("there is no stimulus to which both cells' responses vary");
        var mean = byStimulus.Average(stimulus => stimulus.Correlation);
        var error = Math.Sqrt(variance) / byStimulus.Count;
        // Errors shrink towards ±1, but a few trials may land there by chance, so the shrinking is taken one error nearer 0.
        var shrink = 1 - Math.Pow(Math.Max(0, Math.Abs(mean) - error), 2);
        return Fit.Good(
            new NoiseCorrelation(new Estimate(mean, shrink * error), byStimulus),
            $"{byStimulus.Count} stimuli"
        );
    }

    /// <summary>Each response less the mean of those within two trials of it.</summary>
    internal static double[] Residuals(double[] responses) =>
        [
            .. responses.Select(
                (response, i) =>
                    response - responses[Math.Max(0, i - Radius)..Math.Min(responses.Length, i + Radius + 1)].Average()
            ),
        ];

    private static bool Varies(double[] responses) =>
        responses.All(double.IsFinite) && responses.Any(response => response != responses[0]);

    /// <summary>Neighbouring residuals share trials. For their covariance C this is tr(C)² / tr(C²), to within 1%.</summary>
    private static double Freedom(int trials) => (0.69 * trials) - 0.25;
}
