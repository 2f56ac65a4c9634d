using System.Text.Json;
using Rig.Core;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Experiments;

/// <summary>Cuts a recording into the trials that its protocols had, so that the same analyses run on it.</summary>
public static class RecordedTrials
{
    /// <summary>A trial for each epoch that was shown, in order.</summary>
    /// <param name="spikes">In order of time; by default the recording's own.</param>
    public static IEnumerable<Trial> Read(Recording recording, IEnumerable<Spike>? spikes = null)
    {
        var epochs = recording.All<EpochQueued>().ToDictionary(epoch => epoch.Epoch);
        var faulty = recording.All<EpochEnded>().Where(end => end.TimingFault).Select(end => end.Epoch).ToHashSet();
        var (frames, layout) = (recording.Frames, recording.Metadata.Acquisition);
        var states = recording.All<AmplifierState>().GroupBy(state => state.Unit).OrderBy(unit => unit.Key).ToList();
        var kinds = ResponseKinds(recording);
        Live.Inputs Between(double from, double to)
        {
            var start = Math.Max(recording.FirstSample, (long)Math.Ceiling(from));
            return new Live.Inputs(layout, start, channel =>
                recording.ReadChannel(channel, start, (long)Math.Ceiling(to))
            );
        }
        using var train = (spikes ?? recording.ReadSpikes()).GetEnumerator();
        var more = train.MoveNext();
        for (var first = 0; first < frames.Count - 1; first++)
        {
            if (!epochs.Remove(frames[first].Epoch, out var epoch))
                continue;
            var end = first;
            while (
                end < frames.Count - 1
                && frames[end].Epoch == epoch.Epoch
                && frames[end].Frame < epoch.Scene.Frames - epoch.RestFrames
            )
                end++;
            var within = new List<Spike>();
            for (; more && train.Current.Sample < frames[end].OnsetSample; more = train.MoveNext())
            {
                if (train.Current.Sample >= frames[first].OnsetSample)
                    within.Add(train.Current);
            }
            var (from, to) = (frames[first].OnsetSample, frames[end].OnsetSample);
            var trial = new Trial(
                epoch,
                [.. frames.Skip(first).Take(end - first + 1)],
                recording.Screen.FramesPerRefresh,
                null,
                within,
                layout.SampleRateHz,
                faulty.Contains(epoch.Epoch)
            )
            {
                Inputs = Between(from, to),
                Amplifiers =
                [
                    .. states.Select(unit => unit.LastOrDefault(state => state.Sample <= from, unit.First())),
                ],
                Kind = kinds.GetValueOrDefault(epoch.Step),
            };
            trial.Baseline = Between(
                trial.OnsetSample - (Trial.BaselineSeconds * layout.SampleRateHz),
                trial.OnsetSample
            );
            yield return trial;
        }
    }

    /// <summary>What each step's <c>response</c> parameter, or else its caller's, asked for.</summary>
    private static Dictionary<int, ResponseKind> ResponseKinds(Recording recording)
    {
        var kinds = new Dictionary<int, ResponseKind>();
        foreach (var step in recording.All<StepStarted>())
        {
            var word = JsonSerializer
                .Deserialize<Dictionary<string, JsonElement>>(step.ParametersJson)
                ?.GetValueOrDefault("response")
                .ToString();
            kinds[step.Step] =
                Enum.TryParse(word, ignoreCase: true, out ResponseKind kind) && kind != ResponseKind.Auto
                    ? kind
                    : kinds.GetValueOrDefault(step.Parent);
        }
        return kinds;
    }
}
