using System.Net;
using System.Net.Http.Json;
using Rig.Hosting;
using Rig.Operator.Console;
using Rig.Recordings;
using Rig.Recordings.Days;
using static Rig.Tests.Operator.ConsoleJson;

namespace Rig.Tests.Operator;

/// <summary>A console that is started again takes the day up where it was left.</summary>
public class ConsoleRestartTests
{
    [Fact]
    [Long]
    public async Task Serve_KilledDuringARun_ResumesAndSaysWhatItResumed()
    {
        var calibration = TestData.InRepository("tests/Rig.Tests/Samples/light-calibration-v1.json");
        using var rig = new ServedRig(lab =>
            SmallPatchRig.Write(lab, simulation: $"[light]\ncalibration = '{calibration}'", umPerPx: 12)
        );
        Directory.CreateDirectory(rig.Folder["stimuli"]);
        var plan = rig.Folder.Write("stimuli/mine.toml", "[[step]]\nprotocol = 'spot'");
        await rig.Label("animal", "m14");
        await rig.Label("cell", "c3");
        await rig.Label("group", "wash");
        string[] filters = ["nd1"];
        await rig.Post("light", new { background = 0.25, filters });
        await rig.Until(state => (string?)state["status"] == "idle");

        await rig.StartEndless();
        await rig.Post("queue", new { name = "mine", record = true });
        await rig.Post(
            "queue",
            new
            {
                name = "spot",
                settings = OneSpot,
                record = true,
            }
        );
        await rig.MoveCentre(25, 35);
        await rig.Post("notes", new { text = "drug off at last" });
        rig.Kill();
        File.Delete(plan);
        rig.Restart();

        var state = await rig.Until(now =>
            now.Says("alarms", "mine no longer loads") && now.Says("journal", "cut off")
        );
        Assert.Equal(("m14", "wash"), ((string?)state["labels"]!["animal"], (string?)state["labels"]!["group"]));
        Assert.Equal((25, 35), state.Centre());
        Assert.Equal((0.25, "nd1"), ((double)state["background"]!, (string?)state["filters"]![0]));
        Assert.Equal("idle", (string?)state["status"]);
        Assert.Equal(["spot"], state.Texts("queue", "name"));
        foreach (var words in new[] { "Resumed the day on cell 'c3' in group 'wash'", "drug off at last", "cut off" })
        {
            Assert.True(state.Says("journal", words), words);
            RigCli.WaitUntil(() => rig.Terminal.Contains(words, StringComparison.Ordinal), words);
        }

        await rig.Post("queue/start");
        var spot = Recording.Open(rig.RunFolder(await rig.Get($"runs/{state["queue"]![0]!["id"]}")));
        Assert.Equal(0.25, spot.Metadata.Display.Background);
        Assert.Equal(("c3", "wash"), (spot.Annotations.Label("cell"), spot.Annotations.Label("group")));
    }

    [Fact]
    [Long]
    public async Task Serve_OnAnArrayEndedWithCtrlC_ResumesItsUnitsTargetAndQueue()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Ctrl+C cannot be sent to one process on Windows.");
        using var rig = new ServedRig(lab => SmallRig.Write(lab, cells: 3));
        var learnt = await rig.Until(state => state["units"]!.AsArray().Count > 1);
        var unit = learnt["units"]!.AsArray()[^1]!;
        await rig.Post("target", new { unit = (int)unit["id"]! });
        await rig.Post("queue", new { name = "spot" });
        Assert.Equal(0, rig.Interrupt().Status);

        rig.Restart();
        var resumed = await rig.Get("state");
        Assert.Equal((int)unit["id"]!, (int?)resumed["target"]);
        Assert.Contains($"{unit["id"]}", resumed.Texts("units", "id"));
        Assert.Equal(["spot"], resumed.Texts("queue", "name"));
        Assert.False(resumed.Says("journal", "cut off"));

        var next = await rig.Post("cells/new");
        Assert.Null(next["target"]);
        Assert.Empty(next["units"]!.AsArray());
    }

    [Fact]
    [Long]
    public async Task Server_OnARigThatItsCallerOpened_KeepsTheDayButCannotReconnect()
    {
        using var folder = new TempFolder();
        var cables = new VirtualCables(folder);
        var file = RigFile.Load(SmallPatchRig.Write(folder, simulation: cables.Setting, umPerPx: 12));
        var options = new DeviceOptions(Seed: 1, RealTime: true, RendererKind.Reference);
        var cancel = TestContext.Current.CancellationToken;
        using var open = OpenRig.Open(file, options, _ => { }, cancel);
        using var server = new ConsoleServer(
            open.Pipeline,
            new Lab(folder.Root, folder["day"], folder["none"]),
            (into, what, _, seed, labels) => open.StartRecording(into, new Procedure(what, []), seed, labels),
            new IPEndPoint(IPAddress.Loopback, 0),
            token: null
        );
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        Task<HttpResponseMessage> Post(string path) =>
            http.PostAsJsonAsync($"http://127.0.0.1:{server.Port}/api/{path}", new { }, cancel);

        Assert.Equal(HttpStatusCode.OK, (await Post("cells/new")).StatusCode);
        Assert.Equal("1", Day.Open(folder["day"]).Cells.Single().Name);

        cables.Unplug("source");
        RigCli.WaitUntil(() => open.Pipeline.Failure is not null, "the fault");
        Assert.Equal(HttpStatusCode.Conflict, (await Post("reconnect")).StatusCode);
    }
}
