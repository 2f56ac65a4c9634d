using MathNet.Numerics.Statistics;
using Rig.Recordings.Log;
using Rig.Tests.Selection;

namespace Rig.Tests.EndToEnd;

public class RealisticSearchTests
{
    private const string Realistic = "tissue = 'realistic'\noff_centre_um = 150\n";

    [Fact]
    [Long]
    public void FindSize_BurstingCells_AnswersForNearlyAll()
    {
        var ratios = new List<double>();
        for (var seed = 1; seed <= 8; seed++)
        {
            using var cell = new PatchedCellRuns(seed, $"{Realistic}kinds = ['subunit']", umPerPx: 12);
            cell.Run("health-check", "duration_s=0.1");
            if (cell.Run("find-size", cell.Centred)["centre_um"] is { } found)
                ratios.Add((double)found["value"]! / cell.Truth.DiameterUm);
        }

        Assert.InRange(ratios.Count, 6, 8);
        Assert.InRange(ratios.Median(), 0.7, 1.35);
    }

    [Fact]
    [Long]
    public void AdaptiveNoise_FirstChecksLeaveTheShapeOpen_GoesOnAndMapsTheCell()
    {
        using var cell = new PatchedCellRuns(seed: 1, "kinds = ['linear']\nfield_diameter_um = 120", umPerPx: 12);
        var found = cell.Run("adaptive-noise", "first_check_um=192", "longest_s=90");

        var rough = cell.Last.Fits.First(fit => fit.Model == FitRecord.ReceptiveFieldModel);
        Assert.Equal("too-little-data", rough.Verdict);
        Assert.Equal(cell.Position.X, (double)found["position"]!["x"]!, tolerance: 25);
        Assert.Equal(cell.Position.Y, (double)found["position"]!["y"]!, tolerance: 25);
    }

    [Fact]
    [Long]
    public void ShiftedNoise_GaussianFields_GivesTheirSizesAndHonestErrors()
    {
        var ratios = new List<double>();
        var scores = new List<double>();
        for (var seed = 1; seed <= 5; seed++)
        {
            using var cell = new PatchedCellRuns(seed, "kinds = ['linear']", umPerPx: 12);
            cell.Run("shifted-noise", "check_um=144", "duration_s=40");
            var field = cell.Fit(FitRecord.ReceptiveFieldModel);
            ratios.Add(field.Values["diameter_um"] / cell.Truth.DiameterUm);
            scores.Add(field.ErrorUm(cell.Truth) / field.Values["centre_error_um"]);
        }

        // The blur of these checks alone would make the fields half as wide again.
        Assert.InRange(ratios.Median(), 0.8, 1.2);
        Assert.InRange(scores.RootMeanSquare(), 0.25, 2);
    }

    [Fact]
    [Long]
    public void ShiftedNoise_CellIgnoresLight_GivesNoField()
    {
        using var cell = new PatchedCellRuns(seed: 1, "kinds = ['unresponsive']", umPerPx: 12);
        cell.Run("shifted-noise", "duration_s=40");
        Assert.Equal("no-response", cell.Fit(FitRecord.ReceptiveFieldModel).Verdict);
    }
}
