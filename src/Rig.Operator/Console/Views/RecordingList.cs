using System.Collections.Concurrent;
using Rig.Core;
using Rig.Core.Files;
using Rig.Experiments.Days;
using Rig.Recordings;

namespace Rig.Operator.Console;

/// <summary>The list of past recordings as the API gives it. The names of the members are its keys.</summary>
/// <remarks>
/// It is made from each recording's metadata, which never changes and so is read only once, and from the day's journal,
/// which has the cells and their corrected labels. So a long list is quick.
/// </remarks>
/// <param name="folders">Finds the recordings.</param>
/// <param name="day">Says which cell each belongs to.</param>
internal sealed class RecordingList(RecordingFolders folders, LiveDay day)
{
    private readonly ConcurrentDictionary<string, Heading> headingsByFolder = [];

    /// <summary>Lists the recordings, newest first. One whose metadata cannot be read is left out.</summary>
    public List<object> Entries()
    {
        var cells = day.State.Cells.Values;
        var cellsByRun = cells.SelectMany(cell => cell.Runs, (cell, run) => (run.Run, cell)).ToDictionary();

        var entries = new List<object>();
        foreach (var folder in folders.Paths())
        {
            if (TryRead(folder) is not { } heading)
                continue;

            var name = Path.GetFileName(folder);
            var cell = cellsByRun.GetValueOrDefault(name);
            entries.Add(
                new
                {
                    Name = name,
                    heading.What,
                    heading.Started,
                    Labels = cell?.Labels ?? heading.Labels,
                    Cell = cell is null ? null : CellViews.Summary(cell),
                }
            );
        }
        return entries;
    }

    private Heading? TryRead(string folder)
    {
        var path = new RecordingLayout(folder).Metadata;
        var written = File.GetLastWriteTimeUtc(path);
        if (headingsByFolder.TryGetValue(folder, out var known) && known.Written == written)
            return known;

        try
        {
            var metadata = JsonFile.Read<RecordingMetadata>(path);
            var heading = new Heading(metadata.What, metadata.Started, metadata.Specimen, written);
            headingsByFolder[folder] = heading;
            return heading;
        }
        catch (InputException)
        {
            return null;
        }
    }

    /// <summary>What the list needs of a recording's metadata, and when that file was written.</summary>
    private sealed record Heading(string What, DateTimeOffset Started, Specimen Labels, DateTime Written);
}
