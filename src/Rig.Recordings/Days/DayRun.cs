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
        IsSimulated = recording.Metadata.Simulated;
        Groups = recording.Groups;
        Epochs = recording.All<EpochQueued>().Count();
        LostSamples = recording.All<SampleGap>().Sum(gap => gap.Count);
        MergedInto = recording.MergedInto;
        Steps = StepSetting.AllOf(recording);
        Fits = [.. recording.Fits];
        GroupStarts = RunEvents.GroupStartsOf(recording, Name);
        Events = RunEvents.Of(recording, Name);
    }

    /// <summary>The path of its folder.</summary>
    public string Folder { get; }

    /// <summary>The name of its folder.</summary>
    public string Name => Path.GetFileName(Path.TrimEndingDirectorySeparator(Folder));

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

    /// <summary>How it ended and why, in words.</summary>
    public string Outcome => End is null ? "Cut off, or still being written." : LogText.Describe(End)!;

    /// <summary>Whether it finished. It is false if it was stopped, failed or was cut off.</summary>
    public bool IsComplete => End?.Outcome == RunOutcome.Finished;

    /// <summary>The light and the voltages were computed, not real.</summary>
    public bool IsSimulated { get; }

    /// <summary>The number of epochs that were queued, whether or not they were then shown.</summary>
    public int Epochs { get; }

    /// <summary>The number of samples of each channel that never arrived.</summary>
    public long LostSamples { get; }

    /// <summary>For each unit that turned out to be a duplicate, the older unit that it joined.</summary>
    public IReadOnlyDictionary<int, int> MergedInto { get; }

    /// <summary>The protocol and the conditions of each step, by its number.</summary>
    public IReadOnlyDictionary<int, StepSetting> Steps { get; private init; }

    /// <summary>The final version of each of its fits.</summary>
    public IReadOnlyList<FitRecord> Fits { get; private init; }

    /// <summary>When each of its groups began. These have no cell's number yet.</summary>
    internal IReadOnlyList<DayEvent> GroupStarts { get; }

    /// <summary>Its notes, faults and seal tests, which have no cell's number yet.</summary>
    internal IReadOnlyList<DayEvent> Events { get; }

    /// <summary>Reads the whole recording.</summary>
    public Recording Open() => Recording.Open(Folder);

    /// <summary>A copy that has the fits of its recording as that was fitted again.</summary>
    public DayRun WithFitsOf(Recording refitted) =>
        this with
        {
            Steps = StepSetting.AllOf(refitted),
            Fits = [.. refitted.Fits],
        };

    /// <summary>The setting of a step; one with no protocol if the log has lost the step's start.</summary>
    public StepSetting SettingOf(int step) => Steps.GetValueOrDefault(step, StepSetting.Unknown);
}
