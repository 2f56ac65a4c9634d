using System.Diagnostics;
using Rig.Core.Generators;
using Rig.Models.Fields;
using Rig.Models.Images;

namespace Rig.Benchmarks;

internal static class ImageFitBenchmark
{
    private const int Side = 256;

    [Benchmark(
        "image-fits",
        "One cell's receptive field, and its LN and spatial contrast models on 300 images, on one core."
    )]
    public static void Run(string[] args)
    {
        var (random, grid) = (new SeededRandom(1), new PixelGrid(Side, Side, 7.5));
        var field = new Gaussian2D(new(40, -25), 80, 60, 30);
        var images = Enumerable.Range(0, 300).Select(_ => Image(random)).ToList();
        var truth = FieldWeights.Liu(field, grid)!;
        var counts = images.ConvertAll(image =>
            truth.Features(image) is var seen
                ? random.Poisson(20 * Math.Log(1 + Math.Exp(-8 * (seen.Mean - (0.5 * seen.SpatialContrast) + 0.3))))
                    / 10.0
                : 0
        );
        ImageResponse[] Responses(FieldWeights weights) =>
            [.. images.Select((image, i) => new ImageResponse(weights.Features(image), counts[i], 10))];
        var responses = Responses(truth);
        var earlier = ImageModels.Fit(responses[..250], ImageOutput.Softplus).Value;
        var sta = Average(field, random);
        var mapped = ReceptiveFields.Fit(sta, 1 / 30.0).Value!;

        Table.Head("Work", "Best (ms)", "Median (ms)");
        Report("baseline: a plain loop over the pixels of 300 images", () => images.Sum(image => PlainSum(image)) != 0);
        Report("weights and features of 300 images", () => Responses(FieldWeights.Liu(field, grid)!).Length > 0);
        Report("both softplus models, from an earlier fit", () =>
            ImageModels.Fit(responses, ImageOutput.Softplus, earlier).IsGood
        );
        Report("weights, features, both softplus models and 5 folds", () =>
            Whole(FieldWeights.Liu(field, grid)!, ImageOutput.Softplus, 5)
        );
        Report("weights, features, both bi-logistic models and 10 folds", () =>
            Whole(FieldWeights.Karamanlis(field, grid)!, ImageOutput.BiLogistic, 10)
        );
        Report("baseline: a plain loop over an average of 100 × 75 × 15", () => PlainSum(sta.Values) != 0);
        Report("receptive field from that average", () => ReceptiveFields.Fit(sta, 1 / 30.0).IsGood);
        Report("difference of Gaussians × two low-pass filters", () => ParametricField.Of(sta, mapped).IsGood);

        bool Whole(FieldWeights weights, ImageOutput output, int folds) =>
            Responses(weights) is var all
            && ImageModels.Fit(all, output).IsGood
            && ImageModels.CrossValidate(all, output, folds).IsGood;
    }

    private static void Report(string name, Func<bool> work)
    {
        // The runtime takes a moment to optimise what it sees used.
        for (var warming = Stopwatch.StartNew(); warming.ElapsedMilliseconds < 500; )
            work();
        var times = Enumerable
            .Range(0, 11)
            .Select(_ =>
                Stopwatch.GetTimestamp() is var start && work()
                    ? Stopwatch.GetElapsedTime(start).TotalMilliseconds
                    : throw new InvalidOperationException($"No result from: {name}.")
            )
            .Order()
            .ToList();
        Table.Row(name, $"{times[0]:0.00}", $"{times[times.Count / 2]:0.00}");
    }

    private static double PlainSum(float[] values)
    {
        var sum = 0.0;
        foreach (var value in values)
            sum += value;
        return sum;
    }

    private static float[] Image(SeededRandom random)
    {
        double mean = 0.25 * random.Gaussian(),
            spread = random.Uniform();
        return [.. Enumerable.Range(0, Side * Side).Select(_ => (float)(mean + random.Uniform(-spread, spread)))];
    }

    private static Sta Average(Gaussian2D field, SeededRandom random)
    {
        var (grid, surround) = (
            new CheckGrid(100, 75, 60, default),
            field with
            {
                SigmaMajorUm = 200,
                SigmaMinorUm = 150,
            }
        );
        double[] time = [0, 0.08, 0.25, 0.1, -0.06, -0.08, -0.04, -0.01, 0, 0, 0, 0, 0, 0, 0];
        var space = Enumerable
            .Range(0, grid.Count)
            .Select(i => grid.PositionOf(i % grid.Columns, i / grid.Columns))
            .Select(point => field.Weight(point) - (0.1 * surround.Weight(point)))
            .ToList();
        return new Sta(
            grid,
            time.Length,
            [.. time.SelectMany(t => space.Select(s => (float)((s * t) + (0.01 * random.Gaussian()))))],
            10_000,
            0.01
        );
    }
}
