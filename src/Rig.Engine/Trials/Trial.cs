using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Live;
using Rig.Recordings.Log;

namespace Rig.Experiments;

/// <summary>An epoch, or a stretch of one, with the response to it. Time 0 is when the photodiode saw the stimulus start.</summary>
public sealed partial class Trial
{
    private readonly double[] onsetSamples;
    private readonly Lazy<Dictionary<int, double[]>> timesByUnit;

    /// <param name="refreshes">The refreshes of the stretch, and then the one after it.</param>
    internal Trial(
        EpochQueued epoch,
        IReadOnlyList<ShownFrame> refreshes,
        int framesPerRefresh,
        double? onsetSample,
        IReadOnlyList<Spike> spikes,
        double sampleRateHz,
        bool timingFault
    )
    {
        (Epoch, Spikes, SampleRateHz, TimingFault) = (epoch, spikes, sampleRateHz, timingFault);
        FirstFrame = refreshes is [var first, ..] ? first.Frame : 0;
        onsetSamples = new double[
            Math.Clamp((refreshes.Count - 1) * framesPerRefresh, 0, epoch.Scene.Frames - FirstFrame) + 1
        ];
        for (var i = 0; i < onsetSamples.Length && refreshes.Count > 0; i++)
        {
            var (refresh, part) = Math.DivRem(i, framesPerRefresh);
            var start = refreshes[refresh].OnsetSample;
            onsetSamples[i] =
                part == 0 ? start : start + ((refreshes[refresh + 1].OnsetSample - start) * part / framesPerRefresh);
        }
        OnsetSample =
            (uint)(epoch.OnsetFrame - FirstFrame) < onsetSamples.Length
                ? onsetSamples[epoch.OnsetFrame - FirstFrame]
                : onsetSample ?? onsetSamples[0];
        Verified =
            refreshes.Count > 0
            && refreshes.All(frame => (frame.Marks & (FrameMarks.Verified | FrameMarks.Skipped)) != 0);
        timesByUnit = new(() =>
            spikes
                .GroupBy(spike => spike.Unit)
                .ToDictionary(unit => unit.Key, unit => unit.Select(s => Seconds(s.Sample)).ToArray())
        );
    }

    public EpochQueued Epoch { get; }

    /// <summary>The frame of the scene with which this stretch starts.</summary>
    public int FirstFrame { get; }

    public int FrameCount => onsetSamples.Length - 1;

    public double OnsetSample { get; }

    public double SampleRateHz { get; }

    /// <summary>Every frame's time comes from the photodiode.</summary>
    public bool Verified { get; }

    /// <summary>A frame of the stimulus was late, skipped or unseen, or samples were lost.</summary>
    public bool TimingFault { get; }

    /// <summary>Of all units, in order of time.</summary>
    public IReadOnlyList<Spike> Spikes { get; }

    /// <summary>The unit that methods speak of when none is named. If null, they pool all units.</summary>
    public int? Target { get; internal set; }

    /// <summary>When the stretch starts; negative if there is time before the stimulus.</summary>
    public double StartSeconds => Seconds(onsetSamples[0]);

    public double EndSeconds => Seconds(onsetSamples[^1]);

    /// <summary>When the visuals go off.</summary>
    public double StimulusEndSeconds =>
        FrameSeconds(Math.Clamp(Epoch.OnsetFrame + Epoch.StimulusFrames, FirstFrame, FirstFrame + FrameCount));

    /// <summary>The sample index of the first value of each of its traces; 0 in a preview.</summary>
    public long FirstSample => Inputs?.FirstSample ?? 0;

    internal Inputs? Inputs { get; init; }

    /// <summary>When a frame of the scene reached the retina. The frame after the last gives the end.</summary>
    public double FrameSeconds(int frame) => Seconds(onsetSamples[frame - FirstFrame]);

    /// <summary>A numeric condition, as given to <see cref="Stimuli.Visuals.Stimulus.Labelled"/>.</summary>
    public double Condition(string key) =>
        Epoch.Conditions.GetValueOrDefault(key) as double?
        ?? throw new ArgumentException($"The trial has no numeric condition '{key}'.", nameof(key));

    /// <summary>In seconds, rising.</summary>
    public IReadOnlyList<double> SpikeTimes(int? unit = null) =>
        (unit ?? Target) is { } id
            ? timesByUnit.Value.GetValueOrDefault(id, [])
            : [.. Spikes.Select(spike => Seconds(spike.Sample))];

    public int SpikeCount(TimeSpan from, TimeSpan to, int? unit = null)
    {
        RequireWithin(from, to);
        return SpikeTimes(unit).Count(time => time >= from.TotalSeconds && time < to.TotalSeconds);
    }

    /// <summary>The samples of a channel that is not an electrode, by its name in the rig file. Empty in a preview.</summary>
    public Trace Trace(string channel)
    {
        if (Inputs is not var (layout, firstSample, read))
            return new Trace([], "", StartSeconds, SampleRateHz);
        var others = layout.Channels.Index().Skip(layout.ElectrodePositions.Count).ToList();
        var (index, found) = others.Find(other => other.Item.Name.Equals(channel, StringComparison.OrdinalIgnoreCase));
        return found is null
            ? throw new ArgumentException(
                $"The rig has no channel '{channel}'; {Spelling.Suggest(channel, others.Select(other => other.Item.Name))}",
                nameof(channel)
            )
            : new Trace(
                Array.ConvertAll(read(index), step => (float)(step * found.UnitsPerStep)),
                found.Units,
                Seconds(firstSample),
                SampleRateHz
            );
    }

    /// <summary>Whether a frame spoils its epoch. One that is late during the background changes no light that matters.</summary>
    internal static bool IsFault(EpochQueued epoch, in ShownFrame frame, bool expectsPhotodiode)
    {
        var sinceOnset = frame.Frame - epoch.OnsetFrame;
        if (frame.Marks.HasFlag(FrameMarks.Late) && sinceOnset > 0 && sinceOnset <= epoch.StimulusFrames)
            return true;
        return expectsPhotodiode
            && !frame.Marks.HasFlag(FrameMarks.Verified)
            && sinceOnset >= 0
            && sinceOnset < epoch.StimulusFrames;
    }

    private void RequireWithin(TimeSpan from, TimeSpan to)
    {
        // Rounding to frames, or a skipped frame, may shorten a trial by this much.
        var slack = 3 * (EndSeconds - StartSeconds) / Math.Max(1, FrameCount);
        if (from.TotalSeconds < StartSeconds - slack || to.TotalSeconds > EndSeconds + slack)
        {
            throw new ArgumentException(
                $"The window from {from.TotalMilliseconds:0} to {to.TotalMilliseconds:0} ms reaches beyond the trial, "
                    + $"which runs from {1000 * StartSeconds:0} to {1000 * EndSeconds:0} ms. Give the stimulus a longer tail."
            );
        }
    }

    private double Seconds(double sample) => (sample - OnsetSample) / SampleRateHz;
}
