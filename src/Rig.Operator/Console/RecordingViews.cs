using Rig.Core;
using Rig.Core.Files;
using Rig.Core.Settings;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Operator.Console;

/// <summary>Past recordings as the API gives them.</summary>
internal static class RecordingViews
{
    /// <summary>From the metadata alone, so that a long list is quick. Null if that cannot be read.</summary>
    public static object? Entry(string folder)
    {
        try
        {
            var about = JsonFile.Read<RecordingMetadata>(new RecordingLayout(folder).Metadata);
            return new
            {
                Name = Path.GetFileName(folder),
                about.What,
                about.Started,
                Labels = about.Specimen,
            };
        }
        catch (InputException)
        {
            return null;
        }
    }

    public static object Details(Recording recording)
    {
        var (summary, annotations) = (RecordingSummary.Of(recording), recording.Annotations);
        var ends = recording.All<EpochEnded>().ToDictionary(end => end.Epoch);
        return new
        {
            Name = Path.GetFileName(recording.Files.Folder),
            summary.What,
            recording.Metadata.Started,
            Summary = $"{summary.Outcome} {summary.StimulusSeconds:0.#} s of stimulus; {summary.Frames.Verified} of {summary.Frames.Shown} frames verified; "
                + $"{summary.Units.Count} units with {summary.Units.Sum(unit => unit.Spikes)} spikes.",
            Labels = Annotations.Labels.ToDictionary(subject => subject, annotations.Label),
            Notes = annotations.Notes.Select(note => new
            {
                note.Subject,
                note.Time,
                note.Text,
            }),
            Epochs = recording
                .All<EpochQueued>()
                .Where(epoch => ends.GetValueOrDefault(epoch.Epoch)?.FramesShown != 0)
                .Select(epoch => new
                {
                    epoch.Epoch,
                    Group = annotations.GroupOf(epoch.Epoch),
                    Conditions = string.Join(
                        ", ",
                        epoch.Conditions.Select(pair =>
                            $"{pair.Key} {(pair.Value is double number ? $"{number:G4}" : Parameter.Format(pair.Value))}"
                        )
                    ),
                    TimingFault = ends.GetValueOrDefault(epoch.Epoch)?.TimingFault == true,
                    Kept = !annotations.IsRejected(epoch.Epoch),
                }),
            History = annotations.History.Select(change => new
            {
                change.Time,
                change.Subject,
                change.Text,
            }),
        };
    }
}
