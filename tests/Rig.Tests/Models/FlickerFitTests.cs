using System.Numerics.Tensors;
using Rig.Core.Generators;
using Rig.Models;
using Rig.Models.Flicker;

namespace Rig.Tests.Models;

public class FlickerFitTests
{
    private const int Lags = 12;

    private static readonly double[] Fast = Unit([0, 0.4, 1, 0.5, -0.3, -0.5, -0.2, 0, 0, 0, 0, 0]);
    private static readonly double[] Slow = Unit([0, 0, 0.1, 0.6, 1, 0.4, -0.3, 0, 0, 0, 0, 0]);

    private static CancellationToken Cancel => TestContext.Current.CancellationToken;

    [Theory]
    [Long]
    [InlineData(FlickerKind.Subtractive)]
    [InlineData(FlickerKind.Divisive)]
    [InlineData(FlickerKind.Feedback)]
    public void Fit_SimulatedCell_PicksItsKindAndRecoversItsFiltersWithinTheConstraints(FlickerKind kind)
    {
        // The subtractive model imitates a divisive cell to within about 0.002 bits a spike, which takes longer to see.
        var bins = kind == FlickerKind.Divisive ? 750_000 : 150_000;
        var fit = FlickerFit.Of(Simulate(kind, 1, bins), Lags, cancel: Cancel).Value!;

        var model = fit.Best.Model;
        Assert.Equal(kind, model.Kind);
        Assert.InRange(TensorPrimitives.Dot<double>(model.Excitation.Filter, Fast), 0.99, 1);
        if (model.Suppression is { } suppression)
            Assert.InRange(Math.Abs(TensorPrimitives.Dot<double>(suppression.Filter, Slow)), 0.98, 1);
        else
            Assert.InRange(model.Feedback[0], -4, -1);
        var branches = fit
            .Models.SelectMany(scored => new[] { scored.Model.Excitation, scored.Model.Suppression })
            .OfType<Branch>()
            .ToList();
        Assert.Equal(6, branches.Count);
        foreach (var branch in branches)
        {
            Assert.Equal(1, TensorPrimitives.Norm<double>(branch.Filter), 9);
            Assert.Equal(0, branch.Filter[^5..].Sum(), 9);
            var peak = branch == fit[FlickerKind.Divisive].Model.Suppression ? 7 : 14;
            Assert.Equal(branch.Weights[..(peak + 1)].Order(), branch.Weights[..(peak + 1)]);
            Assert.Equal(branch.Weights[peak..].OrderDescending(), branch.Weights[peak..]);
        }
        Assert.Equal(1, fit[FlickerKind.Divisive].Model.Suppression!.Weights[7]);
    }

    [Theory]
    [InlineData(FlickerKind.Subtractive, 1)]
    [InlineData(FlickerKind.Divisive, -1)]
    public void Duel_CellOfOneForm_FavoursThatForm(FlickerKind kind, int sign)
    {
        var duel = new Rig.Models.Searches.Duel(FlickerFit.Of(Simulate(kind, 1, 12_000), Lags, cancel: Cancel).Value!);
        var (random, evidence) = (new SeededRandom(1), 0.0);
        for (var shown = 0; shown < 40; shown++)
        {
            var sequence = duel.Sequence(480, -3, 3, random);
            double[] counts = [.. Cell(kind).ExpectedCounts(sequence).Select(mean => (double)random.Poisson(mean))];
            evidence += shown < 2 ? 0 : duel.Evidence(sequence, counts);
            duel.Learn(sequence, counts, Cancel);
        }
        Assert.True(sign * evidence > 10, $"The evidence is {evidence}.");
    }

    [Fact]
    public void Duel_NoiseWithAGap_DoesNotDependOnTheCountsInIt()
    {
        var whole = Simulate(FlickerKind.Subtractive, 1, 6000);
        var data = whole with { LeftOut = [.. whole.Counts.Select((_, bin) => bin is >= 2000 and < 4000)] };
        var silent = data with
        {
            Counts = [.. data.Counts.Select((count, bin) => bin is >= 2000 and < 3900 ? 0 : count)],
        };
        var sequence = whole.Stimulus[..480];
        double Evidence(FlickerData noise) =>
            new Rig.Models.Searches.Duel(FlickerFit.Of(noise, Lags, cancel: Cancel).Value!).Evidence(
                sequence,
                whole.Counts[..480]
            );

        Assert.Equal(Evidence(data), Evidence(silent), 6);
    }

