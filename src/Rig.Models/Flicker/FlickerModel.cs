using System.Numerics.Tensors;
using Rig.Core.Generators;

namespace Rig.Models.Flicker;

public enum FlickerKind
{
    Ln,
    Subtractive,
    Divisive,
    Feedback,
}

/// <summary>Spikes a bin = scale · ln(1 + exp(drive + offset)) + floor.</summary>
public readonly record struct Rectifier(double Scale, double Offset, double Floor)
{
    public double Output(double drive) =>
        (Scale * (drive + Offset > 30 ? drive + Offset : Math.Log(1 + Math.Exp(drive + Offset)))) + Floor;

    internal double Slope(double drive) => Scale / (1 + Math.Exp(-drive - Offset));
}

/// <summary>One of the four models of Shahidi et al. 2025. Its stimulus has one value a bin, and follows grey.</summary>
/// <param name="Contrast">The Weber contrast of a stimulus value of 1.</param>
public sealed record FlickerModel(
    FlickerKind Kind,
    Branch Excitation,
    Rectifier Rectifier,
    double BinSeconds,
    double Contrast
)
{
    internal const int FeedbackRuns = 100;

    // Positive feedback can run away, as no cell does.
    private const double HighestRateHz = 1000;

    /// <summary>Subtracted from the excitation, or multiplied with it; null in the other two models.</summary>
    public Branch? Suppression { get; init; }

    /// <summary>What a spike adds to the drive 1, 2, … bins later; empty in the other three models.</summary>
    public double[] Feedback { get; init; } = [];

    /// <summary>Spikes in each bin. With feedback, the mean of 100 seeded runs on the model's own spikes.</summary>
    public double[] ExpectedCounts(ReadOnlySpan<double> stimulus)
    {
        var sum = new double[stimulus.Length];
        var runs = Kind == FlickerKind.Feedback ? FeedbackRuns : 1;
        foreach (var run in Runs(Drive(stimulus), [.. Enumerable.Range(0, stimulus.Length)], runs))
            TensorPrimitives.Add<double>(sum, run, sum);
        TensorPrimitives.Divide(sum, runs, sum);
        return sum;
    }

    /// <summary>The gradient of Σ weights[t] · ExpectedCounts[t] with respect to the stimulus. The feedback model has none.</summary>
    public double[] StimulusGradient(ReadOnlySpan<double> stimulus, ReadOnlySpan<double> weights)
    {
        if (Kind == FlickerKind.Feedback)
            throw new InvalidOperationException("The feedback model draws spikes, so it has no gradient.");
        ArgumentOutOfRangeException.ThrowIfNotEqual(weights.Length, stimulus.Length);
        double[] first = Excitation.Filtered(stimulus),
            second = Suppression?.Filtered(stimulus) ?? new double[stimulus.Length];
        for (var t = 0; t < stimulus.Length; t++)
        {
            double excitation = Excitation.Output(first[t]),
                suppression = Suppression?.Output(second[t]) ?? 0;
            var byDrive = weights[t] * Rectifier.Slope(Combine(excitation, suppression));
            first[t] = byDrive * Excitation.Slope(first[t]) * (Kind == FlickerKind.Divisive ? suppression : 1);
            second[t] =
                byDrive * (Suppression?.Slope(second[t]) ?? 0) * (Kind == FlickerKind.Divisive ? excitation : -1);
        }
        var gradient = new double[stimulus.Length];
        Excitation.AddBackwards(first, gradient);
        Suppression?.AddBackwards(second, gradient);
        return gradient;
    }

    /// <summary>The rectifier's input, before any feedback.</summary>
    internal double[] Drive(ReadOnlySpan<double> stimulus)
    {
        double[]? drive = Excitation.Filtered(stimulus),
            second = Suppression?.Filtered(stimulus);
        for (var t = 0; t < drive.Length; t++)
            drive[t] = Combine(Excitation.Output(drive[t]), Suppression?.Output(second![t]) ?? 0);
        return drive;
    }

    /// <summary>Expected counts in the given rising bins, for each run; one array is used again for them all.</summary>
    internal IEnumerable<double[]> Runs(double[] drive, int[] bins, int runs)
    {
        var (expected, echo, random) = (
            new double[bins.Length],
            new double[drive.Length + Feedback.Length],
            new SeededRandom(1)
        );
        for (var run = 0; run < runs; run++)
        {
            Array.Clear(echo);
            // Spikes fall where the summed rate passes exponential waiting times, which needs no draw in most bins.
            var wait = random.Exponential();
            for (int i = 0, t = 0; i < bins.Length; i++)
            {
                // After a gap, the model runs for two filter lengths to gain a past of its own.
                for (t = Math.Max(t, bins[i] - (2 * Feedback.Length)); t <= bins[i]; t++)
                {
                    expected[i] = Rectifier.Output(drive[t] + echo[t]);
                    if (Kind != FlickerKind.Feedback)
                        continue;
                    expected[i] = Math.Min(expected[i], HighestRateHz * BinSeconds);
                    var after = echo.AsSpan(t + 1, Feedback.Length);
                    for (wait -= expected[i]; wait < 0; wait += random.Exponential())
                        TensorPrimitives.Add<double>(after, Feedback, after);
                }
            }
            yield return expected;
        }
    }

    private double Combine(double excitation, double suppression) =>
        Kind == FlickerKind.Divisive ? excitation * suppression : excitation - suppression;
}
