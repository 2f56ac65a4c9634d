using System.Net;
using System.Text.Json.Nodes;
using Rig.Recordings;
using Rig.Recordings.Days;
using Rig.Tests.Plugins;
using static Rig.Tests.Operator.ConsoleJson;

namespace Rig.Tests.Operator;

/// <summary>What is known stays with its cell, through the console's API.</summary>
public class ConsoleCellTests
{
    /// <summary>
    /// A protocol that reports a field at once, where noise would need a minute on the wall clock, and an analysis that
    /// gives back the field that it was handed.
    /// </summary>
    private const string MappingSource = """
        using Rig.Models.Fields;

        [Protocol("map", "Maps.")]
        public sealed record Map : Protocol<int>
        {
            protected override async Task<int> Run(Experiment rig)
            {
                await rig.Present(new Spot(200, 1).For(100.Ms()), tail: 100.Ms());
                var field = new ReceptiveField
                {
                    Shape = new Gaussian2D(new PointUm(12, -8), 60, 50, AngleDeg: 20),
                    DiameterUm = new Estimate(220, StandardError: 5),
                    CentreErrorUm = 3,
                    Polarity = Polarity.On,
                    PeakLagSeconds = 0.05,
                    PeakZ = 20,
                    MapGrid = new CheckGrid(Columns: 1, Rows: 1, 220, Centre: default),
                    Map = [1],
                    TimeCourse = [1],
                    FrameSeconds = 1.0 / 60,
                };
                var findings = new Findings();
                findings.Add("field", unit: 0, Fit.Good(field, "It was given."));
                rig.Report(findings);
                return 0;
            }
        }

        public sealed record Seen(double XUm);

        [Analysis("seen", "Needs a field.")]
        public sealed record SeenField : IAnalysis
        {
            public Findings Analyse(TrialSet set)
            {
                var findings = new Findings();
                findings.Add("seen", 0, Fit.Good(new Seen(set.Known.Of<ReceptiveField>(0)!.Centre.X), "known"));
                return findings;
            }
        }
        """;

    [Fact]
    [Long]
    public async Task MappedCell_ThroughAChangedLabelAKillAndARefit_KeepsItsFieldToItself()
    {
        using var lab = new TestLab();
        var plugin = lab.Plugin("maps", MappingSource);
        using var rig = new ServedRig(folder =>
        {
            Directory.CreateDirectory(folder["plugins/maps"]);
            File.Copy(plugin, folder["plugins/maps/maps.dll"]);
            const string attached = "[[analysis]]\nkind = 'seen'\nprotocols = ['spot']";
            return SmallPatchRig.Write(folder, simulation: attached, umPerPx: 12);
        });
        await rig.Label("cell", "c1");
        await rig.Run("set-amplifier", new { mode = "voltage-clamp", holding_mv = -45 }, record: false);
        Assert.Equal("", (string?)(await rig.Run("map"))["reason"]);
        await rig.Until(state => state["figures"]!.AsArray().Count > 0);
        var mapped = await rig.MoveCentre(30, -20);
        var field = Assert.Single(mapped["fields"]!.AsArray())!.ToJsonString();
        await rig.Post("target", new { unit = (int?)null, channel = 1 });

        var next = await rig.Label("cell", "c2");
        Assert.Equal((2, "c2"), next.Cell());
        Assert.Equal((0, 0), next.Centre());
        Assert.Equal((0, 0), ((int?)next["target"], (int)next["channel"]!));
        Assert.Empty(next["fields"]!.AsArray());
        Assert.Empty(next["figures"]!.AsArray());

        var back = await rig.Label("cell", "c1");
        Assert.Equal((30, -20), back.Centre());
        Assert.Null(back["target"]);
        Assert.Equal(field, back["fields"]![0]!.ToJsonString());
        Assert.Equal(0, (int?)(await rig.Post("undo"))["target"]);

        rig.Restart();
        var resumed = await rig.Get("state");
        Assert.Equal((1, "c1"), resumed.Cell());
        Assert.Equal((30, -20), resumed.Centre());
        Assert.Equal(field, resumed["fields"]![0]!.ToJsonString());
        Assert.Equal("voltage-clamp", (string?)resumed["amplifiers"]![0]!["mode"]);
        Assert.Equal(-45, (double)resumed["amplifiers"]![0]!["holding"]!);

        // A run that only inherited the field is fitted again away from its day.
        var inheriting = await rig.Run(
            "spot",
            new
            {
                repeats = 3,
                flash_ms = 100,
                grey_ms = 100,
            }
        );
        rig.Kill();
        Directory.Move(rig.RunFolder(inheriting), rig.Folder["alone"]);
        var refits = lab.Succeed("fit", rig.Folder["alone"], "--json").Json["fits"]!.AsArray();
        Assert.Equal(12, (double)refits.Single(fit => (string?)fit!["model"] == "seen")!["values"]!["x_um"]!);
    }

