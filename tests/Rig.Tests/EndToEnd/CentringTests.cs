using System.Text.Json.Nodes;
using MathNet.Numerics.Statistics;
using Rig.Core;
using Rig.Core.Generators;
using Rig.Recordings.Log;

namespace Rig.Tests.EndToEnd;

public class CentringTests
{
    private const string Realistic = "tissue = 'realistic'\noff_centre_um = 150\n";

    [Theory]
    [Long]
    [InlineData("linear", 7)]
    [InlineData("subunit", 10)]
    public void Centring_RealisticCells_IsCloseAndAsGoodAsItSays(string kind, double mostMedianUm)
    {
        var errorsUm = new List<double>();
        var standardScores = new List<double>();
        for (var seed = 1; seed <= 6; seed++)
        {
            using var cell = new PatchedCellRuns(seed, $"{Realistic}kinds = ['{kind}']", umPerPx: 12);
            var found = cell.Run("centre-split-field");
            Assert.InRange(cell.Seconds, 10, 40.01);

            var miss = PositionOf(found) - cell.Position;
            errorsUm.Add(miss.DistanceTo(default));
            standardScores.Add(miss.X / (double)found["error_x_um"]!);
            standardScores.Add(miss.Y / (double)found["error_y_um"]!);
        }

        Assert.InRange(errorsUm.Median(), 0, mostMedianUm);
        Assert.InRange(standardScores.RootMeanSquare(), 0.25, 1.8);
    }

    [Fact]
    [Long]
    public void Centring_RealisticCellInVoltageClamp_FindsItByItsCharge()
    {
        using var cell = new PatchedCellRuns(seed: 1, Realistic, "voltage-clamp", umPerPx: 12);
        var found = cell.Run("centre-split-field");
        Assert.InRange(PositionOf(found).DistanceTo(cell.Position), 0, 18);
    }

    [Fact]
    [Long]
    public void Centring_CellAnswersBothSignsAlike_FindsItWithGatedFlicker()
    {
        using var cell = new PatchedCellRuns(seed: 1, "kinds = ['on-off']", umPerPx: 12);
        var found = cell.Run("centre-split-field", "longest_s=60");
        Assert.InRange(PositionOf(found).DistanceTo(cell.Position), 0, 20);
    }

    [Fact]
    [Long]
    public void Centring_CellPrefersADirection_GivesNoCentreAndSaysWhy()
    {
        using var cell = new PatchedCellRuns(seed: 1, "kinds = ['direction-selective']", umPerPx: 12);
        var found = cell.Run("centre-split-field");
        Assert.Null(found["position"]);
        Assert.Contains("prefers one direction", cell.Fit("centre").Reason);
    }

    [Fact]
    [Long]
    public void Centring_RealisticCellIgnoresLight_GivesNoResponse()
    {
        using var cell = new PatchedCellRuns(seed: 1, $"{Realistic}kinds = ['unresponsive']", umPerPx: 12);
        var found = cell.Run("centre-split-field");
        Assert.Equal("no-response", (string?)found["outcome"]);
        Assert.Null(found["position"]);
    }

    [Fact]
    [Long]
    public void Centring_OnAnArray_FindsOneOfItsCells()
    {
        using var folder = new TempFolder();
        var recording = SmallRig.Run(folder, "centre-split-field", SmallRig.Write(folder, "kinds = 'linear'"));

        // The cells are about 300 µm apart.
        var position = PositionOf(JsonNode.Parse(recording.All<StepEnded>().Last().ResultJson)!);
        var cells = SmallRig.Truth(recording).Cells;
        Assert.InRange(cells.Min(cell => position.DistanceTo(new PointUm(cell.XUm, cell.YUm))), 0, 12);
    }

    [Theory]
    [Long]
    [InlineData("mouse")]
    [InlineData("marmoset")]
    public void Centring_ModelsOfRealCells_HasHonestErrors(string species)
    {
        var random = new SeededRandom(7);
        var cells = RecordedSubunitCell.Read(TestData.Real("subunit-cells"), species);
        var errorsUm = new List<double>();
        var isCovered = new List<bool>();

        // Every fourth cell was looked at while the search was tuned.
        var untuned = cells.Where((_, index) => index % 4 == 2).ToList();
        foreach (var cell in untuned)
        {
            var centroid = new PointUm(random.Uniform(-100, 100), random.Uniform(-100, 100));
            if (cell.Centre(centroid, random) is not { } fit)
                continue;

            var miss = new PointUm(fit.XUm.Value, fit.YUm.Value) - centroid;
            errorsUm.Add(miss.DistanceTo(default));
            isCovered.Add(Math.Abs(miss.X) < 1.96 * fit.XUm.StandardError);
            isCovered.Add(Math.Abs(miss.Y) < 1.96 * fit.YUm.StandardError);
        }

        var coverage = isCovered.Average(each => each ? 1.0 : 0);
        TestContext.Current.TestOutputHelper?.WriteLine(
            $"{errorsUm.Count} of {untuned.Count} {species} cells: median {errorsUm.Median():0.0} µm, "
                + $"95th percentile {errorsUm.Percentile(95):0.0} µm, {coverage:P0} within 1.96 SE"
        );
        Assert.InRange(errorsUm.Count, 0.4 * untuned.Count, untuned.Count);
        Assert.InRange(errorsUm.Median(), 0, 12);
        Assert.InRange(coverage, 0.85, 1);
    }

    private static PointUm PositionOf(JsonNode result) =>
        new((double)result["position"]!["x"]!, (double)result["position"]!["y"]!);
}
