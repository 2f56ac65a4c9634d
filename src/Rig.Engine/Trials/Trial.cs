using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Core.Settings;
using Rig.Experiments.Live;
using Rig.Recordings.Log;

namespace Rig.Experiments;

/// <summary>An epoch, or a stretch of one, with the response to it.</summary>
/// <remarks>
/// Times are in seconds from when the photodiode saw the stimulus start. A method that takes a unit speaks of the
/// <see cref="Target"/> if it is given none.
/// </remarks>
public sealed class Trial
{
    /// <summary>Currents are measured from their mean over this long before the onset.</summary>
    internal const double BaselineSeconds = 0.1;

    private const double ShortestBinSeconds = 1e-4;

    /// <summary>
    /// The display's clock is not the board's, so a last bin that lacks only this share still counts.
    /// </summary>
    private const double LastBinTolerance = 0.05;

    /// <summary>Rounding to frames, or a skipped frame, may shorten a trial by this many frames.</summary>
    private const int WindowToleranceFrames = 3;

    /// <summary>The sample at which each frame began, and then the one at which the last frame ended.</summary>
    private readonly double[] frameSamples;
    private readonly Lazy<Dictionary<int, double[]>> spikeTimesByUnit;
    private List<(double From, double To)> gaps = [];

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
        Spikes = spikes;
        SampleRateHz = sampleRateHz;
        TimingFault = timingFault;
        FirstFrame = refreshes.Count > 0 ? refreshes[0].Frame : 0;
        frameSamples = FrameSamples(refreshes, framesPerRefresh, mostFrames: epoch.Scene.Frames - FirstFrame);

        var onsetIndex = epoch.OnsetFrame - FirstFrame;
        var includesOnset = onsetIndex >= 0 && onsetIndex < frameSamples.Length;
        OnsetSample = includesOnset ? frameSamples[onsetIndex] : onsetSample ?? frameSamples[0];