    [Fact]
    [Long]
    public async Task NewCell_GetsItsOwnNotesAndRuns_AndACorrectionMovesNothing()
    {
        using var rig = new ServedRig(LightRig);
        await rig.Label("cell", "c09");
        var first = await rig.Run("spot", OneSpot);
        Assert.Equal((2, "c10"), (await rig.Post("cells/new")).Cell());
        await rig.Post("notes", new { text = "a large soma" });
        await rig.MoveCentre(10, 20);
        var second = await rig.Run("spot", OneSpot);

        Assert.Empty(Recording.Open(rig.RunFolder(first)).Annotations.Notes);
        Assert.Equal("a large soma", Recording.Open(rig.RunFolder(second)).Annotations.Notes.Single().Text);

        var corrected = await rig.Post("cells/2/labels", new { subject = "cell", text = "parasol" });
        Assert.Equal((2, "parasol"), corrected.Cell());
        Assert.Equal((10, 20), corrected.Centre());
        var listed = (await rig.Get("recordings")).AsArray();
        Assert.Equal([(2, "parasol"), (1, "c09")], listed.Select(entry => entry!.Cell()));
        Assert.Equal("parasol", (string?)(await rig.Get($"recordings/{second["recording"]}"))["labels"]!["cell"]);

        Assert.Equal((0, 0), (await rig.Post("cells/1/select")).Centre());
        var cells = await rig.Get("cells");
        Assert.Equal(["true", "false"], cells.Texts("cells", "current"));
        Assert.Equal(["1", "1"], cells.Texts("cells", "runs"));

        var report = await rig.Http.GetStringAsync("day/report", TestContext.Current.CancellationToken);
        Assert.Contains("a large soma", report);
        Assert.Contains($"href=\"/recordings/{second["recording"]}/report\"", report);

        await Refused(HttpStatusCode.NotFound, "no cell number 7", rig.Post("cells/7/select"));
        await Refused(HttpStatusCode.BadRequest, "already has a cell", rig.Post("cells/new", new { label = "C09" }));
        var group = new { subject = "group", text = "drug" };
        await Refused(HttpStatusCode.BadRequest, "one of animal", rig.Post("cells/1/labels", group));
        await Refused(HttpStatusCode.BadRequest, "no such change", rig.Post("undo"));
    }

    [Fact]
    [Long]
    public async Task Changes_AreListedWithTheirConditions_AndUndoneOnlyBetweenRuns()
    {
        using var rig = new ServedRig(LightRig);
        await rig.Label("cell", "c1");
        await rig.Label("group", "drug");
        await rig.MoveCentre(10, 0);
        var run = await rig.StartEndless();
        await rig.MoveCentre(40, 0);
        foreach (var command in new[] { "undo", "redo", "cells/new", "cells/1/select" })
            await Refused(HttpStatusCode.Conflict, "light-steps is running", rig.Post(command));
        await rig.Post("stop");
        await rig.Get(run);

        var known = await rig.Get("cells");
        Assert.Equal(["moved the centre", "light-steps"], known.Texts("changes", "source"));
        Assert.Equal(["drug", "drug"], known.Texts("changes", "group"));
        Assert.Equal((10, 0), (await rig.Post("undo")).Centre());
        Assert.Equal((0, 0), (await rig.Post("undo")).Centre());
        var last = new { change = (int)known["changes"]![1]!["change"]! };
        Assert.Equal((40, 0), (await rig.Post("redo", last)).Centre());
        Assert.Equal(["true", "false"], (await rig.Get("cells")).Texts("changes", "undone"));

        // A label that is changed during a run takes that run, and not the cell's centre, to the other cell.
        run = await rig.StartEndless();
        Assert.True((await rig.Label("cell", "c2")).Says("journal", "This run now belongs to cell 'c2'"));
        await rig.Post("stop");
        await rig.Get(run);
        Assert.Equal((0, 0), (await rig.Get("state")).Centre());
        Assert.Equal([("c1", 1), ("c2", 1)], Day.Open(rig.Day).Cells.Select(cell => (cell.Name, cell.Runs.Count)));
    }

    [Fact]
    [Long]
    public async Task LiveFigures_OfTwoGroups_AreApartAndFollowARejection()
    {
        using var rig = new ServedRig(LightRig);
        await rig.Label("group", "control");
        var spots = new
        {
            repeats = 1000,
            flash_ms = 100,
            grey_ms = 100,
        };
        var job = await rig.Post(
            "start",
            new
            {
                name = "spot",
                settings = spots,
                record = true,
            }
        );
        await rig.Until(state => GroupsOfRaster(state) is ["control"]);
        await rig.Label("group", "drug");
        var both = await rig.Until(state => GroupsOfRaster(state) is ["control", "drug"]);

        var path = $"recordings/{both["recording"]}";
        var epochs = (await rig.Get(path))["epochs"]!.AsArray();
        foreach (var epoch in epochs.Where(epoch => (string?)epoch!["group"] == "control"))
            await rig.Post($"{path}/annotations", new { subject = $"epoch {epoch!["epoch"]}", text = "reject" });
        await rig.Until(state => GroupsOfRaster(state) is ["drug"]);

        await rig.Post("stop");
        Assert.Equal("stopped", (string?)(await rig.Get($"runs/{job["id"]}"))["outcome"]);
    }

    private static string[] GroupsOfRaster(JsonNode state)
    {
        var rasters = state["figures"]!.AsArray().Where(figure => (string?)figure!["title"] == "Raster").ToList();
        Assert.True(rasters.DistinctBy(figure => (int)figure!["row"]!).Count() <= 1);
        return [.. rasters.Select(figure => (string)figure!["group"]!)];
    }
}
