using Rig.Core.Generators;
using Rig.Models.Fields;
using Rig.Models.Images;

namespace Rig.Tests.Models;

public class PatchModelTests
{
    private const int Width = 121,
        Height = 101;
    private static readonly Gaussian2D Round = new(new(300, -200), 50, 50, 0);

    [Theory]
    [InlineData(Polarity.On, 0.4, 0.4)]
    [InlineData(Polarity.Off, 0.4, 0)]
    [InlineData(Polarity.Off, -0.4, 0.4)]
    public void Predict_WideUniformPatch_GivesThePreferredContrast(Polarity polarity, double contrast, double response)
    {
        var prediction = Predict(new(Round, 480, 5, polarity), (_, _) => contrast);
        Assert.Equal(contrast, prediction.DiscContrast, 1e-5);
        Assert.Equal(response, prediction.Subunit, 1e-3);
        Assert.Equal(response, prediction.LinearNonlinear, 1e-3);
    }

    [Fact]
    public void Predict_SpotOfOneSigmaInATwoSigmaAperture_GivesTheRatioOfGaussianVolumes()
    {
        var model = new PatchModel(Round, 200, 2, Polarity.On);
        var prediction = Predict(model, (x, y) => double.Hypot(x, y) switch
            {
                < 25 => 1,
                <= 50 => 0,
                _ => 99,
            });
        Assert.Equal(50, model.RadiusPixels);
        Assert.Equal((1 - Math.Exp(-0.5)) / (1 - Math.Exp(-2)), prediction.DiscContrast, 0.005);
    }

    [Fact]
    public void Predict_SplitField_DrivesOnlyTheSubunitModel()
    {
        // Columns of subunits at k/3 σ have weight exp(−k²/18)/√(18π) and activation erf(√2 k), which sum to 0.428.
        var prediction = Predict(new(Round, 400, 4, Polarity.Off), (x, _) => Math.Sign(x));
        Assert.Equal(0, prediction.DiscContrast, 1e-5);
        Assert.Equal(0, prediction.LinearNonlinear, 1e-5);
        Assert.Equal(0.428, prediction.Subunit, 0.003);
    }

    [Fact]
    public void Predict_FieldTiltedUpAndRight_WeighsTheImagesTopRight()
    {
        // A Gaussian of correlation ρ = 0.6 has 2/π · asin ρ more of its volume in two quadrants than in the others.
        var prediction = Predict(new(new(default, 60, 30, 45), 500, 5, Polarity.On), (x, y) => Math.Sign(x * y));
        Assert.Equal(2 / Math.PI * Math.Asin(0.6), prediction.DiscContrast, 0.005);
        Assert.Equal(prediction.DiscContrast, prediction.LinearNonlinear, 0.02);
    }

    [Fact]
    public void Predict_RandomFieldsAndImages_MatchesPlainSums()
    {
        for (var seed = 0; seed < 8; seed++)
        {
            var random = new SeededRandom(seed);
            var field = new Gaussian2D(default, random.Uniform(50, 80), random.Uniform(35, 50), random.Uniform(0, 180));
            double umPerPixel = random.Uniform(5, 15),
                radius = random.Uniform(60, 130),
                sigma = field.SigmaUm / 6;
            var pixels = (
                from x in Enumerable.Range(-30, 61)
                from y in Enumerable.Range(-30, 61)
                select (X: x, Y: y)
            ).ToDictionary(pixel => pixel, _ => random.Uniform(-1, 1.4));
            var seen = pixels.Where(pixel => double.Hypot(pixel.Key.X, pixel.Key.Y) * umPerPixel <= radius).ToArray();
            var subunits = (
                from i in Enumerable.Range(-18, 37)
                from j in Enumerable.Range(-18, 37)
                let activation = double.Hypot(i, j) * 2 * sigma > radius + (6 * sigma)
                    ? 0
                    : seen.Sum(pixel => pixel.Value * Share(pixel.Key.X, i) * Share(pixel.Key.Y, j))
                select (Weight: field.Weight(new(2 * sigma * i, 2 * sigma * j)), Activation: activation)
            ).ToArray();
            var total = subunits.Sum(subunit => subunit.Weight);

            var prediction = Predict(new(field, 2 * radius, umPerPixel, Polarity.On), (x, y) =>
                pixels.GetValueOrDefault((x, y))
            );
            Assert.Equal(subunits.Sum(s => s.Weight * Math.Max(0, s.Activation)) / total, prediction.Subunit, 2e-4);
            Assert.Equal(
                Math.Max(0, subunits.Sum(s => s.Weight * s.Activation)) / total,
                prediction.LinearNonlinear,
                2e-4
            );

            double Share(int pixel, int subunit) => Below(pixel + 0.5, subunit) - Below(pixel - 0.5, subunit);

            double Below(double pixel, int subunit) =>
                MathNet.Numerics.SpecialFunctions.Erf(((pixel * umPerPixel / sigma) - (2 * subunit)) / Math.Sqrt(2))
                / 2;
        }
    }

    [Theory]
    [InlineData(19, 50)]
    [InlineData(101, 50)]
    [InlineData(60, 81)]
    public void Predict_PatchOverTheImagesEdge_Throws(int column, int row) =>
        Assert.Throws<ArgumentOutOfRangeException>(() =>
            new PatchModel(Round, 200, 5, Polarity.On).Predict(new float[Width * Height], Width, Height, column, row)
        );

    /// <summary>The image is given in pixels right of and above the patch's middle.</summary>
    private static PatchPrediction Predict(PatchModel model, Func<int, int, double> contrast) =>
        model.Predict(
            [.. Enumerable.Range(0, Width * Height).Select(i => (float)contrast((i % Width) - 55, 50 - (i / Width)))],
            Width,
            Height,
            55,
            50
        );
}
