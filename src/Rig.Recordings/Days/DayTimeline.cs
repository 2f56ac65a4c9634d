namespace Rig.Recordings.Days;

/// <summary>Joins what a day's runs and its journal have for the timeline.</summary>
/// <remarks>What both have is taken from the run, where a note may have been corrected.</remarks>
internal static class DayTimeline
{
    /// <summary>The day's notes, seal tests, faults and changes of group, in order of time.</summary>
    public static List<DayEvent> Of(IReadOnlyList<DayCell> cells, IReadOnlyList<DayEntry> entries, DayLayout files)
    {
        var events = EventsOfRuns(cells);
        var noteTimes = events.Where(seen => seen.About == DayEventKind.Note).Select(seen => seen.Time).ToHashSet();
        var faults = events.Where(seen => seen.About == DayEventKind.Fault).Select(KeyOf).ToHashSet();
        foreach (var entry in entries)
        {
            if (entry is GroupStarted group)
                events.Add(new DayEvent(group.Cell, DayEventKind.Group, group.Group) { Time = group.Time });
            if (entry is not DayEvent journalled)
                continue;

            var isInRun =
                journalled.About == DayEventKind.Note
                    ? noteTimes.Contains(journalled.Time)
                    : faults.Contains(KeyOf(journalled));
            if (!isInRun)
                events.Add(journalled);
        }

        events.AddRange(MissingRuns(entries, files));
        return [.. events.OrderBy(seen => seen.Time)];
    }

    private static (string? Run, string Text) KeyOf(DayEvent seen) => (seen.Run, seen.Text);

    private static List<DayEvent> EventsOfRuns(IReadOnlyList<DayCell> cells)
    {
        var starts = cells.SelectMany(cell => cell.Runs).Select(run => run.Started).Order().ToList();
        var events = new List<DayEvent>();
        foreach (var cell in cells)
        {
            var group = "";
            foreach (var run in cell.Runs)
            {
                // The journal has the groups of its own cells.
                var groupStarts = cell.State is null ? run.GroupStarts : [];
                var changes = groupStarts.SkipWhile(start => start.Text == group).ToList();
                group = groupStarts.Count > 0 ? groupStarts[^1].Text : group;

                var nextStart = starts.Where(start => start > run.Started).DefaultIfEmpty(DateTimeOffset.MaxValue);
                var limit = run.IsSimulated ? nextStart.First().AddTicks(-1) : DateTimeOffset.MaxValue;
                events.AddRange(changes.Concat(run.Events).Select(seen => Placed(seen, cell, limit)));
            }
        }
        return events;
    }

    /// <summary>Simulated time runs ahead of the clock, which must not put an event after the next run.</summary>
    private static DayEvent Placed(DayEvent seen, DayCell cell, DateTimeOffset limit)
    {
        var isLate = seen.About != DayEventKind.Note && seen.Time > limit;
        return seen with { Cell = cell.Number, Time = isLate ? limit : seen.Time };
    }

    /// <summary>A run may have been deleted on purpose, so its absence is told but fails nothing.</summary>
    private static IEnumerable<DayEvent> MissingRuns(IReadOnlyList<DayEntry> entries, DayLayout files)
    {
        foreach (var assignments in entries.OfType<RunAssigned>().GroupBy(assigned => assigned.Run))
        {
            if (Directory.Exists(Path.Combine(files.Folder, assignments.Key)))
                continue;

            var text = $"The run {assignments.Key} is no longer in the day's folder.";
            yield return new DayEvent(assignments.Last().Cell, DayEventKind.Fault, text)
            {
                Time = assignments.First().Time,
            };
        }
    }
}
