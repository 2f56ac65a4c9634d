using System.Net;
using System.Text.Json.Nodes;
using Rig.Core;
using Rig.Experiments;
using Rig.Operator.Reports;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.Plugins;

public sealed class PluginConsoleTests : IDisposable
{
    private const string Source = """
        public sealed record Total(double Spikes, double WindowMs);

        [Analysis("total", "Counts spikes.")]
        public sealed record TotalSpikes : IAnalysis
        {
            [Parameter("How long.", 1, 5000)] public double WindowMs { get; init; } = 100;

            public Findings Analyse(TrialSet set)
            {
                var findings = new Findings();
                var spikes = set.Trials.Sum(trial => trial.SpikeCount(0.Ms(), WindowMs.Ms(), 0));
                findings.Add("total", 0, Fit.Good(new Total(spikes, WindowMs), "counted"));
                findings.Show(new Figure("Our total", "x", "y", [Series.Points([(0, spikes)])]));
                return findings;
            }
        }

        [Protocol("ring", "Flashes a ring.")]
        public sealed record Ring : VisualProtocol
        {
            [Parameter("Its size.", 20, 500)] public double OuterUm { get; init; } = 200;
            public override Visual Draw() => new Annulus(10, OuterUm, 1);
        }
        """;

    private const string Attached = "[[analysis]]\nkind = \"total\"\nprotocols = [\"ring\"]\nwindow_ms = 300";

    private readonly TestLab lab = new();

    public void Dispose() => lab.Dispose();

    [Fact]
    [Long]
    public async Task Form_OfAPluginsProtocol_HasItsKeysAndThoseOfItsAnalysis()
    {
        using var rig = Serve();

        var offer = Assert.Single((await rig.Get("protocols")).AsArray(), offer => (string?)offer!["name"] == "ring")!;
        Assert.Equal(("protocol", "Flashes a ring."), ((string?)offer["kind"], (string?)offer["description"]));

        var form = await FormOf(rig, "ring");
        Assert.Equal(("200", "µm", "from 20 to 500"), DefaultUnitAndRange(form["outer_um"]));
        Assert.Contains("repeats", form.Keys);

        // The default in the form is the rig file's value, not the one in the plug-in's code.
        Assert.Equal(("300", "ms", "from 1 to 5000"), DefaultUnitAndRange(form["total.window_ms"]));
        Assert.DoesNotContain("total.window_ms", (await FormOf(rig, "spot")).Keys);

        // A page shows an error beside the input whose key is the error's place.
        var settings = new Dictionary<string, int> { ["total.window_ms"] = 0 };
        var refusal = await Assert.ThrowsAsync<HttpRequestException>(() =>
            rig.Post("check", new { name = "ring", settings })
        );
        Assert.Equal(HttpStatusCode.BadRequest, refusal.StatusCode);
        Assert.Equal("total.window_ms", (string?)JsonNode.Parse(refusal.Message)!["place"]);
    }

    [Fact]
    [Long]
    public async Task Start_WithAKeyOfAnAnalysis_StoresThatValueAndTheFit()
    {
        using var rig = Serve();
        var settings = new Dictionary<string, int>
        {
            ["outer_um"] = 321,
            ["repeats"] = 3,
            ["grey_ms"] = 600,
            ["total.window_ms"] = 700,
        };

        var job = await rig.Post(
            "start",
            new
            {
                name = "ring",
                settings,
                record = true,
            }
        );
        var outcome = await rig.Get($"runs/{job["id"]}");

        Assert.Equal("finished", (string?)outcome["outcome"]);
        var recording = Recording.Open(rig.Folder[$"recordings/{outcome["recording"]}"]);
        Assert.Equal(321, recording.All<EpochQueued>().First().Scene.Layers[0].Aperture.WidthUm.Values[0]);
        Assert.Equal("{\"window_ms\":700}", Assert.Single(recording.All<AnalysisAttached>()).ParametersJson);
        Assert.Equal("ours", Assert.Single(recording.Metadata.Plugins).Name);

        var trials = RecordedTrials.Read(recording).ToList();
        Assert.Equal(3, trials.Count);
        var fit = Assert.Single(recording.Fits, fit => fit.Model == "total");
        Assert.Equal(700, fit.Values["window_ms"]);
        Assert.Equal(trials.Sum(trial => trial.SpikeCount(0.Ms(), 700.Ms(), unit: 0)), fit.Values["spikes"]);

        Assert.Contains("Analysis total: window_ms 700", Report.Of(recording));
        var figures = (await rig.Get("state"))["figures"]!.AsArray();
        Assert.Contains(figures, figure => (string?)figure!["title"] == "Our total");
    }

