using System.Text.Json;
using Rig.Core;
using Rig.Experiments.Live;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Experiments;

/// <summary>Cuts a recording into the trials that its protocols had, so that the same analyses run on it.</summary>
/// <remarks>
/// It walks once through the frames and the spikes, which are both in order of time, so only one trial's spikes are
/// held at once. A trial's samples stay on disk until an analysis asks for them.
/// </remarks>
public static class RecordedTrials
{
    /// <summary>A trial for each epoch that was shown, in order.</summary>
    /// <param name="recording">The recording to cut.</param>
    /// <param name="spikes">In order of time; by default the recording's own.</param>
    public static IEnumerable<Trial> Read(Recording recording, IEnumerable<Spike>? spikes = null) =>
        Read(recording, spikes, RunHistory.Of(recording), isOwnSorting: spikes is null);

    /// <summary>The same, for a caller that has the recording's history already.</summary>
    /// <param name="recording">The recording to cut.</param>
    /// <param name="spikes">In order of time; null for the recording's own.</param>
    /// <param name="history">Which of its data count.</param>
    /// <param name="isOwnSorting">Whether the time whose spikes the log lacks is a gap.</param>
    internal static IEnumerable<Trial> Read(
        Recording recording,
        IEnumerable<Spike>? spikes,
        RunHistory history,
        bool isOwnSorting
    )
    {
        var uncutEpochs = recording.All<EpochQueued>().ToDictionary(epoch => epoch.Epoch);
        var faultyEpochs = recording
            .All<EpochEnded>()
            .Where(end => end.TimingFault)
            .Select(end => end.Epoch)
            .ToHashSet();
        var amplifierHistories = recording
            .All<AmplifierState>()
            .GroupBy(state => state.Unit)
            .OrderBy(unit => unit.Key)
            .ToList();
        var responseKinds = ResponseKindsByStep(recording);
        var sampleRateHz = recording.Metadata.Acquisition.SampleRateHz;
        var gaps = GapsOf(recording, isOwnSorting);
        using var train = new SpikeTrain(spikes ?? recording.ReadSpikes());

        // The very last frame has no end, so no trial can start with it.
        for (var first = 0; first < recording.Frames.Count - 1; first++)
        {
            if (!uncutEpochs.TryGetValue(recording.Frames[first].Epoch, out var epoch))
                continue;
            uncutEpochs.Remove(epoch.Epoch);

            var refreshes = RefreshesOf(epoch, recording.Frames, first);
            var fromSample = refreshes[0].OnsetSample;
            var toSample = refreshes[^1].OnsetSample;
            var trial = new Trial(
                epoch,
                refreshes,
                recording.Screen.FramesPerRefresh,
                onsetSample: null,
                train.TakeBetween(fromSample, toSample),
                sampleRateHz,
                timingFault: faultyEpochs.Contains(epoch.Epoch)
            )
            {
                Inputs = InputsBetween(recording, fromSample, toSample),
                Amplifiers = amplifierHistories.ConvertAll(states => StateAt(states, fromSample)),
                HistorySource = () => history,
                Kind = responseKinds.GetValueOrDefault(epoch.Step),
            };
            var baselineStart = trial.OnsetSample - (Trial.BaselineSeconds * sampleRateHz);
            trial.Baseline = InputsBetween(recording, baselineStart, trial.OnsetSample);
            trial.FindGaps(gaps);
            yield return trial;
        }
    }

    private static GapList GapsOf(Recording recording, bool isOwnSorting)
    {
        var gaps = new GapList(recording.Metadata.Acquisition.SampleRateHz);
        foreach (var gap in recording.All<SampleGap>())
            gaps.Add(gap.FirstSample, gap.Count);
        foreach (var gap in recording.All<AnalysisGap>())
            gaps.Add(gap.FirstSample, gap.Count);
        foreach (var gap in isOwnSorting ? recording.UnloggedSpikes : [])
            gaps.Add(gap.FirstSample, gap.Count);

        // The log of a run that was cut off may reach further than its samples.
        if (recording.WasCutOff && File.Exists(recording.Files.Samples))
            gaps.Add(recording.FirstSample + recording.SampleCount, count: int.MaxValue);
        return gaps;
    }

    /// <summary>The epoch's refreshes up to its rest, and then the one that follows them.</summary>
    private static List<ShownFrame> RefreshesOf(EpochQueued epoch, IReadOnlyList<ShownFrame> frames, int first)
    {
        var trialFrames = epoch.Scene.Frames - epoch.RestFrames;
        var refreshes = new List<ShownFrame>();
        for (var i = first; i < frames.Count; i++)
        {
            refreshes.Add(frames[i]);
            var isInTrial = frames[i].Epoch == epoch.Epoch && frames[i].Frame < trialFrames;
            if (!isInTrial)
                break;
        }
        return refreshes;
    }

    private static Inputs InputsBetween(Recording recording, double fromSample, double toSample)
    {
        var start = Math.Max(recording.FirstSample, (long)Math.Ceiling(fromSample));
        var end = (long)Math.Ceiling(toSample);
        return Inputs.ReadBy(recording.Metadata.Acquisition, start, channel =>
            recording.ReadChannel(channel, start, end)
        );
    }

    private static AmplifierState StateAt(IEnumerable<AmplifierState> history, double sample) =>
        history.LastOrDefault(state => state.Sample <= sample) ?? history.First();

    /// <summary>What each step's <c>response</c> parameter, or else its caller's, asked for.</summary>
    private static Dictionary<int, ResponseKind> ResponseKindsByStep(Recording recording)
    {
        var kinds = new Dictionary<int, ResponseKind>();
        foreach (var step in recording.All<StepStarted>())
        {
            var parameters = JsonSerializer.Deserialize<Dictionary<string, JsonElement>>(step.ParametersJson);
            var word = parameters?.GetValueOrDefault("response").ToString();
            var hasOwn = Enum.TryParse(word, ignoreCase: true, out ResponseKind own) && own != ResponseKind.Auto;
            kinds[step.Step] = hasOwn ? own : kinds.GetValueOrDefault(step.Parent);
        }
        return kinds;
    }

    /// <summary>Spikes in order of time, which are handed out once and only forwards.</summary>
    private sealed class SpikeTrain : IDisposable
    {
        private readonly IEnumerator<Spike> spikes;
        private bool hasMore;

        public SpikeTrain(IEnumerable<Spike> spikes)
        {
            this.spikes = spikes.GetEnumerator();
            hasMore = this.spikes.MoveNext();
        }

        public List<Spike> TakeBetween(double fromSample, double toSample)
        {
            var taken = new List<Spike>();
            while (hasMore && spikes.Current.Sample < toSample)
            {
                if (spikes.Current.Sample >= fromSample)
                    taken.Add(spikes.Current);
                hasMore = spikes.MoveNext();
            }
            return taken;
        }

        public void Dispose() => spikes.Dispose();
    }
}
