using Rig.Core.Generators;

namespace Rig.Models.Flicker;

/// <summary>The five measures by which Shahidi et al. 2025 decide whether to keep a unit.</summary>
/// <remarks>
/// <see cref="Of"/> takes the measures from a unit's response to full-field noise, and <see cref="Failures"/>
/// compares them with the paper's limits.
/// </remarks>
/// <param name="RateHz">The mean firing rate, in spikes per second.</param>
/// <param name="Reliability">
/// The R² with which the PSTH of half the frozen trials predicts that of the other half, averaged over 20 random
/// divisions. Null with fewer than two frozen trials.
/// </param>
/// <param name="Drift">The difference in rate between the first and last 30% of the time, over the mean rate.</param>
/// <param name="LeftSlopeShare">
/// sL / (|sL| + |sR|), for the slopes of spike count against the LN filter's output to the left and right of 0.
/// </param>
/// <param name="HeldOutShare">Held-out over training bits per spike, for the model in which that is lowest.</param>
public sealed record UnitSelection(
    double RateHz,
    double? Reliability,
    double Drift,
    double LeftSlopeShare,
    double HeldOutShare
)
{
    private const int RandomDivisions = 20;
    private const double DriftWindowShare = 0.3;

    // The paper's limits.
    private const double ReliabilityLimit = 0.5;
    private const double DriftLimit = 0.5;
    private const double LeftSlopeShareLimit = -0.2;
    private const double HeldOutShareLimit = 0.6;

    /// <summary>True if the nonlinearity is U-shaped, with a <see cref="LeftSlopeShare"/> below −0.2.</summary>
    public bool OnOff => LeftSlopeShare < LeftSlopeShareLimit;

    /// <summary>Takes the measures from a unit's spikes and the models that were fitted to them.</summary>
    public static UnitSelection Of(FlickerData data, FlickerFit fit)
    {
        var counts = data.Kept(data.Counts);
        var meanCount = counts.Average();
        var windowBins = Math.Max(1, (int)(DriftWindowShare * counts.Length));
        var earlyCount = counts.Take(windowBins).Average();
        var lateCount = counts.TakeLast(windowBins).Average();
        var filteredStimulus = fit[FlickerKind.Ln].Model.Excitation.Filtered(data.Stimulus);

        return new UnitSelection(
            RateHz: meanCount / data.BinSeconds,
            Reliability: ReliabilityOf(data.FrozenTrials(data.Counts)),
            Drift: Math.Abs(earlyCount - lateCount) / meanCount,
            LeftSlopeShare: LeftSlopeShareOf(data.Kept(filteredStimulus), counts),
            HeldOutShare: fit.Models.Min(HeldOutShareOf)
        );
    }

    /// <summary>The names of the criteria that the unit fails; none if it is kept.</summary>
    /// <param name="lowestRateHz">The rate to exceed. The paper has 5 for mouse and marmoset, 2 for axolotl.</param>
    public IEnumerable<string> Failures(double lowestRateHz)
    {
        if (RateHz <= lowestRateHz)
            yield return "low rate";
        if (Reliability <= ReliabilityLimit)
            yield return "unreliable";
        if (Drift >= DriftLimit)
            yield return "drifting";
        if (OnOff)
            yield return "ON-OFF";
        if (HeldOutShare < HeldOutShareLimit)
            yield return "overfitted";
    }

    /// <summary>The <see cref="Reliability"/> of repeated trials. A flat PSTH counts as an R² of 0.</summary>
    internal static double? ReliabilityOf(double[][] trials)
    {
        var half = trials.Length / 2;
        if (half == 0)
            return null;

        var random = new SeededRandom(seed: 1);
        var sum = 0.0;
        for (var division = 0; division < RandomDivisions; division++)
        {
            var shuffled = random.Shuffled(trials);
            var firstPsth = SpikeScores.Psth(shuffled[..half]);
            var secondPsth = SpikeScores.Psth(shuffled[^half..]);
            sum += SpikeScores.ExplainedVariance(firstPsth, secondPsth) ?? 0;
        }
        return sum / RandomDivisions;
    }

    /// <summary>The <see cref="LeftSlopeShare"/>, from the counts, as a fitted nonlinearity can only rise.</summary>
    internal static double LeftSlopeShareOf(double[] filteredStimulus, double[] counts)
    {
        var leftSlope = SlopeOnSide(filteredStimulus, counts, sign: -1);
        var rightSlope = SlopeOnSide(filteredStimulus, counts, sign: 1);
        var total = Math.Abs(leftSlope) + Math.Abs(rightSlope);
        return total > 0 ? leftSlope / total : 0;
    }

    /// <summary>The slope of a line through the counts in those bins whose input has one sign.</summary>
    private static double SlopeOnSide(double[] inputs, double[] counts, int sign)
    {
        var sideInputs = new List<double>();
        var sideCounts = new List<double>();
        foreach (var (input, count) in inputs.Zip(counts))
        {
            if (Math.Sign(input) != sign)
                continue;
            sideInputs.Add(input);
            sideCounts.Add(count);
        }
        if (sideInputs.Count < 2)
            return 0;

        var (_, slope) = MathNet.Numerics.Fit.Line([.. sideInputs], [.. sideCounts]);
        return slope;
    }

    private static double HeldOutShareOf(ScoredModel scored) =>
        scored.TrainingBitsPerSpike > 0 ? scored.BitsPerSpike.Value / scored.TrainingBitsPerSpike : 0;
}
