using Rig.Core.Settings;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Operator.Console;

/// <summary>A past recording as the API gives it. The names of the members are its keys, in snake case.</summary>
internal static class RecordingViews
{
    /// <summary>A recording's labels, notes and epochs as they now stand, and the history of their changes.</summary>
    public static object Details(Recording recording)
    {
        var summary = RecordingSummary.Of(recording);
        var annotations = recording.Annotations;
        return new
        {
            Name = Path.GetFileName(recording.Files.Folder),
            summary.What,
            recording.Metadata.Started,
            Summary = SummaryText(summary),
            Labels = Annotations.Labels.ToDictionary(subject => subject, annotations.Label),
            Notes = annotations.Notes.Select(DescribeAnnotation),
            Epochs = DescribeEpochs(recording),
            History = annotations.History.Select(DescribeAnnotation),
        };
    }

    private static string SummaryText(RecordingSummary summary)
    {
        var spikeCount = summary.Units.Sum(unit => unit.Spikes);
        var units = summary.Units.Count == 1 ? "1 unit" : $"{summary.Units.Count} units";
        return $"{summary.Outcome} {summary.StimulusSeconds:0.#} s of stimulus; "
            + $"{summary.Frames.Verified} of {summary.Frames.Shown} frames verified; "
            + $"{units} with {spikeCount} spikes.";
    }

    private static object DescribeAnnotation(Annotation annotation) =>
        new
        {
            annotation.Time,
            annotation.Subject,
            annotation.Text,
        };

    private static List<object> DescribeEpochs(Recording recording)
    {
        var endsByEpoch = recording.All<EpochEnded>().ToDictionary(end => end.Epoch);
        var epochs = new List<object>();
        foreach (var epoch in recording.All<EpochQueued>())
        {
            // An epoch has no end while it is still running, or if the recording was cut off.
            var end = endsByEpoch.GetValueOrDefault(epoch.Epoch);
            var wasNeverShown = end?.FramesShown == 0;
            if (!wasNeverShown)
                epochs.Add(DescribeEpoch(epoch, end, recording.Annotations));
        }
        return epochs;
    }

    private static object DescribeEpoch(EpochQueued epoch, EpochEnded? end, Annotations annotations)
    {
        var conditions = epoch.Conditions.Select(condition => $"{condition.Key} {ValueText(condition.Value)}");
        return new
        {
            epoch.Epoch,
            Group = annotations.GroupOf(epoch.Epoch),
            Conditions = string.Join(", ", conditions),
            TimingFault = end?.TimingFault ?? false,
            Kept = !annotations.IsRejected(epoch.Epoch),
        };
    }

    private static string ValueText(object value) => value is double number ? $"{number:G4}" : Parameter.Format(value);
}
