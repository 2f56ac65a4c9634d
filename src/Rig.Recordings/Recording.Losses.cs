using Rig.Recordings.Log;

namespace Rig.Recordings;

// What a recording lacks because it was cut off, or because its log is damaged.
public sealed partial class Recording
{
    /// <summary>The reason that <c>rig recover</c> gives for a run's end.</summary>
    internal const string RecoveredReason = "It was cut off, and has been recovered.";

    /// <summary>Any kill may cost this much, so only a longer loss of spikes is an alarm of its own.</summary>
    private const double UsualLossSeconds = 1;

    /// <summary>The run did not end its own log: it was killed, its disk failed, or it is still going.</summary>
    public bool WasCutOff => End is null or { WasCutOff: true } or { Reason: RecoveredReason };

    /// <summary>
    /// The stretches whose spikes are missing from the log, because it was cut off or is damaged. They must not be
    /// taken for silence. There are none if the spikes are those of an offline sorting.
    /// </summary>
    public IReadOnlyList<AnalysisGap> UnloggedSpikes { get; private set; } = [];

    /// <summary>A sentence on those stretches; null if they add up to less than a second.</summary>
    public string? UnloggedSpikesWarning
    {
        get
        {
            var seconds = UnloggedSpikes.Sum(gap => gap.Count) / Metadata.Acquisition.SampleRateHz;
            if (seconds < UsualLossSeconds)
                return null;
            var fromSeconds = SecondsAt(UnloggedSpikes[0].FirstSample);
            return $"The log lacks the spikes of {seconds:0.#} s, from {fromSeconds:0.#} s on, so no fit uses that "
                + "time. rig detect finds them again in the samples, and sorts them with --sort.";
        }
    }

    /// <summary>Adds the last frames of a run that was cut off, and finds which spikes are missing.</summary>
    private void AllowForLosses(LogProgress progress)
    {
        var wasCutOff = WasCutOff;
        if (!wasCutOff && damage.Count == 0)
            return;

        if (wasCutOff)
        {
            var settledSample = frames.Count > 0 ? frames[^1].OnsetSample : double.NegativeInfinity;
            frames.AddRange(progress.UnsettledFrames(earliestSample: settledSample));
            records.AddRange(progress.UnsettledChanges(All<LiveChange>()));
        }

        var framesEndSample = frames.Count > 0 ? (long)Math.Ceiling(frames[^1].OnsetSample) : 0;
        var endSample = Math.Max(FirstSample + SampleCount, framesEndSample);
        var isArray = Metadata.Acquisition.ElectrodePositions.Count > 0;
        UnloggedSpikes = progress.UnloggedSpikes(FirstSample, endSample, wasCutOff, isArray);
        if (UnloggedSpikesWarning is { } warning)
            records.Add(new Note(NoteKind.Alarm, warning) { Sample = endSample });
    }
}
