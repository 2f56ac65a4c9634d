using MessagePack;
using Rig.Recordings.Log;

namespace Rig.Recordings.Export;

/// <summary>
/// A table with a row for each epoch of which any frame was shown. Its columns hold numbers or text, and its times are
/// in seconds from the recording's first sample.
/// </summary>
internal sealed class TrialTable
{
    /// <summary>How many of the first columns always hold numbers: three times, the epoch and the step.</summary>
    public const int LeadingNumberColumns = 5;

    /// <summary>The name of the column that holds each epoch's whole scene.</summary>
    public const string SceneColumn = "scene";

    private readonly Recording recording;
    private readonly ILookup<int, ShownFrame> framesByEpoch;
    private readonly List<EpochQueued> epochs;
    private readonly Dictionary<int, StepStarted> stepsByNumber;
    private readonly HashSet<int> faultyEpochs;

    /// <summary>Builds the table from a recording's log.</summary>
    public TrialTable(Recording recording)
    {
        this.recording = recording;
        framesByEpoch = recording.Frames.ToLookup(frame => frame.Epoch);
        epochs = recording.All<EpochQueued>().Where(epoch => framesByEpoch.Contains(epoch.Epoch)).ToList();
        stepsByNumber = recording.All<StepStarted>().ToDictionary(step => step.Step);
        faultyEpochs = recording.All<EpochEnded>().Where(end => end.TimingFault).Select(end => end.Epoch).ToHashSet();

        Columns =
        [
            Numbers("start_time", "When its first frame reached the retina, in s.", StartSeconds),
            Numbers("stop_time", "When its last frame ended, in s.", StopSeconds),
            Numbers("onset_time", "When its stimulus began, in s.", OnsetSeconds),
            Numbers("epoch", "Its number in the recording.", epoch => epoch.Epoch),
            Numbers("step", "The step that showed it.", epoch => epoch.Step),
            Texts("protocol", "That step's protocol.", epoch => StepOf(epoch)?.Protocol ?? ""),
            Texts("epoch_group", "Such as control, drug or wash.", GroupOf),
            Flags("timing_fault", "1 if a frame was late, skipped or unseen, or samples were lost.", HasTimingFault),
            Flags("rejected", "1 if the operator rejected it.", IsRejected),
            .. ConditionColumns(),
            Texts("parameters", "The step's parameters, as JSON.", epoch => StepOf(epoch)?.ParametersJson ?? "{}"),
            Texts(SceneColumn, "All that it showed, as JSON.", SceneJson),
            .. VerdictColumns(),
        ];
    }

    /// <summary>The number of epochs in the table, which may be 0.</summary>
    public int RowCount => epochs.Count;

    /// <summary>The columns in the order of export, with one for each condition that any epoch has.</summary>
    public IReadOnlyList<Column> Columns { get; }

    private static string SceneJson(EpochQueued epoch) =>
        MessagePackSerializer.SerializeToJson(epoch.Scene, LogFormat.Options);

    private double StartSeconds(EpochQueued epoch)
    {
        var firstFrame = framesByEpoch[epoch.Epoch].First();
        return recording.SecondsAt(firstFrame.OnsetSample);
    }

    private double StopSeconds(EpochQueued epoch)
    {
        var lastFrame = framesByEpoch[epoch.Epoch].Last();
        var refreshSeconds = 1 / recording.Screen.RefreshHz;
        return recording.SecondsAt(lastFrame.OnsetSample) + refreshSeconds;
    }

    private double OnsetSeconds(EpochQueued epoch)
    {
        // If the log lacks the onset frame, the last frame before it stands in, or failing that the first frame.
        var frames = framesByEpoch[epoch.Epoch];
        var onsetIndex = Math.Max(epoch.OnsetFrame, frames.First().Frame);
        var onsetFrame = frames.Last(frame => frame.Frame <= onsetIndex);
        return recording.SecondsAt(onsetFrame.OnsetSample);
    }

    private StepStarted? StepOf(EpochQueued epoch) => stepsByNumber.GetValueOrDefault(epoch.Step);

    private string GroupOf(EpochQueued epoch) => recording.Annotations.GroupOf(epoch.Epoch);

    private bool HasTimingFault(EpochQueued epoch) => faultyEpochs.Contains(epoch.Epoch);

    private bool IsRejected(EpochQueued epoch) => recording.Annotations.IsRejected(epoch.Epoch);

    private Column[] VerdictColumns()
    {
        if (recording.Verdicts is not { } verdicts)
            return [];

        TrialVerdict VerdictOf(EpochQueued epoch) => verdicts.GetValueOrDefault(epoch.Epoch, TrialVerdict.NoTrial);
        return
        [
            Flags("counted", "1 if it counts for its step's analysis.", epoch => VerdictOf(epoch).Counts),
            Texts("left_out", "Why it, or a part of it, does not count.", epoch => VerdictOf(epoch).LeftOut),
        ];
    }

    private IEnumerable<Column> ConditionColumns()
    {
        var allConditions = epochs.SelectMany(epoch => epoch.Conditions);
        var valuesByKey = allConditions.GroupBy(condition => condition.Key, condition => condition.Value).ToList();

        // Keys that differ only in punctuation give the same name, so all but the first get a number after it.
        var plainNames = valuesByKey.Select(values => ConditionName(values.Key)).ToHashSet();
        var takenNames = new HashSet<string>();
        foreach (var values in valuesByKey)
        {
            var name = ConditionName(values.Key);
            if (takenNames.Contains(name))
            {
                var numberedNames = Enumerable.Range(2, valuesByKey.Count).Select(number => $"{name}_{number}");
                name = numberedNames.First(other => !plainNames.Contains(other) && !takenNames.Contains(other));
            }
            takenNames.Add(name);
            yield return ConditionColumn(name, values.Key, values);
        }
    }

    private static string ConditionName(string key) =>
        $"condition_{string.Concat(key.Select(character => char.IsLetterOrDigit(character) ? character : '_'))}";

    /// <summary>Makes the column for one condition. An epoch that lacks the condition gets NaN or empty text.</summary>
    private Column ConditionColumn(string name, string key, IEnumerable<object> values)
    {
        var isNumeric = values.All(value => value is double);
        if (isNumeric)
            return Numbers(name, description: key, epoch =>
                (double)epoch.Conditions.GetValueOrDefault(key, double.NaN)
            );
        return Texts(name, description: key, epoch => $"{epoch.Conditions.GetValueOrDefault(key)}");
    }

    private Column Numbers(string name, string description, Func<EpochQueued, double> valueOf) =>
        new(name, description, epochs.Select(valueOf).ToArray());

    private Column Texts(string name, string description, Func<EpochQueued, string> valueOf) =>
        new(name, description, epochs.Select(valueOf).ToArray());

    private Column Flags(string name, string description, Func<EpochQueued, bool> isSet) =>
        Numbers(name, description, epoch => isSet(epoch) ? 1 : 0);
}
