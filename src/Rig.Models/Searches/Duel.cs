using MathNet.Numerics.Statistics;
using Rig.Core.Generators;
using Rig.Models.Flicker;

namespace Rig.Models.Searches;

/// <summary>Tests whether a cell's suppression is subtractive or divisive, with flicker made for the purpose.</summary>
/// <remarks>
/// <para>
/// A round has three steps. <see cref="Sequence"/> makes flicker on which the two models disagree. Once that has been
/// shown, <see cref="Evidence"/> says which model the spikes favour. Only then does <see cref="Learn"/> refit both
/// models with those spikes.
/// </para>
/// <para>
/// With free nonlinearities, either model can imitate the other: dividing a large baseline is subtraction, and the
/// difference of two sigmoids is a product. So both are refitted with rising nonlinearities that start from 0 and
/// never grow flatter, which allow neither.
/// </para>
/// </remarks>
public sealed class Duel
{
    private const int AscentSteps = 30;

    // The root mean square of the change that one step makes to a sequence, whose own SD is 1.
    private const double AscentStepSize = 0.15;
    private const double LeastGradientSize = 1e-12;
    private const int StandardisingPasses = 8;
    private const double FitToleranceNats = 0.5;

    private readonly int lags;
    private readonly List<int> fittedBins;
    private FlickerData data;
    private FlickerModel subtractive;
    private FlickerModel divisive;

    /// <summary>Refits both models to all of the cell's noise, held-out bins included.</summary>
    /// <param name="fit">The cell's models from full-field noise.</param>
    /// <param name="cancel">Stops the refitting.</param>
    public Duel(FlickerFit fit, CancellationToken cancel = default)
    {
        data = fit.Data;
        lags = fit.Best.Model.Excitation.Filter.Length;
        fittedBins =
        [
            .. Enumerable.Range(0, data.Counts.Length).Skip(lags).Where(bin => fit.Data.LeftOut?[bin] != true),
        ];

        var triggered = SpikeTriggered.Of(data, lags).Value!;
        var starts = new FlickerStarts(data, triggered, MeanCount());
        var ln = fit[FlickerKind.Ln].Model;
        FlickerModel[] StartsFor(FlickerKind kind) =>
            [.. starts.Published(kind), fit[kind].Model, starts.FromLn(ln, kind)];

        subtractive = Refit(StartsFor(FlickerKind.Subtractive), cancel);
        divisive = Refit(StartsFor(FlickerKind.Divisive), cancel);
    }

    /// <summary>
    /// How well a sequence tells the models apart: 2 Σ (√r₁ − √r₂)², for their expected counts r₁ and r₂. This is
    /// nearly the log-likelihood ratio, in nats, to be expected in favour of whichever model is true.
    /// </summary>
    /// <param name="sequence">The light in each bin, in SDs of the noise that the models were fitted to.</param>
    public double Separation(double[] sequence)
    {
        var subtractiveCounts = subtractive.ExpectedCounts(sequence);
        var divisiveCounts = divisive.ExpectedCounts(sequence);

        var sum = 0.0;
        for (var t = 0; t < sequence.Length; t++)
            sum += Math.Pow(Math.Sqrt(subtractiveCounts[t]) - Math.Sqrt(divisiveCounts[t]), 2);
        return 2 * sum;
    }

    /// <summary>Makes flicker with a large <see cref="Separation"/>, by gradient ascent from white noise.</summary>
    /// <param name="length">The number of bins.</param>
    /// <param name="lowest">The darkest value that may be used, in SDs of the noise.</param>
    /// <param name="highest">The brightest value that may be used, in SDs of the noise.</param>
    /// <param name="random">Draws the white noise.</param>
    /// <returns>The light in each bin, with a mean of 0 and an SD of 1 as nearly as the limits allow.</returns>
    public double[] Sequence(int length, double lowest, double highest, SeededRandom random)
    {
        double[] sequence = [.. Enumerable.Range(0, length).Select(_ => random.Gaussian())];
        StandardiseAndClip(sequence, lowest, highest);
        for (var step = 0; step < AscentSteps; step++)
        {
            var gradient = HalfSeparationGradient(sequence);
            var scale = AscentStepSize / Math.Max(LeastGradientSize, gradient.RootMeanSquare());
            for (var t = 0; t < length; t++)
                sequence[t] += scale * gradient[t];
            StandardiseAndClip(sequence, lowest, highest);
        }
        return sequence;
    }

