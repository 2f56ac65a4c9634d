using System.Net;
using System.Net.WebSockets;
using Rig.Recordings;
using static Rig.Tests.Operator.ConsoleJson;

namespace Rig.Tests.Operator;

/// <summary>The console with a disk that stalls or fails.</summary>
/// <remarks>A stall lasts until the test ends it, so a request that waited for it would get no answer.</remarks>
public sealed class ConsoleDiskTests : IDisposable
{
    /// <summary>More than the web server has threads at first.</summary>
    private const int StalledRequests = 40;

    private readonly ServedRig rig;
    private readonly FaultyDisk disk;

    public ConsoleDiskTests()
    {
        Assert.SkipUnless(FaultyDisk.IsAvailable, "These tests need Linux and a C compiler.");
        rig = new ServedRig(LightRig, environment: lab => new FaultyDisk(lab["recordings"]).Environment);
        disk = new FaultyDisk(rig.Day);
    }

    public void Dispose() => rig.Dispose();

    [Fact]
    [Long]
    public async Task NoteAndStop_WithTheDiskStalled_AreAnsweredAndKept()
    {
        var cancel = TestContext.Current.CancellationToken;
        var run = await rig.StartEndless();
        var name = (string)(await rig.Get("state"))["recording"]!;

        disk.Stall();
        var readers = Enumerable.Range(0, StalledRequests).Select(_ => rig.Get($"recordings/{name}")).ToList();
        var noted = await rig.Post("notes", new { text = "while stalled" });
        Assert.True(noted.Says("journal", "while stalled"));
        Assert.True(noted.Says("journal", "The disk is behind"));
        await rig.Until(state => state.Texts("health", "value").Contains("the disk does not answer"));
        Assert.Equal("stopping", (string?)(await rig.Post("stop"))["status"]);

        using var page = new ClientWebSocket { Options = { Proxy = null } };
        await page.ConnectAsync(rig.Live, cancel);
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        for (var message = 0; message < 5; message++)
            await page.ReceiveAsync(new byte[1 << 20], patience.Token);
        Assert.DoesNotContain(readers, reader => reader.IsCompleted);

        disk.Heal();
        await Task.WhenAll(readers);
        var recording = Recording.Open(rig.RunFolder(await rig.Get(run)));
        Assert.Equal("while stalled", recording.Annotations.Notes.Single().Text);
        Assert.Equal(-1, recording.Frames[^1].Epoch);
    }

    [Fact]
    [Long]
    public async Task Mode_ChangedWithTheDiskStalled_WaitsAtZeroVoltsForTheJournal()
    {
        await rig.Run("set-amplifier", new { mode = "voltage-clamp", holding_mv = -70 }, record: false);
        disk.Stall();
        var end = await rig.Run("set-amplifier", new { mode = "current-clamp" }, record: false);

        Assert.Equal("failed", (string?)end["outcome"]);
        Assert.Contains("day.jsonl", (string?)end["reason"]);
        Assert.Null((await rig.Get("state"))["amplifiers"]![0]!["mode"]);
        disk.Heal();
    }

    [Fact]
    [Long]
    public async Task Start_WhoseRecordingIsStillBeingOpened_IsCancelledByStop()
    {
        var queued = await rig.Post("queue", Endless());
        disk.Stall();
        await Refused(HttpStatusCode.InternalServerError, "does not answer", rig.Post("cells/1/select"));
        var start = rig.Post("queue/start");
        await rig.Until(state => (string?)state["status"] == "starting");

        await rig.Post("stop");
        await Refused(HttpStatusCode.Conflict, "Stop was pressed", start);
        Assert.Equal([$"{queued["id"]}"], (await rig.Get("state")).Texts("queue", "id"));
        Assert.Equal("finished", (string?)(await rig.Run("spot", OneSpot, record: false))["outcome"]);

        disk.Heal();
        await rig.Post($"queue/{queued["id"]}/remove");
        var recorded = await rig.Run("spot", OneSpot);
        RigCli.WaitUntil(() => rig.RunFolders.Length == 1, "the unused recording to be removed");
        Assert.Equal(rig.RunFolder(recorded), rig.RunFolders.Single());
    }

    [Fact]
    [Long]
    public async Task DiskFaults_AreAlarmsAndNeverBadInput()
    {
        disk.RunLow();
        await Refused(HttpStatusCode.InsufficientStorage, "GB free", rig.Post("start", Endless()));
        disk.Heal();

        disk.Fail();
        await Refused(HttpStatusCode.InternalServerError, "Input/output error", rig.Post("start", Endless()));
        var state = await rig.Post("notes", new { text = "held for the disk" });
        Assert.True(state.Says("alarms", "GB free") && state.Says("alarms", "The recording cannot be started"));
        Assert.True((bool)state["connected"]!);
        disk.Heal();

        var outcome = await rig.Run("spot", OneSpot);
        Assert.Equal("held for the disk", Recording.Open(rig.RunFolder(outcome)).Annotations.Notes.Single().Text);

        File.WriteAllText(Path.Combine(rig.RunFolder(outcome), "recording.json"), "{ damaged");
        await Refused(
            HttpStatusCode.InternalServerError,
            "recording.json",
            rig.Get($"recordings/{outcome["recording"]}")
        );
        rig.Folder.Write("presets.json", "{ damaged");
        await Refused(HttpStatusCode.InternalServerError, "presets.json", rig.Get("presets/spot"));
    }
}
