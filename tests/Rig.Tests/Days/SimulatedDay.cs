using System.Diagnostics;
using System.Text.Json.Nodes;
using Rig.Core.Generators;
using Rig.Recordings;

namespace Rig.Tests.Days;

internal enum Mishap
{
    None,
    KillDuringRun,
    KillBeforeRun,
    SourceUnplugged,
    StageUnplugged,
    PhotodiodeUnplugged,
    DiskStalled,
}

/// <summary>What the operator meant one run to be, and what became of it.</summary>
/// <param name="KilledAtS">The time of the kill, from the run's first sample.</param>
internal sealed record MeantRun(int Serial, int Cell, string Group, Mishap Mishap, string Folder, double? KilledAtS);

/// <summary>An operator who works through a seeded day at a real <c>rig serve</c>, while things go wrong.</summary>
/// <remarks>
/// Every run is of one script, which stamps the cell and the run that the operator meant on its epochs, its centre and
/// a fit. <see cref="DayAudit"/> can so tell from the files alone whether anything went to the wrong place. The
/// benchmarks use this class too, so it throws where a test would assert.
/// </remarks>
internal sealed class SimulatedDay : IDisposable
{
    public const double RateHz = 10_000;

    private const string Script = """
        [Parameter("The cell that is meant.")] int Cell = 0;
        [Parameter("Counts the day's runs.")] int Serial = 0;
        [Parameter("How many flashes.")] int Flashes = 2;
        var flash = new Spot(600, 1).For(100.Ms()).Labelled("cell", Cell).Labelled("serial", Serial);
        await rig.Present(Enumerable.Repeat(flash with { Tail = 200.Ms() }, Flashes));
        rig.Centre = new PointUm(Cell, Serial);
        var findings = new Rig.Experiments.Analyses.Findings();
        findings.Add("stamp", Serial, Fit.Good(new Stamp(Cell, Serial), ""));
        rig.Report(findings);
        record Stamp(int Cell, int Serial);
        """;

    // A run that is to be cut short would otherwise last for two minutes.
    private const int EndlessFlashes = 400;
    private const int FlashesAroundAFault = 10;

    private static readonly string[] Groups = ["control", "drug", "wash"];

    private readonly SeededRandom random;
    private readonly bool isArray;
    private readonly List<MeantRun> runs = [];
    private VirtualCables cables = null!;
    private FaultyDisk disk = null!;
    private int presentCell;

    public SimulatedDay(bool isArray, int seed)
    {
        this.isArray = isArray;
        random = new SeededRandom(seed);
        Rig = new ServedRig(WriteLab, environment: _ => disk.Environment, seed: seed);
    }

    public ServedRig Rig { get; }

    public IReadOnlyList<MeantRun> Runs => runs;

    public static double HoldingMv(int cell) => -40 - cell;

    /// <summary>Records each cell in each group, and at last goes back to the first.</summary>
    /// <param name="mishaps">One for each run, which are dealt out at random.</param>
    public async Task Work(int cells, IReadOnlyList<Mishap> mishaps)
    {
        var dealt = random.Shuffled(mishaps);
        await Label("animal", "m1");
        foreach (var (serial, mishap) in dealt.Index())
        {
            var isLast = serial == dealt.Length - 1;
            var stage = serial * cells * Groups.Length / (dealt.Length - 1);
            var cell = isLast ? 1 : 1 + (stage / Groups.Length);
            var group = isLast ? Groups[^1] : Groups[stage % Groups.Length];

            if (cell != presentCell)
                await GoTo(cell, isNew: !isLast);
            if (!isLast && (runs.Count == 0 || runs[^1].Cell != cell || runs[^1].Group != group))
                await Label("group", group);
            await Rig.Post("notes", new { text = $"cell {cell}" });
            await Record(serial, cell, group, mishap);
        }
        Rig.Interrupt();
    }

    public void Dispose() => Rig.Dispose();

    private string WriteLab(TempFolder folder)
    {
        cables = new VirtualCables(folder);
        disk = new FaultyDisk(folder["recordings"]);
        folder.Write("stimuli/stamp.csx", Script);
        if (!isArray)
            return SmallPatchRig.Write(folder, mode: "voltage-clamp", simulation: cables.Setting);

        folder.Write(
            "probe.json",
            """{"probes":[{"si_units":"um","contact_positions":[[0,0],[300,0],[0,300],[300,300]]}]}"""
        );
        return folder.Write(
            "array.toml",
            $$"""
            acquisition = { kind = "virtual", sample_rate_hz = {{RateHz}}, probe = "probe.json" }
            detection = { learn_s = 4 }
            simulation = { cells = 3, {{cables.Setting}} }
            [display]
            width_px = 120
            height_px = 120
            um_per_px = 7.5
            refresh_hz = 60
            marker = { width_px = 4, height_px = 4 }
            """
        );
    }

