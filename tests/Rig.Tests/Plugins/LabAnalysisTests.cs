using System.Text.Json.Nodes;
using Rig.Core;
using Rig.Experiments;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.Plugins;

public sealed class LabAnalysisTests : IDisposable
{
    private const string Source = """
        public sealed record Total(double Spikes, int Trials);

        [Analysis("total", "Counts spikes.")]
        public sealed record TotalSpikes : IAnalysis
        {
            [Parameter("How long.", 1, 5000)] public double WindowMs { get; init; } = 100;

            public Findings Analyse(TrialSet set) => Count(set, WindowMs, "total");

            public static Findings Count(TrialSet set, double windowMs, string model)
            {
                var findings = new Findings();
                var spikes = set.Trials.Sum(trial => trial.SpikeCount(0.Ms(), windowMs.Ms(), 0));
                findings.Add(model, 0, Fit.Good(new Total(spikes, set.Trials.Count), "counted"));
                findings.Show(new Figure($"Our {model}", "x", "y", [Series.Points([(0, spikes)])]));
                return findings;
            }
        }

        [Protocol("ring", "A ring with its own analysis.")]
        public sealed record Ring : VisualProtocol
        {
            [Parameter("Its size.", 1, 500)] public double OuterUm { get; init; } = 200;
            [Parameter("How long.", 1, 500)] public double CountMs { get; init; } = 100;
            public override Visual Draw() => new Annulus(10, OuterUm, 1);
            public override Findings Analyse(TrialSet set) => TotalSpikes.Count(set, CountMs, "own");
        }

        [Exporter("lines", "One line a step.")]
        public sealed record Lines : IExporter
        {
            [Parameter("Goes first.")] public string Heading { get; init; } = "";
            public void Export(Recording recording, string path, CancellationToken cancel) =>
                File.WriteAllText(path, $"{Heading} {recording.Metadata.What}");
        }
        """;

    private const string Attached = "[[analysis]]\nkind = \"total\"\nprotocols = [\"spot\"]\nwindow_ms = 900";

    private readonly TestLab lab = new();

    public LabAnalysisTests() => lab.Plugin("ours", Source);

    public void Dispose() => lab.Dispose();

    [Fact]
    public void Run_AnalysisInTheRigFile_FollowsItsProtocols_AndFitGivesTheSame()
    {
        var plan = lab.Folder.Write(
            "p.toml",
            "[[step]]\nprotocol = \"ring\"\n[[step]]\nprotocol = \"spot\"\nrepeats = 4"
        );
        var recording = lab.Record(plan, lab.PatchRig(Attached), "total.window_ms=700");

        var live = Assert.Single(recording.Fits, fit => fit.Model == "total");
        Assert.Equal(SpikesIn(recording, live.Step, 700), live.Values["spikes"]);
        Assert.Equal(4, live.Values["trials"]);
        Assert.Equal("{\"window_ms\":700}", Assert.Single(recording.All<AnalysisAttached>()).ParametersJson);
        Assert.Contains("Our total", File.ReadAllText(recording.Files.Report));

        Assert.Equal(live.Values["spikes"], (double)Refit(recording, "total")["spikes"]!);
    }

    [Fact]
    public void Fit_AfterAnEpochIsRejected_RunsTheLabsAnalysesAgainWithoutIt()
    {
        var recording = lab.Record("ring", lab.PatchRig("[[analysis]]\nkind = \"total\""), "repeats=4", "count_ms=400");
        Annotations.Append(recording.Files.Folder, Annotations.Make("epoch 1", "reject"));
        Assert.Equal(3, (int)Refit(recording, "own")["trials"]!);
        Assert.Equal(3, (int)Refit(recording, "total")["trials"]!);
    }

    [Fact]
    public void Run_WithAnAnalysisAttached_ShowsTheSameStimuliAsWithout()
    {
        var plan = lab.Folder.Write(
            "p.toml",
            "[[step]]\nprotocol = \"spot\"\nrepeats = 1\n"
                + "[[step]]\nprotocol = \"expanding-spots\"\nrepeats = 1\ngrey_ms = 50"
        );
        IEnumerable<object> Order(string tables) =>
            lab.Record(plan, lab.PatchRig(tables)).All<EpochQueued>().SelectMany(epoch => epoch.Conditions.Values);
        var plain = Order("").ToList();
        Assert.True(plain.Count > 5);
        Assert.Equal(plain, Order(Attached));
    }

    [Fact]
    public void Fit_AnalysisNamedOnTheCommandLine_RunsOnARecordingMadeWithoutIt()
    {
        var recording = lab.Record("spot", lab.PatchRig());
        var values = Refit(recording, "total", "--analysis", "total", "--set", "window_ms=600");
        Assert.Equal(SpikesIn(recording, step: 0, 600), (double)values["spikes"]!);
    }

