using System.CommandLine;
using Rig.Core;
using Rig.Core.Files;
using Rig.Recordings;
using Rig.Recordings.Days;
using Rig.Recordings.Results;

namespace Rig.Cli.Commands;

/// <summary>The argument and the flag with which a command is given a run, a day or one of a day's cells.</summary>
internal sealed class FolderChoice
{
    /// <summary>The folder.</summary>
    public Argument<string> Folder { get; } = new("dir") { Description = "The folder of a run or a day." };

    /// <summary><c>--cell</c>.</summary>
    public Option<string> Cell { get; } =
        new("--cell") { Description = "One cell of the day, by its label or as '#NUMBER'." };

    /// <summary>
    /// The first free path in a day's folder for something about the day or one cell, such as <c>report-cell3.html</c>.
    /// </summary>
    public static string FreePathIn(DayPart part, string stem, string extension = "")
    {
        var cell = part.IsOneCell ? $"-cell{part.Cells[0].Number}" : "";
        return OutputFile.FirstFree(Path.Combine(part.Day.Files.Folder, $"{stem}{cell}{extension}"));
    }

    /// <summary>Tells of every run that could not be used, and gives the command's exit status.</summary>
    public static int Conclude(DayPart part, Terminal terminal)
    {
        foreach (var problem in part.Problems)
            terminal.Fail(ExitStatus.Failed, problem);
        return part.Problems.Count > 0 ? ExitStatus.Failed : ExitStatus.Done;
    }

    /// <summary>Does something for each run of a day or cell. A run that fails does not stop the rest.</summary>
    /// <param name="part">The day or the cell.</param>
    /// <param name="failure">What to say of a run that fails, such as "cannot be fitted".</param>
    /// <param name="work">Gives the run as it should be listed afterwards.</param>
    /// <param name="cancel">Stops the whole of it, with an exception.</param>
    /// <returns>
    /// The day or cell with those runs, without any that failed, and with a problem for each of those.
    /// </returns>
    public static DayPart ForEachRun(DayPart part, string failure, Func<DayRun, DayRun> work, CancellationToken cancel)
    {
        var problems = part.Problems.ToList();
        DayRun? Try(DayRun run)
        {
            cancel.ThrowIfCancellationRequested();
            try
            {
                return work(run);
            }
            catch (Exception error) when (!cancel.IsCancellationRequested)
            {
                problems.Add($"The run {run.Name} {failure}. {error.Message}");
                return null;
            }
        }

        var cells = part
            .Cells.Select(cell => cell with { Runs = [.. cell.Runs.Select(Try).OfType<DayRun>()] })
            .ToList();
        return part with { Cells = cells, Problems = problems };
    }

    /// <summary>Reads the day or the cell that a command line names; null if it names a run.</summary>
    /// <exception cref="InputException">It names none of these, or a cell that the day does not have.</exception>
    public DayPart? OpenDay(ParseResult line)
    {
        var folder = line.GetRequiredValue(Folder);
        var cellName = line.GetValue(Cell);
        if (Recording.IsAt(folder))
        {
            if (cellName is not null)
                throw new InputException(Cell.Name, $"it picks a cell of a day, but {folder} is a single run");
            return null;
        }

        var day = Day.Open(folder);
        return cellName is null ? DayPart.Of(day) : DayPart.Of(day, day.FindCell(cellName));
    }

    /// <summary>Reads the run that a command line names.</summary>
    public Recording OpenRun(ParseResult line) => Recording.Open(line.GetRequiredValue(Folder));
}