    private Task<JsonNode> Label(string subject, string text) => Rig.Post("labels", new { subject, text });

    private async Task GoTo(int cell, bool isNew)
    {
        if (isNew && cell > 1 && random.Below(2) == 0)
            await Rig.Post("cells/new");
        else
            await Label("cell", $"c{cell}");
        presentCell = cell;

        if (!isArray)
            await Rig.Run("set-amplifier", new { holding_mv = HoldingMv(cell) }, record: false);
    }

    private async Task Record(int serial, int cell, string group, Mishap mishap)
    {
        if (mishap == Mishap.KillBeforeRun)
            Rig.Restart();

        var flashes = mishap switch
        {
            Mishap.KillDuringRun or Mishap.SourceUnplugged or Mishap.StageUnplugged => EndlessFlashes,
            Mishap.PhotodiodeUnplugged or Mishap.DiskStalled => FlashesAroundAFault,
            _ => 2,
        };
        var job = await Rig.Post(
            "start",
            new
            {
                name = "stamp",
                settings = new
                {
                    cell,
                    serial,
                    flashes,
                },
                record = true,
            }
        );

        string? folder = null;
        double? killedAtS = null;
        if (flashes == EndlessFlashes)
        {
            var state = await Rig.Until(now =>
                (string?)now["step"] is { } step && step.Contains(" s") && !step.Contains(" 0 s")
            );
            folder = (string)state["recording"]!;
        }
        if (mishap == Mishap.KillDuringRun)
        {
            killedAtS = KillAfter(RandomDelay(), folder!);
            Rig.Restart();
        }
        else if (flashes > 2)
        {
            await Task.Delay(RandomDelay());
            await Cause(mishap);
        }

        if (mishap != Mishap.KillDuringRun)
            folder = await AwaitEnd(job, expected: flashes == EndlessFlashes ? "failed" : "finished");
        if (mishap is Mishap.SourceUnplugged or Mishap.StageUnplugged)
        {
            cables.PlugIn();
            await Rig.Post("reconnect");
        }
        runs.Add(new MeantRun(serial, cell, group, mishap, Path.Combine(Rig.Day, folder!), killedAtS));
    }

    private async Task<string> AwaitEnd(JsonNode job, string expected)
    {
        var end = await Rig.Get($"runs/{job["id"]}");
        if ((string?)end["outcome"] != expected)
            throw new InvalidOperationException($"A run should have {expected}: {end["outcome"]}. {end["reason"]}");
        return (string)end["recording"]!;
    }

    private TimeSpan RandomDelay() => TimeSpan.FromSeconds(random.Uniform(0.2, 1.2));

    private async Task Cause(Mishap mishap)
    {
        switch (mishap)
        {
            case Mishap.DiskStalled:
                disk.Stall();
                await Task.Delay(TimeSpan.FromSeconds(2));
                disk.Heal();
                break;
            case Mishap.PhotodiodeUnplugged:
                cables.Unplug("photodiode");
                await Task.Delay(TimeSpan.FromSeconds(1));
                cables.PlugIn();
                break;
            default:
                cables.Unplug(mishap == Mishap.SourceUnplugged ? "source" : "stage");
                break;
        }
    }

    /// <summary>
    /// Kills the rig after a while, and gives the time of that from the run's first sample. The rig's clock is read off
    /// the file of samples, at the moment when that is least behind.
    /// </summary>
    private double KillAfter(TimeSpan delay, string run)
    {
        var recording = Recording.Open(Path.Combine(Rig.Day, run));
        var clock = Stopwatch.StartNew();
        var aheadSeconds = 0.0;
        while (clock.Elapsed < delay)
        {
            var savedSeconds = recording.SampleCount / RateHz;
            aheadSeconds = Math.Max(aheadSeconds, savedSeconds - clock.Elapsed.TotalSeconds);
            Thread.Sleep(2);
        }
        Rig.SendKill();
        return aheadSeconds + clock.Elapsed.TotalSeconds;
    }
}
