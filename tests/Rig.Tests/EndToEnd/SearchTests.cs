using System.Text.Json.Nodes;
using Rig.Core;
using Rig.Recordings.Log;

namespace Rig.Tests.EndToEnd;

public class SearchTests
{
    [Theory]
    [InlineData(1, "cell-attached", "kinds = ['linear']", 220, 40)]
    [InlineData(2, "voltage-clamp", "", 220, 40)]
    // Beyond the first range, but not so near the display's edge that the field is cut off and the null moves.
    [InlineData(4, "cell-attached", "kinds = ['linear']\noffset = [-130, 0]\noff_centre_um = 25", 80, 80)]
    public void CentringFindsTheCell(int seed, string mode, string simulation, int rangeUm, int longestS)
    {
        using var cell = new PatchedCellRuns(seed, simulation, mode);
        var found = cell.Run("centre-split-field", $"range_um={rangeUm}", $"longest_s={longestS}")["position"]!;
        Assert.InRange(cell.Position.DistanceTo(new PointUm((double)found["x"]!, (double)found["y"]!)), 0, 10);
        Assert.InRange(cell.Seconds, 5, longestS);

        // A stimulus that had late frames is shown again with no new choice.
        Assert.Equal(
            Rig.Experiments.RecordedTrials.Read(cell.Last).Count(trial => trial.Faults == default) + 1,
            cell.Last.All<Choice>().Count(choice => choice.Reason.Length > 0)
        );
    }

    [Fact]
    public void AScriptCallsTheSearches()
    {
        using var cell = new PatchedCellRuns(1, "kinds = ['linear']");
        cell.Run(
            cell.Write(
                "find.csx",
                """
                var centre = await rig.Run(new CentreSplitField { ErrorUm = 8 });
                var size = await rig.Run(new FindSize { LongestS = 15 });
                await rig.Present(new Spot(size.CentreUm.Value.Value, 1).For(100.Ms()));
                """
            )
        );
        var spot = cell.Last.All<EpochQueued>().Last().Scene.Layers[0];
        Assert.InRange(cell.Position.DistanceTo(new PointUm(spot.XUm.At(0), spot.YUm.At(0))), 0, 25);
    }

    [Fact]
    public void CentringOfAnAwkwardCellIsAsGoodAsItSays()
    {
        using var cell = new PatchedCellRuns(3, "elongation = 2\nunevenness = 0.2\nadaptation = 0.5\nrate_drift = 0.3");
        var found = cell.Run("centre-split-field", "longest_s=60");
        foreach (var (axis, truth) in new[] { ("x", cell.Position.X), ("y", cell.Position.Y) })
        {
            Assert.InRange((double)found[$"error_{axis}_um"]!, 1, cell.Truth.DiameterUm / 8);
            Assert.Equal(truth, (double)found["position"]![axis]!, 3 * (double)found[$"error_{axis}_um"]!);
        }
    }

    [Theory]
    [InlineData("centre-split-field", "kinds = ['unresponsive']", "no-response", "position")]
    [InlineData("centre-split-field", "cells_lost_at_s = 8", "cell-lost", "position")]
    [InlineData("find-size", "kinds = ['unresponsive']", "no-response", "centre_um")]
    [InlineData("tailored-images", "cells_lost_at_s = 8", "cell-lost", "gain")]
    [InlineData("iso-response", "kinds = ['unresponsive']", "no-response", "rectification")]
    [InlineData("model-duel", "", "no-response", "winner")]
    public void ASearchWithNoAnswerSaysSo(string search, string simulation, string outcome, string answer)
    {
        using var cell = new PatchedCellRuns(1, simulation);
        var result = cell.Run(search);
        Assert.Equal(outcome, (string?)result["outcome"]);
        Assert.Null(result[answer]);
        Assert.Contains(cell.Last.All<Note>(), note =>
            note.Kind == NoteKind.Warning && note.Text.Contains(outcome == "cell-lost" ? "is lost" : "no response")
        );
    }

    [Theory]
    [Long]
    [InlineData("linear", 1)]
    [InlineData("subunit", 2)]
    public void OnePlanCharacterisesACell(string kind, int seed)
    {
        using var cell = new PatchedCellRuns(seed, $"kinds = ['{kind}']");
        var gain = cell.Run(TestData.InRepository("stimuli/characterise-cell.toml"))["gain"]!;
        if (kind == "subunit")
            Assert.InRange(Z(gain), 3, double.MaxValue);
        else
            Assert.InRange(Z(gain), double.MinValue, 3);
        Assert.InRange(cell.Fit("area-summation").Values["centre_diameter_um"] / cell.Truth.DiameterUm, 0.7, 1.3);
        Assert.Equal("good", cell.Fit("contrast-response").Verdict);
        Assert.InRange(cell.Seconds, 60, 300);
    }

