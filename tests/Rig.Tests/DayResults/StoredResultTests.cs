using System.IO.Compression;
using Rig.Core;
using Rig.Operator.Reports;
using Rig.Recordings;
using Rig.Recordings.Days;
using Rig.Recordings.Export;
using Rig.Recordings.Figures;
using Rig.Recordings.Log;
using Rig.Recordings.Results;
using Rig.Stimuli.Scenes;
using Rig.Tests.Days;

namespace Rig.Tests.DayResults;

/// <summary>Results in logs that are written by hand, as format 1 has them or with exactly known numbers.</summary>
public sealed class StoredResultTests : IDisposable
{
    private static readonly StepStarted Step = new(Step: 0, Parent: -1, "spot", "{}");

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    [Long]
    public void FolderOfFormat1_OpensAsADay_ByItsLabels()
    {
        foreach (var (run, cell) in new[] { ("a", "c1"), ("b", "C1"), ("c", "c2"), ("d", ""), ("e", "") })
        {
            var sample = TestData.InRepository("tests/Rig.Tests/Samples/recording-v1.zip");
            ZipFile.ExtractToDirectory(sample, folder[$"day/{run}"]);
            Annotations.Append(folder[$"day/{run}"], Annotations.Make("cell", cell));
        }

        var cells = RigCli.Succeed("info", folder["day"], "--json").Json.Cells();

        Assert.Equal([2, 1, 1, 1], cells.Select(cell => cell.Items("groups")[0].Items("runs").Count));
        Assert.Equal(
            "c2",
            RigCli.Succeed("info", folder["day"], "--cell", "#2", "--json").Json.Cells()[0].Text("label")
        );
        Assert.Empty(RigCli.Succeed("fit", folder["day"], "--pool", "--json").Json.Items("pools"));
        RigCli.Succeed("report", folder["day"]);
        RigCli.Succeed("export", folder["day"], "--tables", folder["tables"]);
        Assert.Equal(5, RecordedDay.ReadCsv(folder["tables/runs.csv"]).Count);
    }

    [Fact]
    public void Fit_StoredWithNoGroup_TakesThatOfItsEpochs()
    {
        var recording = Run("a", Annotations.Make("group", "drug"), Step, Epoch(0), Fit(0, "", 1));

        Assert.Equal("drug", recording.Fits.Single().Group);
        Assert.False(recording.HasOutdatedResults(0));
    }

    [Fact]
    public void Fit_StoredOverTwoGroups_PassesForNeither()
    {
        LogRecord[] groups = [Annotations.Make("group", "control"), Annotations.Make("group from 1", "drug")];
        var recording = Run("a", [.. groups, Step, Epoch(0), Epoch(1), Fit(0, "", 1)]);

        Assert.Equal("control + drug", recording.Fits.Single().Group);
        Assert.Equal(["control", "drug"], recording.Groups);
        Assert.Contains(ReportText.Outdated, Report.Of(recording));
    }

    [Fact]
    public void Fit_WhoseGroupWasMisspelt_FollowsTheCorrection()
    {
        LogRecord[] run = [Annotations.Make("group", "drgu"), Step, Epoch(0), Fit(0, "drgu", 1)];

        Assert.Equal("drug", Run("a", [.. run, Annotations.Make("group", "drug")]).Fits.Single().Group);
    }

    [Fact]
    public void Refit_ByGroup_DropsTheFigureThatMixedThem()
    {
        var mixed = new FigureRecord(Step: 0, Unit: 0, new Figure("Raster", "", "", []));
        var recording = Run("a", Annotations.Make("group from 1", "drug"), Step, Epoch(0), Epoch(1), mixed);

        var refitted = recording.With(_ => true, [mixed, mixed with { Group = "drug" }], sorted: null);

        Assert.Equal(["", "drug"], refitted.Figures.Select(figure => figure.Group));
        Assert.False(refitted.HasOutdatedResults(0));
    }

    [Fact]
    public void Summary_OfTwoGroups_SaysWhoseNumberItGives()
    {
        var units = new UnitList([new Unit(0, 0, 0, 0, Good: true)]);
        var recording = Run("a", units, Step, Fit(0, "control", 0.2), Fit(0, "drug", 0.7));

        var unit = RecordingSummary.Of(recording).Units[0];

        Assert.Equal((0.7, "drug"), (unit.Nli, unit.NliGroup));
        Assert.Equal([("control", 0.2), ("drug", 0.7)], unit.ByGroup!.Select(one => (one.Group, one.Nli!.Value)));
    }

