using MathNet.Numerics;

namespace Rig.Experiments.Searches;

/// <summary>The sizes, surrounds and gains that a cell may have, over which its centre's posterior is summed.</summary>
/// <remarks>
/// A table has one number for each combination. Those of one surround and gain lie side by side, in order of σ. The two
/// axes have the same surround, nearly the same gain, and σs that are alike, so each tells about the other.
/// </remarks>
internal sealed class FieldGrid
{
    // The gains of the two axes differ by about this share, which also bridges the steps between gains.
    private const double GainSpreadShare = 0.15;

    // The prior is normal in the logarithms of the field's mean σ and of the ratio of its two σs.
    private const double TypicalSigmaUm = 60;
    private const double LogSigmaSpread = 0.7;
    private const double LogRatioSpread = 0.3;

    // From 10 to 316 µm.
    private static readonly double[] SigmasUm = Generate.LogSpaced(length: 14, startExponent: 1, stopExponent: 2.5);
    private static readonly double[] SurroundWeights = [0, 0.35, 0.7];

    // From 1 to 16 times the typical imbalance.
    private static readonly double[] GainSizes = Generate.LogSpaced(length: 11, startExponent: 0, stopExponent: 1.2);
    private static readonly double[][] SigmaPriors =
    [
        .. SigmasUm.Select(firstUm => Array.ConvertAll(SigmasUm, secondUm => PriorOf(firstUm, secondUm))),
    ];

    private readonly double[] gains;

    /// <summary>Spreads gains of both signs over the sizes that could give imbalances of this RMS.</summary>
    public FieldGrid(double typicalImbalance) =>
        gains = [.. GainSizes.SelectMany(size => new[] { size * typicalImbalance, -size * typicalImbalance })];

    /// <summary>The length of a table.</summary>
    public int Count => SurroundWeights.Length * gains.Length * SigmasUm.Length;

    /// <summary>The σ at a place in a table.</summary>
    public static double SigmaUmAt(int index) => SigmasUm[index % SigmasUm.Length];

    /// <summary>Turns a table of one axis's likelihoods into one of priors for the other axis.</summary>
    public static double[] PriorsGiven(double[] otherAxis)
    {
        var priors = new double[otherAxis.Length];
        for (var index = 0; index < priors.Length; index++)
        {
            var sigma = index % SigmasUm.Length;
            for (var other = 0; other < SigmasUm.Length; other++)
                priors[index] += SigmaPriors[sigma][other] * otherAxis[index - sigma + other];
        }
        return priors;
    }

    /// <summary>The weight of the surround at a place in a table.</summary>
    public double SurroundWeightAt(int index) => SurroundWeights[index / (gains.Length * SigmasUm.Length)];

    /// <summary>How likely one axis's imbalances are with the centre at one place.</summary>
    /// <returns>A table, to be multiplied by the exponential of the scale.</returns>
    public (double[] Table, double LogScale) Likelihoods(List<Imbalance> imbalances, double centreUm)
    {
        var sums = new GainSums[SurroundWeights.Length, SigmasUm.Length];
        for (var sigma = 0; sigma < SigmasUm.Length; sigma++)
        {
            var profile = new FieldProfile(centreUm, SigmasUm[sigma], SurroundWeight: 0);
            foreach (var imbalance in imbalances)
            {
                var ofCentre = profile.CentreExcess(imbalance.Pair);
                var ofSurround = profile.SurroundExcess(imbalance.Pair);
                for (var surround = 0; surround < SurroundWeights.Length; surround++)
                    sums[surround, sigma].Add(imbalance, ofCentre - (SurroundWeights[surround] * ofSurround));
            }
        }

        var logScale = sums.Cast<GainSums>().Max(each => each.Evidence) / 2;
        var table = new double[Count];
        var first = 0;
        for (var surround = 0; surround < SurroundWeights.Length; surround++)
        {
            foreach (var gain in gains)
            {
                for (var sigma = 0; sigma < SigmasUm.Length; sigma++)
                    table[first + sigma] = sums[surround, sigma].Likelihood(gain, GainSpreadShare * gain, logScale);
                first += SigmasUm.Length;
            }
        }
        return (table, logScale);
    }

    private static double PriorOf(double firstUm, double secondUm)
    {
        var size = Math.Log(Math.Sqrt(firstUm * secondUm) / TypicalSigmaUm) / LogSigmaSpread;
        var ratio = Math.Log(firstUm / secondUm) / LogRatioSpread;
        return Math.Exp(-((size * size) + (ratio * ratio)) / 2);
    }
}
