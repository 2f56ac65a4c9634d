using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Settings;
using Rig.Experiments.Live;
using Rig.Recordings.Log;

namespace Rig.Experiments;

/// <summary>An epoch, or a stretch of one, with the response to it.</summary>
/// <remarks>
/// Times are in seconds from when the photodiode saw the stimulus start. A method that takes a unit speaks of the
/// <see cref="Target"/> if it is given none. A trial knows its own <see cref="Group"/> and <see cref="Faults"/>, and
/// follows the sorter's merges, so a unit's old id goes on working. If it ended while the sorter was still learning,
/// the first look at its spikes waits until they have their units.
/// </remarks>
public sealed partial class Trial
{
    /// <summary>Currents are measured from their mean over this long before the onset.</summary>
    internal const double BaselineSeconds = 0.1;

    /// <summary>Cuts a trial.</summary>
    /// <param name="epoch">The epoch that it belongs to.</param>
    /// <param name="refreshes">The display's refreshes during the trial, and then the one after it.</param>
    /// <param name="framesPerRefresh">More than 1 on a projector in pattern mode.</param>
    /// <param name="onsetSample">When the stimulus started, for a stretch that does not include that moment.</param>
    /// <param name="spikes">Those during the trial, in order of time.</param>
    /// <param name="sampleRateHz">The rate of the sample clock.</param>
    /// <param name="timingFault">Whether the epoch has had a fault so far.</param>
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
        Epoch = epoch;
        SampleRateHz = sampleRateHz;
        TimingFault = timingFault;
        FirstFrame = refreshes.Count > 0 ? refreshes[0].Frame : 0;
        var frameSamples = FrameSamples(refreshes, framesPerRefresh, mostFrames: epoch.Scene.Frames - FirstFrame);
        Body = new TrialBody(frameSamples, spikes);

        var onsetIndex = epoch.OnsetFrame - FirstFrame;
        var includesOnset = onsetIndex >= 0 && onsetIndex < FrameEdges.Length;
        OnsetSample = includesOnset ? FrameEdges[onsetIndex] : onsetSample ?? FrameEdges[0];

