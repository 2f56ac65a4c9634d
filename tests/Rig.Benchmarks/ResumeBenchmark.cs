using System.Diagnostics;
using Rig.Recordings;
using Rig.Recordings.Days;
using Rig.Recordings.Log;

namespace Rig.Benchmarks;

/// <summary>How long the console takes to resume a long day, beside an empty one.</summary>
/// <remarks>
/// One real run maps the fields of virtual-mea60. Each run of a long day then gets a change with all of those fits, a
/// note, and a folder with that run's metadata. Only the last run is copied whole, since no other's data are read.
/// </remarks>
internal static class ResumeBenchmark
{
    private const string RigName = "virtual-mea60";
    private const int Repeats = 3;
    private const int QueuedRuns = 20;

    [Benchmark("resume", "The time for the console to resume a day, and to list it: resume [runs]")]
    public static void Run(string[] args) => Measure(int.Parse(args.FirstOrDefault("500"))).GetAwaiter().GetResult();

    private static async Task Measure(int runs)
    {
        using var folder = new TempFolder();
        var mapped = Map(folder["mapped"]);
        Console.WriteLine($"Each run has {mapped.Fits.Count} fits. Times are the slowest of {Repeats} starts.");

        Table.Head(
            "Runs",
            "Placements",
            "Start to first state (s)",
            "Fields",
            "First list (ms)",
            "Next list (ms)",
            "State (ms)"
        );
        await MeasureDay(mapped, runs: 0, placements: 1);
        await MeasureDay(mapped, runs, placements: 10);
        await MeasureDay(mapped, runs, placements: 1);
    }

    private static MappedRun Map(string day)
    {
        string[] run = ["run", "checkerboard-noise", "--rig", RigName, "--day", day, "--seed", "1"];
        RigProcess.Output(RigProcess.Executable, [.. run, "--set", "duration_s=60"]);

        using var journal = DayJournal.Open(day);
        var cell = journal.State.Cell!;
        var change = cell.Changes.MaxBy(candidate => candidate.Fits)!;
        var runFolder = Path.Combine(day, cell.Runs[0].Run);
        return new MappedRun(
            runFolder,
            change,
            journal.ReadFits(cell)[change.Change],
            journal.ReadUnits(cell.Number)!,
            cell.TissueSeed!.Value
        );
    }

    private static async Task MeasureDay(MappedRun mapped, int runs, int placements)
    {
        using var rig = new ServedRig(_ => RigName);
        rig.Kill();
        Directory.Delete(rig.Day, recursive: true);
        if (runs > 0)
            WriteDay(rig.Day, mapped, runs, placements);

        var starts = new List<(double Seconds, int Fields, double FirstMs, double NextMs, double StateMs)>();
        for (var repeat = 0; repeat < Repeats; repeat++)
        {
            rig.Kill();
            var sinceStart = Stopwatch.StartNew();
            rig.Restart();
            var fields = (await rig.Get("state"))["fields"]!.AsArray().Count;
            var seconds = sinceStart.Elapsed.TotalSeconds;
            starts.Add(
                (
                    seconds,
                    fields,
                    await TimeMs(rig, "recordings"),
                    await TimeMs(rig, "recordings"),
                    await TimeMs(rig, "state")
                )
            );
        }

        Table.Row(
            (await rig.Get("recordings")).AsArray().Count,
            placements,
            $"{starts.Max(start => start.Seconds):0.0}",
            starts.Min(start => start.Fields),
            $"{starts.Max(start => start.FirstMs):0}",
            $"{starts.Max(start => start.NextMs):0}",
            $"{starts.Max(start => start.StateMs):0}"
        );
    }

    private static async Task<double> TimeMs(ServedRig rig, string path)
    {
        var sinceAsked = Stopwatch.StartNew();
        await rig.Get(path);
        return sinceAsked.Elapsed.TotalMilliseconds;
    }

    private static void WriteDay(string day, MappedRun mapped, int runs, int placements)
    {
        using var journal = DayJournal.Open(day);
        journal.Add(new DayBegan(DayBegan.CurrentVersion, RigName));
        for (var run = 0; run < runs; run++)
        {
            var cell = 1 + (run * placements / runs);
            if (cell == journal.State.NextCell)
                AddPlacement(journal, cell, mapped);

            var name = $"run-{run:000}";
            CopyRun(mapped.Folder, Path.Combine(day, name), isWhole: run == runs - 1);
            journal.Add(new RunAssigned(name, cell, HasUnitsOfCell: true));
            var change = mapped.Change with
            {
                Cell = cell,
                Change = journal.State.NextChange,
                Run = name,
                Time = default,
            };
            journal.Add(change, () => mapped.Fits);
            journal.Add(new DayEvent(cell, DayEventKind.Note, $"A note about {name}.") { Run = name });
        }

        var queued = new QueuedRun("chirp", new Dictionary<string, string>(), Record: true);
        journal.Add(new QueueChanged([.. Enumerable.Repeat(queued, QueuedRuns)]));
        if (!journal.AwaitDisk(TimeSpan.FromMinutes(10)))
            throw new IOException("The day could not be written.");
    }

    private static void AddPlacement(DayJournal journal, int cell, MappedRun mapped)
    {
        journal.Add(new CellLabelled(cell, new Specimen { Cell = $"p{cell}" }));
        journal.Add(new CellEntered(cell));
        journal.Add(new TissueDrawn(cell, mapped.TissueSeed));
        journal.KeepUnits(() => (cell, mapped.Units));
    }

    private static void CopyRun(string from, string to, bool isWhole)
    {
        var files = isWhole
            ? Directory.GetFiles(from, "*", SearchOption.AllDirectories)
            : [new RecordingLayout(from).Metadata];
        foreach (var file in files)
        {
            var copy = Path.Combine(to, Path.GetRelativePath(from, file));
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(file, copy);
        }
    }

    /// <summary>A real run, and what its day kept of it.</summary>
    private sealed record MappedRun(
        string Folder,
        CellChange Change,
        IReadOnlyList<StoredFit> Fits,
        byte[] Units,
        long TissueSeed
    );
}
