using Rig.Recordings.Log;

namespace Rig.Recordings.Days;

/// <summary>
/// One recorded run of a day. It holds only what a list of runs needs; <see cref="Open"/> gives the rest.
/// </summary>
public sealed record DayRun
{
    /// <summary>Summarises a recording.</summary>
    internal DayRun(Recording recording)
    {
        Folder = recording.Files.Folder;
        What = recording.Metadata.What;
        Started = recording.Metadata.Started;
        Labels = recording.Annotations.Specimen;
        End = recording.End;
        Seconds = recording.SampleCount / recording.Metadata.Acquisition.SampleRateHz;
        HasUnitsOfCell = recording.Metadata.Acquisition.ElectrodePositions.Count == 0;
        Groups = GroupsOf(recording);
        Events = RunEvents.Of(recording, Name);
    }

    /// <summary>The path of its folder.</summary>
    public string Folder { get; }

    /// <summary>The name of its folder.</summary>
    public string Name => Path.GetFileName(Folder);

    /// <summary>The name of the plan, script or protocol that was run.</summary>
    public string What { get; }

    /// <summary>When it began.</summary>
    public DateTimeOffset Started { get; }

    /// <summary>How long its samples last.</summary>
    public double Seconds { get; }

    /// <summary>Its own labels, with any corrections.</summary>
    public Specimen Labels { get; }

    /// <summary>How it ended; null if it was cut off or is still going.</summary>
    public RunEnded? End { get; }

    /// <summary>The groups of its epochs, in the order in which they began. One of them may be empty.</summary>
    public IReadOnlyList<string> Groups { get; }

    /// <summary>
    /// Its unit ids mean the same as in its cell's other such runs. That is always so for pipettes. On an array it is
    /// so only if the run took over the placement's units, and did not sort for itself.
    /// </summary>
    public bool HasUnitsOfCell { get; internal init; }

    /// <summary>Its notes, faults and seal tests, which have no cell's number yet.</summary>
    internal IReadOnlyList<DayEvent> Events { get; }

    /// <summary>Reads the whole recording.</summary>
    public Recording Open() => Recording.Open(Folder);

    private static List<string> GroupsOf(Recording recording)
    {
        var annotations = recording.Annotations;
        var groups = recording.All<EpochQueued>().Select(epoch => annotations.GroupOf(epoch.Epoch));
        return [.. groups.DefaultIfEmpty(annotations.Label("group")).Distinct()];
    }
}
