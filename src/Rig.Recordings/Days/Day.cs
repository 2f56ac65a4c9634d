using Rig.Core;
using Rig.Core.Settings;

namespace Rig.Recordings.Days;

/// <summary>Reads a day: a folder of recordings, with or without a journal, whether or not it is still going.</summary>
/// <remarks>
/// Each run is a folder directly inside the day's, and opens alone too. The animals, preparations, cells and groups are
/// not folders, so a corrected label moves no file. <see cref="Open"/> reads every run's log once, and keeps a summary.
/// </remarks>
public sealed class Day
{
    private const int MostReaders = 8;

    /// <summary>Each has the number of the cell that it concerns, if the journal says.</summary>
    private readonly List<(int? Cell, string Text)> problems = [];

    private Day(DayLayout files)
    {
        Files = files;
        var journal = JournalLines.Read(files.Journal);
        var state = journal.State;
        foreach (var line in journal.DamagedLines)
            problems.Add((Cell: null, DamageText(files, line)));
        Cells = new RunSorter(state).Sort(ReadRuns(state));
        Timeline = DayTimeline.Of(Cells, journal.Entries, files);
    }

    /// <summary>The paths of the day's own files.</summary>
    public DayLayout Files { get; }

    /// <summary>Its cells and placements, in the order in which they began.</summary>
    public IReadOnlyList<DayCell> Cells { get; }

    /// <summary>Its notes, seal tests, faults and changes of group, in order of time.</summary>
    public IReadOnlyList<DayEvent> Timeline { get; }

    /// <summary>A sentence for each run that cannot be read, and for each entry that the journal has lost.</summary>
    public IReadOnlyList<string> Problems => problems.ConvertAll(problem => problem.Text);

    /// <summary>Those of the <see cref="Problems"/> that are not known to concern another cell.</summary>
    public IReadOnlyList<string> ProblemsOf(DayCell cell) =>
        [.. problems.Where(problem => (problem.Cell ?? cell.Number) == cell.Number).Select(problem => problem.Text)];

    /// <summary>Returns whether a folder has a journal, or a recording directly inside it.</summary>
    public static bool IsAt(string folder) => File.Exists(new DayLayout(folder).Journal) || RunFolders(folder).Any();

    /// <summary>Reads the day in a folder. It changes nothing, and leaves no file open.</summary>
    /// <exception cref="InputException">The folder holds no day, or one in a newer format.</exception>
    public static Day Open(string folder)
    {
        if (IsAt(folder))
            return new Day(new DayLayout(folder));

        var cause = Directory.Exists(folder)
            ? "this is not a recording or a day: it has no recording.json, and no recordings inside it"
            : "there is no such folder";
        throw new InputException(folder, cause);
    }

    /// <summary>Finds a cell by its label in any letter case, or by its number after a #, as in <c>#3</c>.</summary>
    /// <exception cref="InputException">No cell has that name, or several have.</exception>
    public DayCell FindCell(string name)
    {
        var found = Cells.Where(cell => name == $"#{cell.Number}").ToList();
        if (found.Count == 0)
            found.AddRange(Cells.Where(cell => CellLabels.AreSame(cell.Labels.Cell, name)));
        if (found.Count == 1)
            return found[0];

        if (found.Count == 0)
        {
            var suggestion = Spelling.Suggest(name, Cells.Select(cell => cell.Name).Distinct());
            throw new InputException(Files.Folder, $"it has no cell '{name}'; {suggestion}");
        }

        var choices = string.Join(" or ", found.Select(cell => $"#{cell.Number} ({Whereabouts(cell)})"));
        throw new InputException(Files.Folder, $"several of its cells are labelled '{name}'; say {choices}");
    }

    internal static string DamageText(DayLayout files, int line) =>
        $"{files.Journal}:{line}: an entry before this line is damaged or missing.";

    private static string Whereabouts(DayCell cell)
    {
        string[] parts = [cell.Labels.Animal, cell.Labels.Preparation, $"{cell.Started:yyyy-MM-dd HH:mm}"];
        return string.Join(", ", parts.Where(part => part.Length > 0));
    }

    private static IEnumerable<string> RunFolders(string folder) =>
        Directory.Exists(folder) ? Directory.EnumerateDirectories(folder).Where(Recording.IsAt) : [];

    private static (DayRun? Run, string? Problem) Read(string folder)
    {
        try
        {
            return (new DayRun(Recording.Open(folder)), Problem: null);
        }
        catch (Exception error)
        {
            // Whatever is wrong with one run's files, the others are still wanted.
            var cause = error is InputException ? error.Message : $"{folder}: {error.Message}";
            return (Run: null, $"A run cannot be read, and is left out. {cause}");
        }
    }

    /// <summary>A folder that has lost its metadata is a run all the same, and must be reported.</summary>
    private static bool LooksLikeRun(string folder) =>
        Recording.IsAt(folder) || File.Exists(new RecordingLayout(folder).Log);

    private List<DayRun> ReadRuns(DayState state)
    {
        var folders = Directory.EnumerateDirectories(Files.Folder).Where(LooksLikeRun).Order(StringComparer.Ordinal);

        // Half of the processors are left for a run that may be going on.
        var readers = Math.Clamp(Environment.ProcessorCount / 2, 1, MostReaders);
        var readings = folders
            .ToList()
            .AsParallel()
            .AsOrdered()
            .WithDegreeOfParallelism(readers)
            .Select(folder => (Name: Path.GetFileName(folder), Result: Read(folder)));

        var runs = new List<DayRun>();
        foreach (var (name, (run, problem)) in readings)
        {
            if (run is not null)
                runs.Add(run);
            else
                problems.Add((state.CellOf(name)?.Number, problem!));
        }
        return runs;
    }
}