    [Fact]
    public void PairsOfEqualMeanShowSubunits()
    {
        using var cell = new PatchedCellRuns(2, "off_centre_um = 25");
        cell.Run("health-check", "duration_s=0.1");
        string[] settings = [cell.Centred, $"polarity={cell.Truth.Polarity}", "choice=pairs", "error_share=0"];
        Assert.InRange(Z(cell.Run("tailored-images", settings)["gain"]!), 3, double.MaxValue);
    }

    // Tiles (1, −½), blurred by the subunits' 12 µm and rectified, give this cell's centre a mean of 0.39, and its
    // surround takes 0.075 off. Tiles (1, 0) give 0.5 − 0.15. So a subunit cell's index is 2 × 0.315 / 0.35 − 1.
    [Theory]
    [Long]
    [InlineData("linear", 0)]
    [InlineData("subunit", 0.8)]
    public void ContoursGiveTheRectification(string kind, double expected)
    {
        using var cell = new PatchedCellRuns(3, $"kinds = ['{kind}']");
        cell.Run("health-check", "duration_s=0.1");
        Assert.Equal(
            expected,
            (double)
                cell.Run("iso-response", cell.Centred, "index_error=0.03", "longest_s=900")["rectification"]!["value"]!,
            0.35
        );
    }

    [Theory]
    [Long]
    [InlineData("subtractive")]
    [InlineData("divisive")]
    public void ADuelNamesTheTrueModelAtTheNoisesContrast(string kind)
    {
        using var cell = new PatchedCellRuns(1, $"kinds = ['{kind}']", umPerPx: 24);
        var plan = cell.Write(
            "duel.toml",
            "[[step]]\nprotocol = 'full-field-noise'\nrepeats = 6\n[[step]]\nprotocol = 'model-duel'"
        );
        Assert.Equal(kind, (string?)cell.Run(plan)["winner"]);
        var shown = cell
            .Last.All<EpochQueued>()
            .Skip(1)
            .Select(epoch => epoch.Scene.Layers[0].Contrast.Values)
            .ToList();
        Assert.InRange(shown.Count, 8, 28);
        Assert.All(shown, values => Assert.Equal(0.3, Math.Sqrt(values.Average(value => value * value)), 0.003));
        Assert.All(shown, values => Assert.InRange(values.Max(Math.Abs), 0.5, 1));
    }

    [Fact]
    public void FeedbackHoldsAFiringRate()
    {
        using var cell = new PatchedCellRuns(2, "off_centre_um = 25");
        cell.Run(TestData.InRepository("stimuli/07-feedback.csx"));
        var lastSample = cell.Last.Frames.Last(frame => frame.Epoch == 0).OnsetSample;
        Assert.InRange(
            cell.Last.ReadSpikes().Count(spike => spike.Sample < lastSample && spike.Sample > lastSample - 100_000)
                / 10.0,
            22,
            28
        );
        Assert.True(cell.Last.All<LiveChange>().Count() > 600);
    }

    [Fact]
    [Long]
    public void AnArrayIsMappedAndThenSearchedAllAtOnce()
    {
        using var folder = new TempFolder();
        var plan = folder.Write(
            "array.toml",
            """
            [[step]]
            protocol = "adaptive-noise"
            centre_error_um = 6
            [[step]]
            protocol = "population-images"
            image_count = 80
            size_px = 128
            grey_ms = 300
            longest_s = 100
            [[step]]
            protocol = "iso-response"
            all_cells = true
            separation_um = 320
            longest_s = 100
            """
        );
        var recording = SmallRig.Run(folder, plan, SmallRig.Write(folder));
        JsonNode Result(string name) =>
            JsonNode.Parse(
                recording
                    .All<StepEnded>()
                    .Single(end => end.Step == recording.All<StepStarted>().Single(step => step.Protocol == name).Step)
                    .ResultJson
            )!;
        Assert.Equal("precise", (string?)Result("adaptive-noise")["outcome"]);
        Assert.InRange((double)Result("adaptive-noise")["check_um"]!, 80, 130);
        Assert.Contains(recording.All<Choice>(), choice =>
            choice.Reason.StartsWith("They best separate", StringComparison.Ordinal)
        );
        int GoodFits(string model) => recording.Fits.Count(fit => fit.Model == model && fit.Verdict == "good");
        Assert.InRange(GoodFits("image-spatial-contrast"), 4, int.MaxValue);
        Assert.InRange(GoodFits("iso-response"), 3, int.MaxValue);
        Assert.Contains(recording.All<EpochQueued>(), epoch => epoch.Scene.Layers.Count > 1);
    }

    private static double Z(JsonNode estimate) => (double)estimate["value"]! / (double)estimate["standard_error"]!;
}