        // A skipped frame never appeared, and it is the photodiode that says so.
        const FrameMarks decidedByPhotodiode = FrameMarks.Verified | FrameMarks.Skipped;
        Verified = refreshes.Count > 0 && refreshes.All(refresh => (refresh.Marks & decidedByPhotodiode) != 0);
        spikeTimesByUnit = new Lazy<Dictionary<int, double[]>>(GroupSpikeTimes);
    }

    /// <summary>What was shown: the scene, its timing and its conditions.</summary>
    public EpochQueued Epoch { get; }

    /// <summary>The frame of the scene with which this stretch starts.</summary>
    public int FirstFrame { get; }

    /// <summary>How many frames it has.</summary>
    public int FrameCount => frameSamples.Length - 1;

    /// <summary>Time 0 on the sample clock. It may lie between two samples.</summary>
    public double OnsetSample { get; }

    /// <summary>The sample index of the first value of each of its traces; 0 in a preview.</summary>
    public long FirstSample => Inputs?.FirstSample ?? 0;

    /// <summary>The rate of the sample clock.</summary>
    public double SampleRateHz { get; }

    /// <summary>Every frame's time comes from the photodiode.</summary>
    public bool Verified { get; }

    /// <summary>A frame of the stimulus was late, skipped or unseen, or samples were lost.</summary>
    public bool TimingFault { get; }

    /// <summary>
    /// Samples were lost during it, or during the baseline of a patched cell. Its spike counts are then too low and its
    /// traces are wrong, so it must not be fitted or steered by as it is.
    /// </summary>
    public bool HasGap => gaps.Count > 0;

    /// <summary>The spikes of all units, in order of time.</summary>
    public IReadOnlyList<Spike> Spikes { get; }

    /// <summary>The unit that methods speak of when none is named. If it is null, they pool all units.</summary>
    public int? Target { get; internal set; }

    /// <summary>The amplifiers as they were at the trial's start, by unit; empty on an array.</summary>
    public IReadOnlyList<AmplifierState> Amplifiers { get; internal set; } = [];

    /// <summary>When the stretch starts; negative if there is time before the stimulus.</summary>
    public double StartSeconds => SecondsAt(frameSamples[0]);

    /// <summary>When its last frame ends.</summary>
    public double EndSeconds => SecondsAt(frameSamples[^1]);

    /// <summary>When the visuals go off, or the nearer end of a stretch that does not include that moment.</summary>
    public double StimulusEndSeconds
    {
        get
        {
            var endFrame = Epoch.OnsetFrame + Epoch.StimulusFrames;
            return FrameSeconds(Math.Clamp(endFrame, FirstFrame, FirstFrame + FrameCount));
        }
    }

    /// <summary>"spikes" or "pC": what <see cref="Response"/> gives for the target.</summary>
    public string ResponseUnit => ResponseUnitOf(unit: null);

    /// <summary>What the protocol asked for as the response.</summary>
    internal ResponseKind Kind { get; set; }

    /// <summary>The samples during the trial; null in a preview.</summary>
    internal Inputs? Inputs { get; init; }

    /// <summary>The samples just before the onset, which may lie before the trial.</summary>
    internal Inputs? Baseline { get; set; }

    /// <summary>When a frame of the scene reached the retina. The frame after the last gives the end.</summary>
    public double FrameSeconds(int frame) => SecondsAt(frameSamples[frame - FirstFrame]);

    /// <summary>Whether no samples were lost from one time up to another, in seconds.</summary>
    public bool IsObserved(double fromSeconds, double toSeconds) =>
        !gaps.Exists(gap => SecondsAt(gap.From) < toSeconds && SecondsAt(gap.To) > fromSeconds);

    /// <summary>A numeric condition, as given to <see cref="Stimuli.Visuals.Stimulus.Labelled"/>.</summary>
    /// <exception cref="ArgumentException">The trial has no such number.</exception>
    public double Condition(string key) =>
        Epoch.Conditions.GetValueOrDefault(key) as double?
        ?? throw new ArgumentException($"The trial has no numeric condition '{key}'.", nameof(key));

    /// <summary>A unit's spike times in seconds, in order.</summary>
    public IReadOnlyList<double> SpikeTimes(int? unit = null)
    {
        if ((unit ?? Target) is { } id)
            return spikeTimesByUnit.Value.GetValueOrDefault(id, []);
        return [.. Spikes.Select(spike => SecondsAt(spike.Sample))];
    }

    /// <summary>Counts a unit's spikes from one time up to another.</summary>
    /// <exception cref="ArgumentException">The window reaches beyond the trial.</exception>
    /// <exception cref="InvalidOperationException">The cell is in whole-cell voltage clamp.</exception>
    public int SpikeCount(TimeSpan from, TimeSpan to, int? unit = null)
    {
        // No spikes are looked for in this mode, and a count of 0 would pass for a cell that does not respond.
        if (AmplifierOf(unit)?.Mode == AmplifierMode.VoltageClamp)
        {
            throw new InvalidOperationException(
                "A cell in voltage-clamp mode has no spikes to count. Use Response, which gives its charge in pC."
            );
        }

        RequireWithin(from, to);
        return SpikeTimes(unit).Count(time => time >= from.TotalSeconds && time < to.TotalSeconds);
    }

    /// <summary>Whether a unit's response is a current, not spikes.</summary>
    public bool IsCharge(int? unit = null) =>
        Kind == ResponseKind.Auto ? AmplifierOf(unit)?.Mode == AmplifierMode.VoltageClamp : Kind == ResponseKind.Charge;

    /// <summary>"spikes" or "pC": what <see cref="Response"/> gives for this unit.</summary>
    public string ResponseUnitOf(int? unit) => IsCharge(unit) ? "pC" : "spikes";

    /// <summary>
    /// The spike count in a window; or in voltage clamp the charge in pC beyond the baseline, with inward (excitatory)
    /// current positive.
    /// </summary>
    /// <exception cref="ArgumentException">The window reaches beyond the trial.</exception>
    public double Response(TimeSpan from, TimeSpan to, int? unit = null)
    {
        if (!IsCharge(unit))
            return SpikeCount(from, to, unit);

        RequireWithin(from, to);
        var inwardSumPa = 0.0;
        foreach (var currentPa in Evoked(unit).Between(from, to))
            inwardSumPa -= currentPa;
        return inwardSumPa / SampleRateHz;
    }

    /// <summary>
    /// The response in each whole bin from the onset to the trial's end: spikes/s, or pA with inward current positive.
    /// The first bin starts at the onset, or at the stretch's start if that is later.
    /// </summary>
    public double[] Course(double binSeconds, int? unit = null)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(binSeconds, ShortestBinSeconds);
        var startSeconds = Math.Max(0, StartSeconds);
        var binCount = (int)Math.Max(0, ((EndSeconds - startSeconds) / binSeconds) + LastBinTolerance);

        var bins = new double[binCount];
        if (IsCharge(unit))
            FillWithInwardCurrent(bins, Evoked(unit), startSeconds, binSeconds);
        else
            FillWithRate(bins, SpikeTimes(unit), startSeconds, binSeconds);
        return bins;
    }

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

    /// <summary>Takes note of the gaps that concern it.</summary>
    /// <param name="known">All the gaps up to its end.</param>
    /// <param name="hasAmplifiers">
    /// Its currents would be measured from a baseline, which may lie before its start.
    /// </param>
    internal void FindGaps(GapList known, bool hasAmplifiers)
    {
        var fromSample = frameSamples[0];
        if (hasAmplifiers && OnsetSample >= fromSample)
            fromSample = Math.Min(fromSample, OnsetSample - (BaselineSeconds * SampleRateHz));
        gaps = known.Within(fromSample, frameSamples[^1]);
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

    private static void FillWithInwardCurrent(double[] bins, Trace current, double startSeconds, double binSeconds)
    {
        for (var bin = 0; bin < bins.Length; bin++)
        {
            var from = (startSeconds + (bin * binSeconds)).Seconds();
            var to = (startSeconds + ((bin + 1) * binSeconds)).Seconds();
            var meanPa = current.Mean(from, to);
            bins[bin] = double.IsNaN(meanPa) ? 0 : -meanPa;
        }
    }

    private static void FillWithRate(double[] bins, IReadOnlyList<double> times, double startSeconds, double binSeconds)
    {
        foreach (var time in times)
        {
            var bin = (int)Math.Floor((time - startSeconds) / binSeconds);
            if (bin >= 0 && bin < bins.Length)
                bins[bin] += 1 / binSeconds;
        }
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

    private Dictionary<int, double[]> GroupSpikeTimes() =>
        Spikes
            .GroupBy(spike => spike.Unit, spike => SecondsAt(spike.Sample))
            .ToDictionary(times => times.Key, times => times.ToArray());

    private AmplifierState? AmplifierOf(int? unit) => Amplifiers.ElementAtOrDefault(unit ?? Target ?? 0);

    private Trace Measured(Inputs inputs, int? unit)
    {
        if (AmplifierOf(unit) is not { Mode: not null } amplifier)
            throw new ArgumentException($"Unit {unit ?? Target ?? 0} has no amplifier in a known mode.", nameof(unit));
        return inputs.Measured(amplifier, SecondsAt(inputs.FirstSample));
    }

    private Trace EmptyTrace() => new([], Units: "", StartSeconds, SampleRateHz);

    private void RequireWithin(TimeSpan from, TimeSpan to)
    {
        var toleranceSeconds = WindowToleranceFrames * (EndSeconds - StartSeconds) / Math.Max(1, FrameCount);
        var startsTooEarly = from.TotalSeconds < StartSeconds - toleranceSeconds;
        var endsTooLate = to.TotalSeconds > EndSeconds + toleranceSeconds;
        if (startsTooEarly || endsTooLate)
        {
            throw new ArgumentException(
                $"The window from {from.TotalMilliseconds:0} to {to.TotalMilliseconds:0} ms reaches beyond the trial, "
                    + $"which runs from {1000 * StartSeconds:0} to {1000 * EndSeconds:0} ms. "
                    + "Give the stimulus a longer tail."
            );
        }
    }

    private double SecondsAt(double sample) => (sample - OnsetSample) / SampleRateHz;
}