    [Fact]
    public void LatestFit_WithTooLittleData_DoesNotDisplaceAnAnswer()
    {
        var noResponse = Fit(0, "", 1) with { Step = 1, Verdict = "no-response" };
        var cutShort = Fit(0, "", 1) with { Step = 2, Verdict = "too-little-data" };
        Run("a", Step, Fit(0, "", 1), Step with { Step = 1 }, noResponse, Step with { Step = 2 }, cutShort);

        var latest = CellFit.LatestOf(Day.Open(folder["day"]).Cells[0]);

        Assert.Equal("no-response", Assert.Single(latest).Fit.Verdict);
    }

    [Fact]
    public void DayReport_OfHundredsOfUnits_ComparesTheSameUnitsAndStaysSmall()
    {
        // The drug silences units 0 to 199 and leaves the rest as they were, so both medians are those of 200 to 400.
        var control = Enumerable.Range(0, 401).Select(unit => Fit(unit, "control", unit)).ToList();
        var drug = control.Select(fit =>
            fit with
            {
                Group = "drug",
                Verdict = fit.Unit < 200 ? "no-response" : "good",
            }
        );
        Run("a", [Step, .. control, .. drug]);

        var page = DayReport.Of(Day.Open(folder["day"]));

        Assert.Contains("<td>401 of 401</td><td>201 of 401</td>", page);
        Assert.Contains("<td>nli</td><td>300 [250, 350]</td><td>300 [250, 350]</td>", page);
        Assert.InRange(page.Length, 0, 10_000);
    }

    [Fact]
    public void Recording_WithASorting_ReadsThatSortingsSpikes()
    {
        var recording = Run("a", SpikeBatch.Of([new Spike(10, 0, -50, 0)]));
        var sorted = new PhyFolder([new Spike(20, 0, -60, 7)], [new Unit(7, 0, 0, 0, Good: true)]);

        Assert.Equal(sorted.Spikes, recording.With(_ => true, [], sorted).ReadSpikes());
        Assert.Equal(10, recording.ReadSpikes().Single().Sample);
    }

    [Fact]
    public void Trials_WithKeysThatDifferOnlyInPunctuation_KeepEveryCondition()
    {
        var conditions = new Dictionary<string, object>
        {
            ["a-b"] = 1.0,
            ["a b"] = 2.0,
            ["a_b_2"] = 3.0,
        };
        var frames = FrameBatch.Of([new ShownFrame(0, Epoch: 0, Frame: 0, OnsetSample: 0, FrameMarks.None)]);
        TableFiles.Write(Run("a", Step, Epoch(0) with { Conditions = conditions }, frames), folder["tables"]);

        var trial = RecordedDay.ReadCsv(folder["tables/trials.csv"]).Single();

        Assert.Equal(["1", "2", "3"], [trial["condition_a_b"], trial["condition_a_b_3"], trial["condition_a_b_2"]]);
    }

    [Theory]
    [InlineData("a/b", "a-b")]
    [InlineData("..", "_")]
    [InlineData("NUL", "NUL_")]
    [InlineData("fits.csv", "fits-csv")]
    public void SafeName_OfAwkwardText_SuitsEveryFileSystem(string text, string expected) =>
        Assert.Equal(expected, SafeNames.Of(text));

    [Fact]
    public void SafeNames_OfRunsThatWouldClash_DifferInMoreThanCase()
    {
        Run("a b", Step);
        Run("A-B", Step);
        Run("pooled", Step);

        var names = SafeNames.OfRuns(Day.Open(folder["day"]));

        Assert.Equal(["a-b-2", "A-B", "pooled-2"], [names["a b"], names["A-B"], names["pooled"]]);
    }

    private static EpochQueued Epoch(int epoch) =>
        new(epoch, Step: 0, Scene.Blank(0.5), 0, 1, 0, new Dictionary<string, object>());

    private static FitRecord Fit(int unit, string group, double nli)
    {
        var values = new Dictionary<string, double> { ["nli"] = nli };
        var errors = new Dictionary<string, double>();
        return new FitRecord(0, FitRecord.NonlinearityModel, unit, FitRecord.Good, "", values, errors)
        {
            Group = group,
        };
    }

    private Recording Run(string name, params LogRecord[] records) => HandMadeRun.With(folder[$"day/{name}"], records);
}
