using Rig.Core.Files;
using Rig.Core.Generators;
using Rig.Models;
using Rig.Models.Images;

namespace Rig.Tests.Models;

public class ImageModelsTests
{
    [Fact]
    public void Features_OfAnEdge_MatchBothPapersFormulas()
    {
        // The right half is +1 and the left is 0.
        // Within 3σ the mean weight is (1 − e^−4.5) / 4.5, and its mean square 1/9.
        var grid = new PixelGrid(100, 100, 5, new(30, -70));
        float[] image = [.. Enumerable.Range(0, 10_000).Select(i => i % 100 >= 50 ? 1f : 0)];
        var field = grid.Field(49.5, 49.5, 100, 30, 64);
        var (liu, karamanlis) = (
            FieldWeights.Liu(field, grid)!.Features(image),
            FieldWeights.Karamanlis(field, grid)!.Features(image)
        );
        Assert.Equal(0.5, liu.Mean, 1e-4);
        Assert.Equal(Math.Sqrt((1 / 18.0 / Math.Pow((1 - Math.Exp(-4.5)) / 4.5, 2)) - 0.25), liu.SpatialContrast, 0.01);
        Assert.Equal(0.5, karamanlis.Mean, 1e-4);
        Assert.Equal(0.5, karamanlis.SpatialContrast, 1e-4);
        Assert.Null(FieldWeights.Liu(grid.Field(120, 50, 100, 0, 100), grid));
    }

    [Fact]
    public void Features_OfOnePixel_FollowTheFieldsTilt()
    {
        var (grid, image) = (new PixelGrid(40, 30, 5), new float[1200]);
        image[(17 * 40) + 13] = 1;
        // The pixel is 3 right of and 3 below the centre, so its squared distance is 18 / (16 + 8) = 0.75.
        var expected = Math.Exp(-0.375) / (Math.Tau * Math.Sqrt(192) * (1 - Math.Exp(-4.5)));
        Assert.Equal(
            expected,
            FieldWeights.Liu(grid.Field(10, 14, 16, 8, 16), grid)!.Features(image).Mean,
            0.005 * expected
        );
    }

    [Theory]
    [InlineData(ImageOutput.Softplus)]
    [InlineData(ImageOutput.BiLogistic)]
    public void Fit_SimulatedCells_IntervalsCoverTheWeight(ImageOutput output)
    {
        var weights = Enumerable
            .Range(0, 600)
            .Select(seed => ImageModels.Fit(Cell(seed, output, -0.6), output).Value!.SpatialContrast.ContrastWeight)
            .ToList();
        Assert.Equal(-0.6, weights.Average(weight => weight.Value), 0.02);
        Assert.InRange(weights.Count(weight => weight.Lower95 < -0.6 && weight.Upper95 > -0.6), 528, 594);
    }

    [Theory]
    [InlineData(ImageOutput.Softplus)]
    [InlineData(ImageOutput.BiLogistic)]
    public void CrossValidate_EitherKindOfCell_GainsOnlyWhereContrastMatters(ImageOutput output)
    {
        var (linear, sensitive) = (
            ImageModels.CrossValidate(Cell(1, output, 0), output).Value!,
            ImageModels.CrossValidate(Cell(1, output, -0.8), output).Value!
        );
        Assert.Equal(linear.LnR2.Value, linear.ScR2.Value, 0.005);
        Assert.True(sensitive.ScR2.Value > sensitive.LnR2.Value + 0.05);
    }

    [Fact]
    public void Fit_FromAnEarlierFit_PredictsTheTrueRate()
    {
        var images = Cell(2, ImageOutput.Softplus, -0.6);
        var early = ImageModels.Fit(images[..40], ImageOutput.Softplus).Value;
        Assert.NotNull(early);
        var model = ImageModels.Fit(images, ImageOutput.Softplus, early).Value!.SpatialContrast;
        Assert.Equal(Rate(ImageOutput.Softplus, -0.38), model.Predict(new(-0.2, 0.3)), 0.25);
    }

