using System.Numerics.Tensors;
using Rig.Core.Generators;

namespace Rig.Models.Flicker;

/// <summary>A model that predicts a cell's spikes under full-field flicker (Shahidi et al. 2025).</summary>
/// <remarks>
/// The stimulus has one value for each bin, and is taken to follow grey. It passes through the excitatory branch and,
/// in two kinds of model, a suppressive one. Their outputs combine into the drive, which the rectifier turns into an
/// expected spike count. The feedback model also draws Poisson spikes at that rate, and each changes the later drive.
/// </remarks>
/// <param name="Kind">How suppression acts, if at all.</param>
/// <param name="Excitation">The branch that all kinds of model have.</param>
/// <param name="Rectifier">Turns the drive into spikes per bin.</param>
/// <param name="BinSeconds">The length of a bin, and so the time between the filters' lags.</param>
/// <param name="Contrast">The Weber contrast of a stimulus value of 1.</param>
public sealed record FlickerModel(
    FlickerKind Kind,
    Branch Excitation,
    Rectifier Rectifier,
    double BinSeconds,
    double Contrast
)
{
    private const int FeedbackRuns = 100;

    // Positive feedback can run away in a model, as it cannot in a cell.
    private const double HighestRateHz = 1000;

    // After a gap in the bins asked for, the feedback model first runs for this long to have earlier spikes.
    private const int WarmUpFilterLengths = 2;

    /// <summary>The branch that is subtracted from the excitation or multiplies it; null in other kinds.</summary>
    public Branch? Suppression { get; init; }

    /// <summary>What a spike adds to the drive 1, 2, … bins later; empty except in the feedback model.</summary>
    public double[] Feedback { get; init; } = [];

    /// <summary>How many runs a prediction needs. Only the feedback model differs from run to run.</summary>
    internal int RunsToAverage => Kind == FlickerKind.Feedback ? FeedbackRuns : 1;

    /// <summary>The spikes expected in each bin. With feedback, this is the mean of 100 seeded runs.</summary>
    /// <param name="stimulus">The light in each bin, in units of <see cref="Contrast"/>.</param>
    public double[] ExpectedCounts(ReadOnlySpan<double> stimulus)
    {
        int[] allBins = [.. Enumerable.Range(0, stimulus.Length)];
        var mean = new double[stimulus.Length];
        foreach (var expected in Runs(Drive(stimulus), allBins, RunsToAverage))
            TensorPrimitives.Add<double>(mean, expected, mean);
        TensorPrimitives.Divide(mean, RunsToAverage, mean);
        return mean;
    }

    /// <summary>The gradient of Σ weights[t] · ExpectedCounts[t] with respect to each bin of the stimulus.</summary>
    /// <param name="stimulus">The light in each bin, in units of <see cref="Contrast"/>.</param>
    /// <param name="weights">How much the expected count in each of those bins matters.</param>
    /// <exception cref="InvalidOperationException">This is a feedback model, which has no gradient.</exception>
    public double[] StimulusGradient(ReadOnlySpan<double> stimulus, ReadOnlySpan<double> weights)
    {
        if (Kind == FlickerKind.Feedback)
            throw new InvalidOperationException("The feedback model draws spikes, so it has no gradient.");
        ArgumentOutOfRangeException.ThrowIfNotEqual(weights.Length, stimulus.Length);

        var excitatoryInput = Excitation.Filtered(stimulus);
        var suppressiveInput = Suppression?.Filtered(stimulus) ?? new double[stimulus.Length];

        // The chain rule, back as far as each filter's output. A gradient overwrites the input that it belongs to.
        var excitatoryGradient = excitatoryInput;
        var suppressiveGradient = suppressiveInput;
        var isDivisive = Kind == FlickerKind.Divisive;
        for (var t = 0; t < stimulus.Length; t++)
        {
            var excitation = Excitation.Output(excitatoryInput[t]);
            var excitatorySlope = Excitation.Slope(excitatoryInput[t]);
            var suppression = Suppression?.Output(suppressiveInput[t]) ?? 0;
            var suppressiveSlope = Suppression?.Slope(suppressiveInput[t]) ?? 0;

            var driveGradient = weights[t] * Rectifier.Slope(Combine(excitation, suppression));
            var drivePerExcitation = isDivisive ? suppression : 1;
            var drivePerSuppression = isDivisive ? excitation : -1;
            excitatoryGradient[t] = driveGradient * excitatorySlope * drivePerExcitation;
            suppressiveGradient[t] = driveGradient * suppressiveSlope * drivePerSuppression;
        }

        var gradient = new double[stimulus.Length];
        Excitation.AddStimulusGradient(excitatoryGradient, gradient);
        Suppression?.AddStimulusGradient(suppressiveGradient, gradient);
        return gradient;
    }

    /// <summary>The rectifier's input in each bin, before any feedback.</summary>
    internal double[] Drive(ReadOnlySpan<double> stimulus)
    {
        var excitatoryInput = Excitation.Filtered(stimulus);
        var suppressiveInput = Suppression?.Filtered(stimulus);

        // The drive overwrites the excitatory input, bin by bin.
        var drive = excitatoryInput;
        for (var t = 0; t < drive.Length; t++)
        {
            var excitation = Excitation.Output(excitatoryInput[t]);
            var suppression = Suppression?.Output(suppressiveInput![t]) ?? 0;
            drive[t] = Combine(excitation, suppression);
        }
        return drive;
    }

    /// <summary>Runs the model several times, with a fixed seed.</summary>
    /// <param name="drive">The <see cref="Drive"/> in every bin of the stimulus.</param>
    /// <param name="bins">The indices of the bins to predict, in rising order.</param>
    /// <param name="runs">How many times to run.</param>
    /// <returns>For each run, the counts expected in those bins. The next run overwrites the same array.</returns>
    internal IEnumerable<double[]> Runs(double[] drive, int[] bins, int runs)
    {
        var expected = new double[bins.Length];
        var feedbackDrive = new double[drive.Length + Feedback.Length];
        var random = new SeededRandom(seed: 1);
        for (var run = 0; run < runs; run++)
        {
            if (Kind == FlickerKind.Feedback)
                RunWithFeedback(drive, bins, random, feedbackDrive, expected);
            else
                RunWithoutFeedback(drive, bins, expected);
            yield return expected;
        }
    }

    private void RunWithoutFeedback(double[] drive, int[] bins, double[] expected)
    {
        for (var i = 0; i < bins.Length; i++)
            expected[i] = Rectifier.Output(drive[bins[i]]);
    }

    /// <summary>Steps through time, drawing spikes and adding their feedback to the bins that follow.</summary>
    private void RunWithFeedback(
        double[] drive,
        int[] bins,
        SeededRandom random,
        double[] feedbackDrive,
        double[] expected
    )
    {
        Array.Clear(feedbackDrive);
        var highestCount = HighestRateHz * BinSeconds;
        var warmUpBins = WarmUpFilterLengths * Feedback.Length;

        // A spike falls where the summed rate passes an exponential waiting time, so most bins need no random draw.
        var countUntilSpike = random.Exponential();
        var t = 0;
        for (var i = 0; i < bins.Length; i++)
        {
            t = Math.Max(t, bins[i] - warmUpBins);
            for (; t <= bins[i]; t++)
            {
                expected[i] = Math.Min(Rectifier.Output(drive[t] + feedbackDrive[t]), highestCount);
                countUntilSpike -= expected[i];
                while (countUntilSpike < 0)
                {
                    var laterBins = feedbackDrive.AsSpan(t + 1, Feedback.Length);
                    TensorPrimitives.Add<double>(laterBins, Feedback, laterBins);
                    countUntilSpike += random.Exponential();
                }
            }
        }
    }

    private double Combine(double excitation, double suppression) =>
        Kind == FlickerKind.Divisive ? excitation * suppression : excitation - suppression;
}