        // A skipped frame never appeared, and it is the photodiode that says so.
        const FrameMarks decidedByPhotodiode = FrameMarks.Verified | FrameMarks.Skipped;
        Verified = refreshes.Count > 0 && refreshes.All(refresh => (refresh.Marks & decidedByPhotodiode) != 0);
        faultyFrames = FrameFaults.Count(epoch, refreshes, framesPerRefresh);
    }

    /// <summary>What was shown: the scene, its timing and its conditions.</summary>
    public EpochQueued Epoch { get; }

    /// <summary>The frame of the scene with which this stretch starts.</summary>
    public int FirstFrame { get; }

    /// <summary>How many frames it has.</summary>
    public int FrameCount => FrameEdges.Length - 1;

    /// <summary>Time 0 on the sample clock. It may lie between two samples.</summary>
    public double OnsetSample { get; private set; }

    /// <summary>The sample index of the first value of each of its traces; 0 in a preview.</summary>
    public long FirstSample => Inputs?.FirstSample ?? 0;

    /// <summary>The rate of the sample clock.</summary>
    public double SampleRateHz { get; }

    /// <summary>Every frame's time comes from the photodiode.</summary>
    public bool Verified { get; private set; }

    /// <summary>A frame of the stimulus was late, skipped or unseen, or samples were lost.</summary>
    public bool TimingFault { get; private set; }

    /// <summary>The unit that methods speak of when none is named. If it is null, they pool all units.</summary>
    public int? Target { get; internal set; }

    /// <summary>The amplifiers as they were at the trial's start, by unit; empty on an array.</summary>
    public IReadOnlyList<AmplifierState> Amplifiers { get; internal set; } = [];

    /// <summary>When the stretch starts; negative if there is time before the stimulus.</summary>
    public double StartSeconds => SecondsAt(StartSample);

    /// <summary>When its last frame ends.</summary>
    public double EndSeconds => SecondsAt(EndSample);

    /// <summary>When the visuals go off, or the nearer end of a stretch that does not include that moment.</summary>
    public double StimulusEndSeconds
    {
        get
        {
            var endFrame = Epoch.OnsetFrame + Epoch.StimulusFrames;
            return FrameSeconds(Math.Clamp(endFrame, FirstFrame, FirstFrame + FrameCount));
        }
    }

    /// <summary>What the protocol asked for as the response.</summary>
    internal ResponseKind Kind { get; set; }

    /// <summary>The samples during the trial; null in a preview.</summary>
    internal Inputs? Inputs { get; set; }

    /// <summary>The samples just before the onset, which may lie before the trial.</summary>
    internal Inputs? Baseline { get; set; }

    /// <summary>The sample at which its first frame began.</summary>
    internal double StartSample => FrameEdges[0];

    /// <summary>The sample at which its last frame ended.</summary>
    internal double EndSample => FrameEdges[^1];

    /// <summary>Its frame times and spikes.</summary>
    internal TrialBody Body { get; private set; }

    /// <summary>The sample at which each frame began, and then the one at which the last frame ended.</summary>
    private double[] FrameEdges
    {
        get => Body.FrameSamples;
        set => Body = new TrialBody(value, Body.Spikes);
    }

    /// <summary>When a frame of the scene reached the retina. The frame after the last gives the end.</summary>
    public double FrameSeconds(int frame) => SecondsAt(FrameEdges[frame - FirstFrame]);

    /// <summary>A numeric condition, as given to <see cref="Stimuli.Visuals.Stimulus.Labelled"/>.</summary>
    /// <exception cref="ArgumentException">The trial has no such number.</exception>
    public double Condition(string key) =>
        Epoch.Conditions.GetValueOrDefault(key) as double?
        ?? throw new ArgumentException($"The trial has no numeric condition '{key}'.", nameof(key));

    /// <summary>What a patched cell's amplifier measured, in pA or mV. It is empty in a preview.</summary>
    /// <exception cref="ArgumentException">The unit has no amplifier.</exception>
    public Trace Electrode(int? unit = null) => Inputs is null ? EmptyTrace() : Measured(Inputs, unit);

    /// <summary><see cref="Electrode"/> less its mean over the 100 ms before the onset.</summary>
    public Trace Evoked(int? unit = null)
    {
        var trace = Electrode(unit);
        var beforeOnset = Baseline is null ? [] : Measured(Baseline, unit).Values;
        var baseline = beforeOnset.Length > 0 ? beforeOnset.Average() : trace.Values.FirstOrDefault();
        return trace with { Values = Array.ConvertAll(trace.Values, value => value - baseline) };
    }

    /// <summary>The samples of a channel that is not an electrode, by its name. It is empty in a preview.</summary>
    /// <exception cref="ArgumentException">The rig has no such channel.</exception>
    public Trace Trace(string channel)
    {
        if (Inputs is null)
            return EmptyTrace();
        return Inputs.AsRecorded(IndexOf(channel, Inputs.Layout), SecondsAt(Inputs.FirstSample));
    }

    /// <summary>The frames within one refresh share it evenly.</summary>
    private static double[] FrameSamples(IReadOnlyList<ShownFrame> refreshes, int framesPerRefresh, int mostFrames)
    {
        var frameCount = Math.Clamp((refreshes.Count - 1) * framesPerRefresh, 0, mostFrames);
        var samples = new double[frameCount + 1];
        if (refreshes.Count == 0)
            return samples;

        for (var frame = 0; frame < samples.Length; frame++)
        {
            var (refresh, frameInRefresh) = Math.DivRem(frame, framesPerRefresh);
            samples[frame] = refreshes[refresh].OnsetSample;
            if (frameInRefresh == 0)
                continue;
            var refreshSamples = refreshes[refresh + 1].OnsetSample - refreshes[refresh].OnsetSample;
            samples[frame] += refreshSamples * frameInRefresh / framesPerRefresh;
        }
        return samples;
    }

    private static int IndexOf(string channel, SourceLayout layout)
    {
        var electrodes = layout.ElectrodePositions.Count;
        var names = layout.Channels.Skip(electrodes).Select(other => other.Name).ToList();
        var index = names.FindIndex(name => name.Equals(channel, StringComparison.OrdinalIgnoreCase));
        if (index >= 0)
            return electrodes + index;

        throw new ArgumentException(
            $"The rig has no channel '{channel}'; {Spelling.Suggest(channel, names)}",
            nameof(channel)
        );
    }

    private AmplifierState? AmplifierOf(int? unit) => Amplifiers.ElementAtOrDefault(unit ?? Target ?? 0);

    private Trace Measured(Inputs inputs, int? unit)
    {
        if (AmplifierOf(unit) is not { Mode: not null } amplifier)
            throw new ArgumentException($"Unit {unit ?? Target ?? 0} has no amplifier in a known mode.", nameof(unit));
        return inputs.Measured(amplifier, SecondsAt(inputs.FirstSample));
    }

    private Trace EmptyTrace() => new([], Units: "", StartSeconds, SampleRateHz);

    private double SampleAt(double seconds) => OnsetSample + (seconds * SampleRateHz);

    private double SecondsAt(double sample) => (sample - OnsetSample) / SampleRateHz;
}