    [Fact]
    public void Fit_BadData_GivesVerdicts()
    {
        var (images, random) = (Cell(3, ImageOutput.Softplus, 0), new SeededRandom(4));
        Verdict Of(IEnumerable<ImageResponse> data) => ImageModels.Fit([.. data], ImageOutput.Softplus).Verdict;
        Assert.Equal(Verdict.TooLittleData, Of(images[..5]));
        Assert.Equal(Verdict.TooLittleData, Of(images.Select(image => image with { Response = double.NaN })));
        Assert.Equal(Verdict.NoResponse, Of(images.Select(image => image with { Response = 0 })));
        Assert.Equal(Verdict.NoResponse, Of(images.Select(image => image with { Response = random.Poisson(3) })));
    }

    [Fact]
    public void Reliability_AndCcNorm_WorkedByHand()
    {
        // The trials are 0 2 4 6 and 1 1 5 5: variances 5 and 4, covariance 4, mean squared difference 1.
        double[][] trials =
        [
            .. Enumerable
                .Repeat<double[][]>(
                    [
                        [0, 1],
                        [2, 1],
                        [4, 5],
                        [6, 5],
                    ],
                    5
                )
                .SelectMany(four => four),
        ];
        var reliability = ImageReliability.Of(trials).Value!;
        Assert.Equal(1 - (0.5 / 5) - (0.5 / 4), reliability.SymmetrisedR2.Value, 1e-9);
        Assert.Equal(4 / Math.Sqrt(20), reliability.DriftCorrelation.Value, 1e-9);
        // A prediction of 0 1 2 3 has variance 1.25, and covariance 2.25 with the means.
        Assert.Equal(
            2.25 / Math.Sqrt(1.25 * 4),
            NormalisedCorrelation.Of(trials, [.. trials.Select(image => image[0] / 2)]).Value!.CcNorm.Value,
            1e-9
        );
        Assert.Equal(
            Verdict.NoResponse,
            ImageReliability
                .Of([
                    [1, 1],
                    [1, 1],
                    [1, 1],
                    [1, 1],
                ])
                .Verdict
        );
        Assert.Equal(
            Verdict.TooLittleData,
            ImageReliability
                .Of([
                    [1],
                    [2],
                    [3],
                    [4],
                ])
                .Verdict
        );
    }

    [Fact]
    public void Sensitivity_AndPolarity_WorkedByHand()
    {
        // 10 spikes for each unit of contrast, and 4 at most: a slope of 2.5.
        ImageResponse[] images =
        [
            .. Enumerable.Range(0, 20).Select(i => new ImageResponse(new(i - 9.5, i % 5 / 10.0), i % 5)),
        ];
        Assert.Equal(2.5, SpatialContrastSensitivity.Of(images).Value!.Slope.Value, 1e-9);
        Assert.True(ImagePolarity.Of(images).Value!.OnOff);
        Assert.True(
            ImagePolarity
                .Of([.. images.Select(image => image with { Response = image.Features.Mean < 0 ? 2.1 : 1 })])
                .Value!.Off
        );
        Assert.True(
            ImagePolarity
                .Of([.. images.Select(image => image with { Response = image.Features.Mean > 0 ? 2.1 : 1 })])
                .Value!.On
        );
    }

    [Fact]
    public void SmoothingScale_OneScaleDrivesTheCell_IsFound()
    {
        Assert.Equal(2, SmoothingScale.Peak([0, 1, 4], [-4, -1, -4 + 1e-12]), 1e-9);
        var random = new SeededRandom(5);
        double[] scales = [0, 30, 60, 90, 120];
        Fit<SmoothingScale> Of(ImageResponse[] images) =>
            SmoothingScale.Of(
                images,
                scales,
                [
                    .. scales.Select(scale =>
                        Array.ConvertAll(images, image =>
                            image.Features.SpatialContrast + (random.Gaussian() * (scale - 60) / 300)
                        )
                    ),
                ]
            );
        Assert.Equal(60, Of(Cell(5, ImageOutput.Softplus, -0.8)).Value!.ScaleUm.Value, 8.0);
        Assert.Equal(Verdict.NoResponse, Of(Cell(5, ImageOutput.Softplus, 0)).Verdict);
    }

