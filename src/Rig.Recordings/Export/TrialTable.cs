using MessagePack;
using Rig.Recordings.Log;

namespace Rig.Recordings.Export;

/// <summary>One column of a table; its values are all <see cref="double"/> or all <see cref="string"/>.</summary>
internal sealed record Column(string Name, string Description, Array Values);

/// <summary>A row for each epoch that was shown, with times in seconds from the recording's first sample.</summary>
internal static class TrialTable
{
    public static double Seconds(this Recording recording, double sample) =>
        (sample - recording.FirstSample) / recording.Metadata.Acquisition.SampleRateHz;

    public static List<Column> Of(Recording recording)
    {
        var frames = recording.Frames.ToLookup(frame => frame.Epoch);
        var epochs = recording.All<EpochQueued>().Where(epoch => frames.Contains(epoch.Epoch)).ToList();
        var steps = recording.All<StepStarted>().ToDictionary(step => step.Step);
        var faulty = recording.All<EpochEnded>().Where(end => end.TimingFault).Select(end => end.Epoch).ToHashSet();
        Column Of<T>(string name, string description, Func<EpochQueued, T> value) =>
            new(name, description, epochs.Select(value).ToArray());
        double Onset(EpochQueued epoch) =>
            frames[epoch.Epoch]
                .Last(frame => frame.Frame <= Math.Max(epoch.OnsetFrame, frames[epoch.Epoch].First().Frame))
                .OnsetSample;
        var conditions = epochs
            .SelectMany(epoch => epoch.Conditions)
            .GroupBy(pair => pair.Key, pair => pair.Value)
            .Select(values =>
            {
                var name =
                    $"condition_{string.Concat(values.Key.Select(letter => char.IsLetterOrDigit(letter) ? letter : '_'))}";
                return values.All(value => value is double)
                    ? Of(name, values.Key, epoch =>
                        epoch.Conditions.GetValueOrDefault(values.Key) as double? ?? double.NaN
                    )
                    : Of(name, values.Key, epoch => $"{epoch.Conditions.GetValueOrDefault(values.Key)}");
            });
        return
        [
            Of("start_time", "When its first frame reached the retina, in s.", epoch =>
                recording.Seconds(frames[epoch.Epoch].First().OnsetSample)
            ),
            Of("stop_time", "When its last frame ended, in s.", epoch =>
                recording.Seconds(frames[epoch.Epoch].Last().OnsetSample) + (1 / recording.Screen.RefreshHz)
            ),
            Of("onset_time", "When its stimulus began, in s.", epoch => recording.Seconds(Onset(epoch))),
            Of("epoch", "Its number in the recording.", epoch => (double)epoch.Epoch),
            Of("step", "The step that showed it.", epoch => (double)epoch.Step),
            Of("protocol", "That step's protocol.", epoch => steps.GetValueOrDefault(epoch.Step)?.Protocol ?? ""),
            Of("epoch_group", "Such as control, drug or wash.", epoch => recording.Annotations.GroupOf(epoch.Epoch)),
            Of("timing_fault", "1 if a frame was late, skipped or unseen, or samples were lost.", epoch =>
                faulty.Contains(epoch.Epoch) ? 1.0 : 0
            ),
            Of("rejected", "1 if the operator rejected it.", epoch =>
                recording.Annotations.IsRejected(epoch.Epoch) ? 1.0 : 0
            ),
            .. conditions.DistinctBy(column => column.Name),
            Of("parameters", "The step's parameters, as JSON.", epoch =>
                steps.GetValueOrDefault(epoch.Step)?.ParametersJson ?? "{}"
            ),
            Of("scene", "All that it showed, as JSON.", epoch =>
                MessagePackSerializer.SerializeToJson(epoch.Scene, LogFormat.Options)
            ),
        ];
    }
}
