using MathNet.Numerics.Statistics;
using Rig.Core.Generators;
using Rig.Models.Flicker;

namespace Rig.Models.Searches;

/// <summary>Sets a cell's subtractive model, the first, against its divisive model, the second.</summary>
/// <remarks>
/// With free nonlinearities either form can become the other: dividing a large baseline is subtraction, and the difference of
/// two sigmoids is a product. So both are refitted with rectifying branches, which allow neither.
/// </remarks>
public sealed class Duel
{
    private const int Steps = 30;
    private const double StepSize = 0.15;
    private const double ToleranceNats = 0.5;

    private readonly int lags;
    private readonly List<int> bins;
    private FlickerData data;
    private FlickerModel first;
    private FlickerModel second;

    public Duel(FlickerFit fit, CancellationToken cancel = default)
    {
        (data, lags) = (fit.Data, fit.Best.Model.Excitation.Filter.Length);
        bins = [.. Enumerable.Range(0, data.Counts.Length).Skip(lags)];
        var starts = new FlickerStarts(data, SpikeTriggered.Of(data, lags).Value!, data.Counts.Mean());
        FlickerModel Contender(FlickerKind kind) =>
            Refit(cancel, [.. starts.Published(kind), fit[kind].Model, starts.FromLn(fit[FlickerKind.Ln].Model, kind)]);
        (first, second) = (Contender(FlickerKind.Subtractive), Contender(FlickerKind.Divisive));
    }

    /// <summary>The log-likelihood ratio, first over second, to be expected from a sequence: 2 Σ (√r₁ − √r₂)², nearly.</summary>
    public double Separation(double[] sequence) =>
        2
        * first
            .ExpectedCounts(sequence)
            .Zip(second.ExpectedCounts(sequence), (a, b) => Math.Pow(Math.Sqrt(a) - Math.Sqrt(b), 2))
            .Sum();

    /// <summary>Climbs from white noise to a sequence with a larger <see cref="Separation"/>, a mean of 0 and an SD of 1.</summary>
    public double[] Sequence(int length, double lowest, double highest, SeededRandom random)
    {
        var sequence = Confine([.. Enumerable.Range(0, length).Select(_ => random.Gaussian())], lowest, highest);
        for (var step = 0; step < Steps; step++)
        {
            double[] one = first.ExpectedCounts(sequence),
                other = second.ExpectedCounts(sequence);
            double[] slope =
            [
                .. first
                    .StimulusGradient(sequence, [.. one.Zip(other, (a, b) => 1 - Math.Sqrt(b / a))])
                    .Zip(
                        second.StimulusGradient(sequence, [.. one.Zip(other, (a, b) => 1 - Math.Sqrt(a / b))]),
                        (a, b) => a + b
                    ),
            ];
            var scale = StepSize / Math.Max(1e-12, slope.RootMeanSquare());
            sequence = Confine([.. sequence.Zip(slope, (value, change) => value + (scale * change))], lowest, highest);
        }
        return sequence;
    }

    /// <summary>Log-likelihood ratio, first over second, of when the spikes came. How many came does not count, since rates drift.</summary>
    public double Evidence(double[] sequence, double[] counts)
    {
        double[] one = first.ExpectedCounts(sequence),
            other = second.ExpectedCounts(sequence);
        var totals = Math.Log(one.Sum() / other.Sum());
        return counts.Select((count, t) => count * (Math.Log(one[t] / other[t]) - totals)).Sum();
    }

    /// <summary>
    /// Refits both models with a sequence that has been scored. The first sequences mostly find where each fit is noisy;
    /// this mends that, and leaves the differences that one form of model cannot mend.
    /// </summary>
    public void Learn(double[] sequence, double[] counts, CancellationToken cancel = default)
    {
        bins.AddRange(Enumerable.Range(data.Counts.Length + lags, counts.Length));
        data = data with
        {
            Stimulus = [.. data.Stimulus, .. new double[lags], .. sequence[..counts.Length]],
            Counts = [.. data.Counts, .. new double[lags], .. counts],
        };
        (first, second) = (Refit(cancel, first), Refit(cancel, second));
    }

    private FlickerModel Refit(CancellationToken cancel, params FlickerModel[] starts)
    {
        var layout = new ModelLayout(starts[0].Kind, lags, data, data.Counts.Mean(), rectifying: true);
        var scoring = new FisherScoring(new FlickerLikelihood(data, [.. bins], lags), layout, cancel);
        return starts.Select(start => scoring.Improve(start, ToleranceNats)).MinBy(result => result.Cost).Model;
    }

    private static double[] Confine(double[] sequence, double lowest, double highest)
    {
        // Clipping moves the mean and the SD, so the two take turns.
        for (var pass = 0; pass < 8; pass++)
        {
            double mean = sequence.Mean(),
                sd = sequence.PopulationStandardDeviation();
            sequence = Array.ConvertAll(sequence, value => Math.Clamp((value - mean) / sd, lowest, highest));
        }
        return sequence;
    }
}