    [Fact]
    public void Script_UsesAPluginsVisualAndAnalysis_WithNoReference()
    {
        var script = lab.Folder.Write(
            "s.csx",
            "await rig.Present(new Ring { OuterUm = 321 }.Draw().For(100.Ms()));\n"
                + "await rig.Run(new FlashedSpot { Repeats = 2 }.AnalysedBy(new TotalSpikes { WindowMs = 50 }));"
        );
        var recording = lab.Record(script, lab.PatchRig());
        Assert.Equal(321, recording.All<EpochQueued>().First().Scene.Layers[0].Aperture.WidthUm.Values[0]);
        Assert.Equal(2, (int)Refit(recording, "total")["trials"]!);
    }

    [Fact]
    public void Run_AnalysisThatThrows_CostsOnlyItsOwnResults()
    {
        // Its window is longer than a trial.
        var recording = lab.Record("ring", lab.PatchRig("[[analysis]]\nkind = \"total\"\nwindow_ms = 4000"));
        Assert.Equal(["own"], recording.Fits.Select(fit => fit.Model));
        var alarm = Assert.Single(recording.All<Note>(), note => note.Kind == NoteKind.Alarm);
        Assert.StartsWith("The analysis 'total' failed on ring", alarm.Text);
        Assert.Contains("The analysis 'total' failed on ring", lab.Succeed("fit", recording.Files.Folder).Error);
    }

    [Fact]
    public void Fit_WithAnotherBuildOrNoPlugin_SaysSo()
    {
        var recording = lab.Record("ring", lab.PatchRig(), "repeats=2");
        Assert.DoesNotContain("Note", lab.Succeed("fit", recording.Files.Folder).Error);

        lab.Plugin("ours", Source + "class Changed;");
        Assert.Contains("Another build of it", lab.Succeed("fit", recording.Files.Folder).Error);

        Directory.Delete(lab.Folder["plugins"], recursive: true);
        var result = lab.Succeed("fit", recording.Files.Folder, "--json");
        Assert.Contains("the plug-in 'ours' 0.0.0.0, which is not loaded", result.Error);
        Assert.Equal("own", (string?)Assert.Single(result.Json["fits"]!.AsArray())!["model"]);
    }

    [Theory]
    [InlineData("kind = \"totl\"", "did you mean 'total'?")]
    [InlineData("kind = \"total\"\nwindow = 3", "did you mean 'window_ms'?")]
    [InlineData("kind = \"total\"\nwindow_ms = 0", "must be from 1 to 5000 ms")]
    [InlineData("kind = \"total\"\nprotocols = [\"spto\"]", "did you mean 'spot'?")]
    [InlineData("kind = \"total\"\n[[analysis]]\nkind = \"total\"\nprotocols = \"spot\"", "to one protocol twice")]
    public void Load_AMistakeInAnAnalysisTable_NamesItsLine(string table, string cause)
    {
        var result = lab.Try("check", "spot", "--rig", lab.PatchRig($"[[analysis]]\n{table}"));
        Assert.Equal(2, result.Status);
        Assert.Matches(@"patch\.toml:\d+: ", result.Error);
        Assert.Contains(cause, result.Error);
    }

    [Fact]
    public void List_EachKindOfComponent_GivesItsKeysFromOneDeclaration()
    {
        var all = lab.Succeed("list").Out;
        Assert.Matches(@"ring +protocol", all);
        Assert.Matches(@"total +analysis", all);
        Assert.Matches(@"lines +exporter", all);
        Assert.DoesNotContain("open-ephys", all);
        Assert.Matches(@"open-ephys +source", lab.Succeed("list", "--all").Out);
        Assert.Matches(@"window_ms +100 +ms +How long\. \[from 1 to 5000\]", lab.Succeed("list", "total").Out);
        Assert.Matches(@"sample_rate_hz +Hz", lab.Succeed("list", "virtual").Out);
    }

    [Fact]
    public void Export_WithAPluginsFormat_TakesItsSettings_AndOverwritesNothing()
    {
        var recording = lab.Record("spot", lab.PatchRig(), "repeats=1").Files.Folder;
        string[] export = ["export", recording, "--format", "lines", "--out", lab.Folder["x.txt"], "--set"];
        lab.Succeed([.. export, "heading=ran"]);
        Assert.Equal(2, lab.Try([.. export, "heading=again"]).Status);
        Assert.Equal("ran spot", File.ReadAllText(lab.Folder["x.txt"]));
    }

    private static int SpikesIn(Recording recording, int step, double windowMs)
    {
        var trials = RecordedTrials.Read(recording).Where(trial => trial.Epoch.Step == step);
        var count = trials.Sum(trial =>
            trial.SpikeTimes(0).Count(time => time >= 0 && time < windowMs.Ms().TotalSeconds)
        );
        Assert.True(count > 0);
        return count;
    }

    private JsonNode Refit(Recording recording, string model, params string[] more)
    {
        var fits = lab.Succeed(["fit", recording.Files.Folder, "--json", .. more]).Json["fits"]!.AsArray();
        return Assert.Single(fits, fit => (string?)fit!["model"] == model)!["values"]!;
    }
}
