using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.Plugins;

public sealed class EquipmentTests : IDisposable
{
    // The valve writes down all that is done to it.
    private const string Source = """
        [Equipment("valve", "Chooses a solution.")]
        public sealed record ValveSettings : IEquipmentSettings<Valve>
        {
            [Parameter("Where it writes.")] public required string Diary { get; init; }
            [Parameter("How many lines it has.", 1, 8)] public int Lines { get; init; } = 4;
            [Parameter("It cannot be opened.")] public bool Unplugged { get; init; }

            public Valve Open(Action<string> tell, CancellationToken cancel) =>
                Unplugged ? throw new IOException("no such port") : new Valve(this);
        }

        public sealed class Valve(ValveSettings settings) : IEquipment
        {
            public int Line { get; private set; }
            public object State => new { Line };
            public void Select(int line)
            {
                Line = line < settings.Lines ? line : throw new IOException("it is stuck");
                File.AppendAllText(settings.Diary, $"{line} ");
            }
            public void MakeSafe() => Select(0);
            public void Dispose() => File.AppendAllText(settings.Diary, "closed ");
        }

        [Protocol("wash", "Switches, and flashes.")]
        public sealed record Wash : Protocol<int>
        {
            [Parameter("The lines in turn.")] public int[] Lines { get; init; } = [2];
            [Parameter("Which valve.")] public string? Valve { get; init; }

            protected override async Task<int> Run(Experiment rig)
            {
                foreach (var line in Lines)
                {
                    await rig.Use((Valve valve) => valve.Select(line), Valve);
                    await rig.Present(new Field(1).For(100.Ms()));
                }
                return await rig.Read((Valve valve) => valve.Line, Valve);
            }
        }
        """;

    private readonly TestLab lab = new();

    public EquipmentTests() => lab.Plugin("ours", Source);

    private string Diary => File.Exists(lab.Folder["diary"]) ? File.ReadAllText(lab.Folder["diary"]) : "";

    private string Valve => $"[[equipment]]\nkind = \"valve\"\ndiary = '{lab.Folder["diary"]}'\n";

    public void Dispose() => lab.Dispose();

    [Fact]
    public void Run_UsingEquipment_MovesItOnceAndRecordsItsSettingsAndStates()
    {
        var recording = lab.Record("wash", lab.PatchRig(Valve), "lines=[2,3]");

        // The preview has not touched it, and it was made safe only when the rig was closed.
        Assert.Equal("2 3 0 closed ", Diary);
        Assert.Equal(["{\"line\":0}", "{\"line\":2}", "{\"line\":3}", "{\"line\":3}"], States(recording));
        Assert.Equal("3", recording.All<StepEnded>().Single().ResultJson);

        var stored = Assert.Single(recording.Metadata.Equipment);
        Assert.Equal(("valve", "valve", "4"), (stored.Name, stored.Kind, $"{stored.Settings["lines"]}"));
    }

    [Fact]
    public void Run_EquipmentFails_NamesItAndMakesItSafe()
    {
        var (result, output) = lab.TryRecord("wash", lab.PatchRig(Valve), "lines=[2,7,3]");
        Assert.Equal(1, result.Status);
        Assert.Contains("Equipment 'valve' failed: it is stuck", result.Error);
        Assert.Equal("2 0 0 closed ", Diary);
        Assert.Equal(["{\"line\":0}", "{\"line\":2}", "{\"line\":0}"], States(Recording.Open(output)));
    }

    [Fact]
    public void Run_SecondDeviceCannotOpen_ClosesTheFirstAndRecordsNothing()
    {
        var rig = lab.PatchRig($"{Valve}name = \"bath\"\n{Valve}name = \"puff\"\nunplugged = true");
        var (result, output) = lab.TryRecord("wash", rig, "valve=bath");
        Assert.Equal(1, result.Status);
        Assert.Contains("Equipment 'puff' failed: no such port", result.Error);
        Assert.Equal("0 closed ", Diary);
        Assert.False(Recording.IsAt(output));
    }

    [Theory]
    [InlineData(0, "lines=1", "it needs a Valve, and no [[equipment]] of the rig file is one")]
    [InlineData(2, "lines=1", "say which Valve: valve0 or valve1")]
    [InlineData(1, "valve=valv0", "there is no Valve 'valv0'; did you mean 'valve0'?")]
    public void Run_WithoutTheEquipment_IsRefusedBeforeAnythingIsOpened(int valves, string setting, string cause)
    {
        var tables = string.Concat(Enumerable.Range(0, valves).Select(i => $"{Valve}name = \"valve{i}\"\n"));
        var (result, output) = lab.TryRecord("wash", lab.PatchRig(tables), setting);
        Assert.Equal(2, result.Status);
        Assert.Contains(cause, result.Error);
        Assert.Equal("", Diary);
        Assert.False(Recording.IsAt(output));
    }

    [Fact]
    public void Load_TwoDevicesWithOneName_IsRefused() =>
        Assert.Contains(
            "two devices are named 'valve'",
            lab.Try("check", "spot", "--rig", lab.PatchRig(Valve + Valve)).Error
        );

    private static IEnumerable<string> States(Recording recording) =>
        recording.All<EquipmentState>().Select(state => state.StateJson);
}