    [Fact]
    [Long]
    public void Fit_LnCells_HasIntervalsThatCoverTheTruthAndNoRealGainFromSuppression()
    {
        const int Cells = 80;
        var (filterCovered, bitsCovered, earlier) = (0, 0, (FlickerFit?)null);
        var endless = Simulate(FlickerKind.Ln, 99, 1_000_000);
        var trueBits = BitsPerSpikeScore
            .Of(endless.Counts, [Cell(FlickerKind.Ln).ExpectedCounts(endless.Stimulus)], 10)
            .Value;
        for (var seed = 0; seed < Cells; seed++)
        {
            var fit = earlier = FlickerFit.Of(Simulate(FlickerKind.Ln, seed, 20_000), Lags, earlier, Cancel).Value!;
            var ln = fit[FlickerKind.Ln];
            filterCovered += Enumerable
                .Range(0, Lags)
                .Count(lag => Math.Abs(ln.Model.Excitation.Filter[lag] - Fast[lag]) < 1.96 * ln.FilterErrors![lag]);
            bitsCovered += ln.BitsPerSpike.Lower95 < trueBits && trueBits < ln.BitsPerSpike.Upper95 ? 1 : 0;
            Assert.InRange(fit.Best.MeanRateBitsPerSpike - ln.BitsPerSpike.Value, 0, 0.02);
        }
        Assert.InRange(filterCovered / ((double)Cells * Lags), 0.88, 0.99);
        Assert.InRange(bitsCovered, 0.85 * Cells, Cells);
    }

    [Fact]
    public void Fit_BadCases_GiveVerdicts()
    {
        var (data, random) = (Simulate(FlickerKind.Ln, 1, 6000), new SeededRandom(5));
        Verdict With(Func<double, double> count) =>
            FlickerFit.Of(data with { Counts = [.. data.Counts.Select(count)] }, Lags, cancel: Cancel).Verdict;

        Assert.Equal(Verdict.NoResponse, With(_ => 0));
        Assert.Equal(Verdict.NoResponse, With(_ => 1));
        Assert.Equal(Verdict.NoResponse, With(_ => random.Poisson(0.3)));
        Assert.Equal(Verdict.TooLittleData, With(_ => random.Poisson(0.005)));
        Assert.Equal(
            Verdict.TooLittleData,
            FlickerFit.Of(Simulate(FlickerKind.Ln, 1, 300), Lags, cancel: Cancel).Verdict
        );
        Assert.Equal(
            Verdict.TooLittleData,
            FlickerFit.Of(data with { Stimulus = new double[6000] }, Lags, cancel: Cancel).Verdict
        );
        Assert.Throws<OperationCanceledException>(() => FlickerFit.Of(data, Lags, null, new CancellationToken(true)));
    }

    [Theory]
    [InlineData(FlickerKind.Ln)]
    [InlineData(FlickerKind.Subtractive)]
    [InlineData(FlickerKind.Divisive)]
    public void StimulusGradient_AnyWeights_MatchesFiniteDifferences(FlickerKind kind)
    {
        var (model, random) = (Cell(kind), new SeededRandom(2));
        double[] Noise() => [.. Enumerable.Range(0, 60).Select(_ => 1.5 * random.Gaussian())];
        double[] stimulus = Noise(),
            weights = Noise(),
            gradient = model.StimulusGradient(stimulus, weights);
        double Moved(int bin, double by) =>
            TensorPrimitives.Dot<double>(
                weights,
                model.ExpectedCounts([.. stimulus.Select((s, t) => t == bin ? s + by : s)])
            );

        for (var bin = 0; bin < stimulus.Length; bin++)
            Assert.Equal((Moved(bin, 1e-6) - Moved(bin, -1e-6)) / 2e-6, gradient[bin], 1e-6);
    }

    [Theory]
    [InlineData(FlickerKind.Ln)]
    [InlineData(FlickerKind.Subtractive)]
    [InlineData(FlickerKind.Divisive)]
    public void Cost_InVectorCode_MatchesThePlainSum(FlickerKind kind)
    {
        var data = Simulate(kind, 3, 5000);
        var (bins, expected) = (data.TrainingBins(Lags), Cell(kind).ExpectedCounts(data.Stimulus));

        Assert.Equal(
            bins.Sum(t => expected[t] - (data.Counts[t] * Math.Log(expected[t]))),
            new FlickerLikelihood(data, bins, Lags).Cost(Cell(kind)),
            0.02
        );
    }