    [Fact]
    public void BlurScale_LikenessHalvesAtAKnownBlur_IsFound()
    {
        // Responses of equal variance with correlation ρ have R² = 2ρ − 1.
        var random = new SeededRandom(6);
        double[] sharp = [.. Enumerable.Range(0, 1600).Select(_ => random.Gaussian())],
            scales = [30, 60, 120, 180, 240, 480];
        Fit<BlurScale> Of(Func<double, double> r2) =>
            BlurScale.Of(
                [.. sharp.Select(response => new[] { response, response })],
                [
                    .. scales.Select(scale =>
                        (
                            scale,
                            Array.ConvertAll(sharp, response =>
                                (1 + r2(scale)) / 2 is var rho
                                    ? (rho * response) + (Math.Sqrt(1 - (rho * rho)) * random.Gaussian())
                                    : 0
                            )
                        )
                    ),
                ]
            );
        Assert.Equal(150, Of(scale => 1 / (1 + Math.Exp((scale - 150) / 30))).Value!.ScaleUm.Value, 15.0);
        Assert.Equal(Verdict.TooLittleData, Of(_ => 1).Verdict);
    }

    [Fact]
    public void CrossValidate_SalamanderCells_MatchesTheReference()
    {
        var (pixels, _) = Npy.Read<float>(TestData.Real("flashed-images/images.npy"));
        var counts = Npy.Read<double>(TestData.Real("flashed-images/counts.npy")).Values.Chunk(30).Chunk(60);
        var (fields, grid) = (
            NumberTable.Read(TestData.Real("flashed-images/fields.csv")),
            new PixelGrid(256, 256, 7.5)
        );
        var images = pixels
            .Chunk(256 * 256)
            .Select(image => image.Average() is var mean ? Array.ConvertAll(image, light => (light / mean) - 1) : [])
            .ToList();
        var scores = counts
            .Select(
                (trials, cell) =>
                {
                    var weights = FieldWeights.Liu(
                        grid.Field(fields[cell, 1], fields[cell, 2], fields[cell, 3], fields[cell, 4], fields[cell, 5]),
                        grid
                    )!;
                    return ImageModels
                        .CrossValidate(
                            [
                                .. images.Select(
                                    (image, i) => new ImageResponse(weights.Features(image), trials[i].Average())
                                ),
                            ],
                            ImageOutput.Softplus
                        )
                        .Value!;
                }
            )
            .ToList();
        Assert.InRange(scores.Average(score => score.LnR2.Value), 0.473 - 0.03, 1);
        Assert.InRange(scores.Average(score => score.ScR2.Value), 0.538 - 0.03, 1);
        Assert.InRange(scores.Count(score => score.ScR2.Value > score.LnR2.Value), 0.75 * 49, 49);
    }

    private static double Rate(ImageOutput output, double drive) =>
        output == ImageOutput.Softplus
            ? 2 * Math.Log(1 + Math.Exp(-8 * (drive + 0.1)))
            : 0.5 + (4 / (1 + Math.Exp(-12 * (drive - 0.1)))) + (8 / (1 + Math.Exp(10 * (drive + 0.4))));

    private static ImageResponse[] Cell(int seed, ImageOutput output, double weight)
    {
        var random = new SeededRandom(seed);
        return
        [
            .. Enumerable
                .Range(0, 300)
                .Select(_ => new ImageFeatures(0.25 * random.Gaussian(), random.Uniform(0.05, 0.6)))
                .Select(image => new ImageResponse(
                    image,
                    random.Poisson(10 * Rate(output, image.Mean + (weight * image.SpatialContrast))) / 10.0,
                    10
                )),
        ];
    }
}