    [Fact]
    public void Report_NamesPluginsAndLibraries_OnlyIfThereAreAny()
    {
        var plain = Report.Of(lab.Record("spot", lab.PatchRig(), "repeats=1"));
        Assert.DoesNotContain("Plug-ins", plain);
        Assert.DoesNotContain("Libraries", plain);
        Assert.DoesNotContain("No light was shown", plain);

        var plugin = lab.Plugin("ours", Source);
        var library = LabCode.Compile(lab.Folder["helpers.dll"], ["public static class Helpers;"]);
        var script = lab.Folder.Write("s.csx", "#r \"helpers.dll\"\nawait rig.Run(new Ring { Repeats = 1 });");
        var report = Report.Of(lab.Record(script, lab.PatchRig()));
        Assert.Contains($"Plug-ins: ours 0.0.0.0 ({TestLab.Sha256(plugin)[..12]})", report);
        Assert.Contains($"Libraries: helpers 0.0.0.0 ({TestLab.Sha256(library)[..12]})", report);
    }

    [Fact]
    [Long]
    public void Report_OfAnOffscreenStage_SaysThatNoLightWasShown()
    {
        RigCli.Succeed("init", lab.Folder.Root, "--plugin", "example");
        LabCode.Build(lab.Folder["plugins/example"]);

        var recording = lab.Record("example", "example", "repeats=1", "diameters_um=[100]");

        Assert.Contains("No light was shown.", File.ReadAllText(recording.Files.Report));
    }

    [Fact]
    [Long]
    public async Task Console_OfAnOffscreenStage_SaysThatNoLightIsShown()
    {
        using var rig = new ServedRig(folder =>
        {
            RigCli.Succeed("init", folder.Root, "--plugin", "example");
            LabCode.Build(folder["plugins/example"]);
            return "example";
        });

        Assert.True((bool)(await rig.Get("layout"))["offscreen"]!);
        var health = (await rig.Get("state"))["health"]!.AsArray();
        var stage = Assert.Single(health, check => (string?)check!["name"] == "Stage")!;
        Assert.Equal(("offscreen: no light", false), ((string?)stage["value"], (bool)stage["good"]!));
    }

    private static async Task<Dictionary<string, JsonNode>> FormOf(ServedRig rig, string name)
    {
        var parameters = (await rig.Get($"protocols/{name}"))["parameters"]!.AsArray();
        return parameters.ToDictionary(parameter => (string)parameter!["key"]!, parameter => parameter!);
    }

    private static (string?, string?, string?) DefaultUnitAndRange(JsonNode parameter) =>
        ((string?)parameter["default"], (string?)parameter["unit"], (string?)parameter["range"]);

    private ServedRig Serve()
    {
        var plugin = lab.Plugin("ours", Source);
        return new ServedRig(folder =>
        {
            Directory.CreateDirectory(folder["plugins/ours"]);
            File.Copy(plugin, folder["plugins/ours/ours.dll"]);
            return SmallPatchRig.Write(folder, simulation: $"off_centre_um = 25\nlate_frame_share = 0\n{Attached}");
        });
    }
}