    [Fact]
    public void SpikeTriggered_DivisiveCell_FindsItsSuppressionAsLostVariance()
    {
        var triggered = SpikeTriggered.Of(Simulate(FlickerKind.Divisive, 4, 40_000), Lags).Value!;

        Assert.InRange(TensorPrimitives.CosineSimilarity<double>(triggered.Average, Fast), 0.97, 1);
        Assert.InRange(Math.Abs(TensorPrimitives.Dot<double>(triggered.LeastVariable, Slow)), 0.95, 1);
        Assert.InRange(triggered.Variances[^1], 0.2, 0.7);
    }

    [Fact]
    public void Kernels_AnyLength_MatchPlainSums()
    {
        var random = new SeededRandom(6);
        float[] Noise(int count) => [.. Enumerable.Range(0, count).Select(_ => (float)random.Gaussian())];
        for (var length = 1; length < 150; length += 7)
        {
            float[] filter = Noise(11),
                input = Noise(length + 10),
                output = new float[length];
            var sums = new double[11];
            FlickerKernels.Convolve(filter, input, 10, output);
            FlickerKernels.AddDotProducts(output, input, 10, -1, sums);

            Assert.All(output, (value, t) =>
                Assert.Equal(filter.Select((weight, lag) => weight * input[10 + t - lag]).Sum(), value, 1e-4)
            );
            Assert.All(sums, (sum, lag) =>
                Assert.Equal(output.Select((value, t) => value * input[10 + t - lag]).Sum(), sum, 1e-3)
            );
        }
    }

    [Fact]
    public void Oriented_SuppressionThatShapesTheAverage_BecomesExcitationAndPredictsTheSame()
    {
        var (cell, stimulus) = (Cell(FlickerKind.Subtractive), Simulate(FlickerKind.Ln, 7, 200).Stimulus);
        double[] average = [.. Slow.Select(weight => -weight)],
            expected = cell.ExpectedCounts(stimulus);
        var swapped = FlickerFitter.Oriented(cell, average);

        Assert.Equal(average, swapped.Excitation.Filter);
        var predicted = swapped.ExpectedCounts(stimulus);
        Assert.Equal(stimulus.Length, predicted.Length);
        Assert.All(predicted, (count, t) => Assert.Equal(expected[t], count, 1e-9));
    }

    private static double[] Unit(double[] filter) =>
        [.. filter.Select(value => value / TensorPrimitives.Norm<double>(filter))];

    private static FlickerModel Cell(FlickerKind kind)
    {
        static Branch Shaped(double[] filter, Func<double, double> shape) =>
            new(filter, [.. Enumerable.Range(0, 15).Select(i => shape(Branch.Knot(i)))]);
        return new FlickerModel(
            kind,
            Shaped(Fast, x => 3 * Math.Max(0, x + 0.43)),
            new Rectifier(0.3, kind == FlickerKind.Subtractive ? 0 : -2, 0.005),
            1 / 60.0,
            0.3
        )
        {
            Suppression = kind switch
            {
                // Suppression that began at 0 or above would be within the divisive model's reach too.
                FlickerKind.Subtractive => Shaped(Slow, x => 2 * Math.Max(0, x + 0.86)),
                FlickerKind.Divisive => Shaped(Slow, x => Math.Exp(-x * x / 2)),
                _ => null,
            },
            Feedback = kind == FlickerKind.Feedback ? [-2, -1.5, -1, -0.5, 0, 0, 0, 0, 0, 0, 0, 0] : [],
        };
    }

    private static FlickerData Simulate(FlickerKind kind, int seed, int bins)
    {
        var (cell, random, counts) = (Cell(kind), new SeededRandom(seed), new double[bins]);
        double[] stimulus = [.. counts.Select(_ => random.Gaussian())],
            drive = cell.Drive(stimulus);
        for (var t = 0; t < bins; t++)
        {
            for (var lag = 1; lag <= Math.Min(t, cell.Feedback.Length); lag++)
                drive[t] += cell.Feedback[lag - 1] * counts[t - lag];
            counts[t] = random.Poisson(cell.Rectifier.Output(drive[t]));
        }
        return new FlickerData(stimulus, counts, cell.BinSeconds, cell.Contrast, 0, 0);
    }
}
