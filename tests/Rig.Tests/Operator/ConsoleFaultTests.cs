using System.Net;
using System.Net.WebSockets;
using Rig.Recordings;
using Rig.Recordings.Days;
using Rig.Recordings.Log;
using Rig.Tests.Plugins;
using static Rig.Tests.Operator.ConsoleJson;

namespace Rig.Tests.Operator;

/// <summary>A device that fails under the console is reconnected, with the day intact.</summary>
public class ConsoleFaultTests
{
    /// <summary>The pump works only once it has been opened a second time.</summary>
    private const string PumpSource = """
        [Equipment("pump", "Pumps.")]
        public sealed record PumpSettings : IEquipmentSettings<Pump>
        {
            private static int openings;
            public Pump Open(Action<string> tell, CancellationToken cancel) => new(works: ++openings > 1);
        }
        public sealed class Pump(bool works) : IEquipment
        {
            public object State => 0;
            public bool Go() => works ? true : throw new IOException("no answer");
            public void MakeSafe() { }
            public void Dispose() { }
        }
        [Protocol("pump", "Pumps.")]
        public sealed record Pumping : Protocol<bool>
        {
            protected override Task<bool> Run(Experiment rig) => rig.Read((Pump pump) => pump.Go());
        }
        """;

    [Theory]
    [InlineData("source")]
    [InlineData("stage")]
    [Long]
    public async Task Device_UnpluggedDuringARun_IsReconnectedWithTheDayIntact(string device)
    {
        using var rig = new ServedRig(WithCables);
        var cables = new VirtualCables(rig.Folder);
        await rig.Label("cell", "c1");
        await rig.MoveCentre(30, 40);
        var run = await rig.StartEndless();
        var queued = await rig.Post(
            "queue",
            new
            {
                name = "spot",
                settings = OneSpot,
                record = true,
            }
        );

        cables.Unplug(device);
        var failed = await rig.Get(run);
        Assert.Equal(RunOutcome.Failed, Recording.Open(rig.RunFolder(failed)).End?.Outcome);
        var down = await rig.Post("notes", new { text = "kicked the cable" });
        Assert.False((bool)down["connected"]!);
        Assert.Contains((string)down["fault"]!, down.Texts("alarms"));
        await Refused(HttpStatusCode.Conflict, "Reconnect the rig", rig.Post("queue/start"));

        await Refused(HttpStatusCode.ServiceUnavailable, "could not be reconnected", rig.Post("reconnect"));
        Assert.Equal((2, "c2"), (await rig.Post("cells/new")).Cell());
        Assert.Equal((30, 40), (await rig.Post("cells/1/select")).Centre());
        Assert.Single((await rig.Get("recordings")).AsArray());

        cables.PlugIn();
        var up = await rig.Post("reconnect");
        Assert.True((bool)up["connected"]!);
        Assert.Equal((30, 40), up.Centre());
        Assert.Contains((string)down["fault"]!, up.Texts("alarms"));

        await rig.Post("queue/start");
        Assert.Equal("finished", (string?)(await rig.Get($"runs/{queued["id"]}"))["outcome"]);
        var day = Day.Open(rig.Day);
        Assert.Equal(2, day.FindCell("c1").Runs.Count);
        Assert.Contains(day.Timeline, seen => seen.Text == "kicked the cable");
    }

    [Fact]
    [Long]
    public async Task Photodiode_LostAndPutBack_NeedsNoReconnection()
    {
        using var rig = new ServedRig(WithCables);
        var cables = new VirtualCables(rig.Folder);
        await rig.StartEndless(record: false);

        cables.Unplug("photodiode");
        var lost = await rig.Until(state => state.Says("alarms", "photodiode"));
        Assert.True((bool)lost["connected"]!);

        cables.PlugIn();
        await rig.Until(state => state.Texts("health", "value").Exists(value => value.Contains("locked")));
        Assert.Equal("running", (string?)(await rig.Post("reconnect"))["status"]);
    }

    [Fact]
    [Long]
    public async Task Board_ReconnectedAndThenRestarted_SendsNoStepToThePatchedCell()
    {
        using var board = new UnpluggableBoard();
        using var rig = new ServedRig(_ => board.WriteRig(), environment: _ => board.Environment);
        using var page = new ClientWebSocket { Options = { Proxy = null } };
        await page.ConnectAsync(rig.Live, TestContext.Current.CancellationToken);

        // The board gives 20 mV a volt.
        const double holdingVolts = -40.0 / 20;
        await rig.Run("set-amplifier", new { mode = "voltage-clamp", holding_mv = -40 }, record: false);
        RigCli.WaitUntil(() => Math.Abs(board.CommandVolts[^1] - holdingVolts) < 0.01, "the new holding value");
        var changesBefore = board.CommandVolts.Length;

        board.Unplug();
        await rig.Until(state => !(bool)state["connected"]!);
        board.PlugIn();
        Assert.Equal(-40, (double)(await rig.Post("reconnect"))["amplifiers"]![0]!["holding"]!);
        await AwaitSecondLayout(page);

        rig.Restart();
        Assert.Equal("finished", (string?)(await rig.Run("spot", OneSpot, record: false))["outcome"]);
        Assert.NotEmpty(board.CommandVolts[changesBefore..]);
        Assert.All(board.CommandVolts[changesBefore..], volts => Assert.Equal(holdingVolts, volts, 0.01));
    }

    [Fact]
    [Long]
    public async Task Equipment_ThatFails_IsOpenedAgain()
    {
        using var lab = new TestLab();
        var plugin = lab.Plugin("pumps", PumpSource);
        using var rig = new ServedRig(folder =>
        {
            Directory.CreateDirectory(folder["plugins/pumps"]);
            File.Copy(plugin, folder["plugins/pumps/pumps.dll"]);
            return SmallPatchRig.Write(folder, simulation: "[[equipment]]\nkind = 'pump'", umPerPx: 12);
        });

        Assert.Equal("failed", (string?)(await rig.Run("pump"))["outcome"]);
        Assert.Contains("Equipment 'pump' failed", (string?)(await rig.Get("state"))["fault"]);
        Assert.Null((await rig.Post("reconnect"))["fault"]);
        Assert.Equal("finished", (string?)(await rig.Run("pump"))["outcome"]);
    }

    private static string WithCables(TempFolder lab) =>
        SmallPatchRig.Write(lab, simulation: new VirtualCables(lab).Setting, umPerPx: 12);

    /// <summary>A page that was open before the fault is still served, and is told of the new connection.</summary>
    private static async Task AwaitSecondLayout(ClientWebSocket page)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(1));
        var buffer = new byte[1 << 20];
        var layouts = 0;
        while (layouts < 2)
        {
            var received = await page.ReceiveAsync(buffer, patience.Token);
            if (buffer.AsSpan(0, received.Count).StartsWith("{\"layout\""u8))
                layouts++;
        }
    }
}