    /// <summary>
    /// The log-likelihood ratio of the spikes' timing, in nats. It is positive if they favour the subtractive model.
    /// The total number of spikes does not count, since firing rates drift.
    /// </summary>
    /// <param name="sequence">The light that was shown in each bin, in SDs of the noise.</param>
    /// <param name="counts">The spikes in each bin. They may end before the sequence does.</param>
    public double Evidence(double[] sequence, double[] counts)
    {
        var subtractiveCounts = subtractive.ExpectedCounts(sequence);
        var divisiveCounts = divisive.ExpectedCounts(sequence);
        var logRatioOfTotals = Math.Log(subtractiveCounts.Sum() / divisiveCounts.Sum());

        var evidence = 0.0;
        for (var t = 0; t < counts.Length; t++)
        {
            var logRatio = Math.Log(subtractiveCounts[t] / divisiveCounts[t]);
            evidence += counts[t] * (logRatio - logRatioOfTotals);
        }
        return evidence;
    }

    /// <summary>Adds a sequence to the data and refits both models. Take its <see cref="Evidence"/> first.</summary>
    /// <remarks>
    /// The first sequences mostly find where each fit is noisy. Refitting corrects that, and leaves the differences
    /// that one form of model cannot correct.
    /// </remarks>
    /// <param name="sequence">The light that was shown in each bin, in SDs of the noise.</param>
    /// <param name="counts">The spikes in each bin. They may end before the sequence does.</param>
    /// <param name="cancel">Stops the refitting.</param>
    public void Learn(double[] sequence, double[] counts, CancellationToken cancel = default)
    {
        // A filter's length of grey comes before the sequence. It is not fitted, so its counts do not matter.
        var gap = new double[lags];
        fittedBins.AddRange(Enumerable.Range(data.Counts.Length + gap.Length, counts.Length));
        data = data with
        {
            Stimulus = [.. data.Stimulus, .. gap, .. sequence[..counts.Length]],
            Counts = [.. data.Counts, .. gap, .. counts],
        };

        // Neither model is replaced unless both fits finish.
        var refittedSubtractive = Refit([subtractive], cancel);
        var refittedDivisive = Refit([divisive], cancel);
        subtractive = refittedSubtractive;
        divisive = refittedDivisive;
    }

    /// <summary>Gives a sequence a mean of 0 and an SD of 1 within limits, in place.</summary>
    private static void StandardiseAndClip(double[] sequence, double lowest, double highest)
    {
        // Clipping moves the mean and the SD, so the two steps take turns.
        for (var pass = 0; pass < StandardisingPasses; pass++)
        {
            var mean = sequence.Mean();
            var sd = sequence.PopulationStandardDeviation();
            for (var t = 0; t < sequence.Length; t++)
                sequence[t] = Math.Clamp((sequence[t] - mean) / sd, lowest, highest);
        }
    }

    /// <summary>The gradient of Σ (√r₁ − √r₂)² with respect to each bin of the sequence.</summary>
    private double[] HalfSeparationGradient(double[] sequence)
    {
        var subtractiveCounts = subtractive.ExpectedCounts(sequence);
        var divisiveCounts = divisive.ExpectedCounts(sequence);

        // The derivative of (√r₁ − √r₂)² with respect to r₁ is 1 − √(r₂ / r₁).
        static double[] Derivatives(double[] ownCounts, double[] otherCounts) =>
            [.. ownCounts.Zip(otherCounts, (own, other) => 1 - Math.Sqrt(other / own))];

        var gradient = subtractive.StimulusGradient(sequence, Derivatives(subtractiveCounts, divisiveCounts));
        var throughDivisive = divisive.StimulusGradient(sequence, Derivatives(divisiveCounts, subtractiveCounts));
        for (var t = 0; t < gradient.Length; t++)
            gradient[t] += throughDivisive[t];
        return gradient;
    }

    private double MeanCount() => fittedBins.Average(bin => data.Counts[bin]);

    /// <summary>The best fit to all the data so far, from starts that are all of one kind.</summary>
    private FlickerModel Refit(FlickerModel[] starts, CancellationToken cancel)
    {
        var layout = new ModelLayout(starts[0].Kind, lags, data, MeanCount(), rectifying: true);
        var likelihood = new FlickerLikelihood(data, [.. fittedBins], lags);
        return new FisherScoring(likelihood, layout, cancel).BestOf(starts, FitToleranceNats);
    }
}
