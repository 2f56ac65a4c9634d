using System.Text.Json.Nodes;
using Rig.Experiments.Live;
using Rig.Recordings;
using Rig.Recordings.Days;
using Rig.Recordings.Log;
using Rig.Signals.Detection;
using Rig.Tests.DayResults;

namespace Rig.Tests.Selection;

/// <summary>A move, a rejection and a merge in the middle of a step, through the command and the API.</summary>
[Long]
public sealed class MidRunCommandTests
{
    [Fact]
    public void Noise_CentreMovedByAScript_PutsTheFieldWhereTheCellIsLiveAndAfterwards()
    {
        using var folder = new TempFolder();
        var script = folder.Write(
            "move.csx",
            """
            rig.TrialTaken += stretch =>
            {
                if (stretch.EndSeconds > 30)
                    rig.MoveCentre(new PointUm(156, -96));
            };
            await rig.Run(new CheckerboardNoise { DurationS = 150 });
            """
        );

        var recording = SmallRig.Run(folder, script, SmallPatchRig.Write(folder, umPerPx: 12));

        var field = recording.Fit("receptive-field");
        Assert.InRange(field.ErrorUm(SmallRig.Truth(recording).Cells[0]), 0, 25);
        Assert.Matches("3[0-2] of 150 s were left out for a move of the centre", field.Reason);
        var refitted = Refit(recording, "receptive-field");
        Assert.Equal(field.Values["x_um"], refitted.Value("x_um"), tolerance: 1e-3);
    }

    [Fact]
    public async Task Series_EpochRejectedThroughTheApi_LeavesItOutOfTheLiveFit()
    {
        using var rig = new ServedRig(folder => SmallPatchRig.Write(folder, umPerPx: 12));
        var settings = new
        {
            repeats = 2,
            flash_ms = 100,
            grey_ms = 100,
        };
        var job = await rig.Post(
            "start",
            new
            {
                name = "expanding-spots",
                settings,
                record = true,
            }
        );

        // The pause keeps the step from ending first, however slow this test is.
        var state = await rig.Until(now => now["recording"] is not null && $"{now["step"]}".Contains("trial"));
        await rig.Post("pause");
        await rig.Post($"recordings/{state["recording"]}/annotations", new { subject = "epoch 0", text = "reject" });
        await rig.Post("resume");
        Assert.Equal("finished", (string?)(await rig.Get($"runs/{job["id"]}"))["outcome"]);

        var recording = Recording.Open(Assert.Single(rig.RunFolders));
        var reason = recording.Fit("area-summation").Reason;
        Assert.Contains("1 of 26 trials were left out as rejected", reason);
        Assert.Equal(reason, Refit(recording, "area-summation").Text("reason"));
    }

    [Fact]
    public void Search_WhoseUnitTheSorterMerges_GoesOnUnderTheOlderId()
    {
        using var day = new RecordedDay(folder => SmallRig.Write(folder, "kinds = 'linear'"));
        day.Run("map", "checkerboard-noise --set duration_s=30 --cell p1");
        var mapped = Recording.Open(day["map"]);
        var field = mapped
            .Fits.Where(fit => fit is { Model: "receptive-field", Verdict: FitRecord.Good })
            .MaxBy(fit => fit.Values["peak_z"])!;
        var twin = AddTwinOf(field.Unit, mapped, day);

        var centre = FormattableString.Invariant($"centre=[{field.Values["x_um"]},{field.Values["y_um"]}]");
        day.Run("search", $"find-size --set unit={twin} --set {centre} --set error_share=0.001 --set longest_s=30");

        var search = Recording.Open(day["search"]);
        Assert.Equal(field.Unit, search.MergedInto[twin]);
        Assert.Equal(twin, search.All<Choice>().First().Unit);
        Assert.Equal("time-spent", JsonNode.Parse(search.All<StepEnded>().Single().ResultJson)!.Text("outcome"));
        var size = search.Fit("area-summation");
        Assert.Equal((field.Unit, FitRecord.Good), (size.Unit, size.Verdict));
    }

    private static JsonNode Refit(Recording recording, string model) =>
        RigCli
            .Succeed("fit", recording.Files.Folder, "--json")
            .Json.Items("fits")
            .Single(fit => fit.Text("model") == model);

    /// <summary>Splits a unit in two among the day's saved units, as a sorter may, and gives the newer id.</summary>
    private static int AddTwinOf(int unit, Recording recording, RecordedDay day)
    {
        var path = new DayLayout(day.Folder).Units(cell: 1);
        var format = new SnapshotFormat(recording.Metadata.Acquisition, new DetectorOptions());
        var snapshot = format.Read(File.ReadAllBytes(path));
        var learnt = snapshot.Sorted!;
        var twin = learnt.Units.Single(known => known.Id == unit) with { Id = learnt.NextId };
        var split = learnt with { Units = [.. learnt.Units, twin], NextId = twin.Id + 1 };
        File.WriteAllBytes(path, format.Write(snapshot with { Sorted = split }));
        return twin.Id;
    }
}
