using Rig.Core.Generators;

namespace Rig.Models.Flicker;

/// <summary>Makes the models from which the fits of one cell begin.</summary>
/// <remarks>
/// Filters come from the spike-triggered average and covariance. Nonlinearities are either rising or bell-shaped,
/// with some noise on their weights. The noise is seeded, so the same calls in the same order give the same starts.
/// </remarks>
/// <param name="data">Gives the models their bin length and contrast.</param>
/// <param name="triggered">The cell's spike-triggered average and covariance.</param>
/// <param name="meanCount">The cell's mean number of spikes in a bin, at which the rectifier's scale starts.</param>
internal sealed class FlickerStarts(FlickerData data, SpikeTriggered triggered, double meanCount)
{
    private const double WeightNoiseSd = 0.1;
    private const double LeastWeight = 0.01;

    // The rising shape is a half-wave rectifier whose corner is rounded over about this range of inputs.
    private const double CornerWidth = 0.1;
    private const double BellSd = 1.5;

    // These make the suppression that is added to a fitted LN model faint: near 1 if it multiplies, or else small.
    private const double FaintBellExponent = 0.1;
    private const double FaintRisingGain = 0.2;

    private readonly SeededRandom random = new(seed: 1);

    /// <summary>The five starts in table 3 of Shahidi et al. 2025.</summary>
    public FlickerModel[] Published(FlickerKind kind)
    {
        var average = triggered.Average;
        var mostVariable = triggered.MostVariable;
        var leastVariable = triggered.LeastVariable;

        // Suppression removes the spikes after stimuli that match its filter, which skews the rest away from it.
        // So the suppressive filters are the eigenvectors with their signs reversed.
        return
        [
            Start(kind, average, Negated(mostVariable), bellExcitation: false),
            Start(kind, average, Negated(leastVariable), bellExcitation: true),
            Start(kind, mostVariable, Negated(leastVariable), bellExcitation: false),
            Start(kind, leastVariable, Negated(mostVariable), bellExcitation: true),
            Start(kind, RandomFilter(), RandomFilter(), bellExcitation: false),
        ];
    }

    /// <summary>
    /// The fitted LN model with faint suppression one bin later, so that a larger model starts about as well as the
    /// LN model ends.
    /// </summary>
    public FlickerModel FromLn(FlickerModel ln, FlickerKind kind)
    {
        double[] delayedFilter = [0, .. ln.Excitation.Filter[..^1]];
        var weights = Weights(kind == FlickerKind.Divisive ? FaintBell : FaintRising, noiseSd: 0);
        return Extend(ln, kind, new Branch(delayedFilter, weights));
    }

    /// <summary>Turns an LN model into one of any kind. Feedback starts at 0, and ignores the branch given.</summary>
    private static FlickerModel Extend(FlickerModel ln, FlickerKind kind, Branch suppression) =>
        kind switch
        {
            FlickerKind.Ln => ln,
            FlickerKind.Feedback => ln with { Kind = kind, Feedback = new double[ln.Excitation.Filter.Length] },
            _ => ln with { Kind = kind, Suppression = suppression },
        };

    private static double[] Negated(double[] filter) => Array.ConvertAll(filter, weight => -weight);

    private static double Rising(double input) => CornerWidth * Math.Log(1 + Math.Exp(1 / CornerWidth * input));

    private static double Bell(double input) => Math.Exp(-input * input / (2 * BellSd * BellSd));

    private static double FaintRising(double input) => FaintRisingGain * Rising(input);

    private static double FaintBell(double input) => Math.Pow(Bell(input), FaintBellExponent);

    /// <summary>One start. Only the LN and divisive models take up a bell-shaped excitation.</summary>
    private FlickerModel Start(
        FlickerKind kind,
        double[] excitatoryFilter,
        double[] suppressiveFilter,
        bool bellExcitation
    )
    {
        var usesBell = bellExcitation && (kind is FlickerKind.Ln or FlickerKind.Divisive);
        var excitatoryWeights = Weights(usesBell ? Bell : Rising, WeightNoiseSd);
        var suppressiveWeights = Weights(kind == FlickerKind.Divisive ? Bell : Rising, WeightNoiseSd);

        var excitation = new Branch(excitatoryFilter, excitatoryWeights);
        var rectifier = new Rectifier(Scale: meanCount, Offset: 0, Floor: 0);
        var ln = new FlickerModel(FlickerKind.Ln, excitation, rectifier, data.BinSeconds, data.Contrast);
        return Extend(ln, kind, new Branch(suppressiveFilter, suppressiveWeights));
    }

    private double[] RandomFilter()
    {
        var filter = new double[triggered.Average.Length];
        for (var lag = 0; lag < filter.Length; lag++)
            filter[lag] = random.Gaussian();
        return filter;
    }

    /// <summary>A shape's value at each knot, with noise added, and kept above 0.</summary>
    private double[] Weights(Func<double, double> shape, double noiseSd)
    {
        var weights = new double[Branch.Tents];
        for (var tent = 0; tent < weights.Length; tent++)
        {
            var noise = noiseSd * random.Gaussian();
            weights[tent] = Math.Max(LeastWeight, shape(Branch.Knot(tent)) + noise);
        }
        return weights;
    }
}
