using Rig.Core;
using Rig.Core.Rigs;
using Rig.Core.Settings;
using Rig.Experiments.Live;

namespace Rig.Experiments;

// A trial's spikes, and what is measured from them or from its current.
public sealed partial class Trial
{
    private const double ShortestBinSeconds = 1e-4;

    /// <summary>
    /// The display's clock is not the board's, so a last bin that lacks only this share still counts.
    /// </summary>
    private const double LastBinTolerance = 0.05;

    /// <summary>Rounding to frames, or a skipped frame, may shorten a trial by this many frames.</summary>
    private const int WindowToleranceFrames = 3;

    /// <summary>The faults that concern only some of a trial's time.</summary>
    private const TrialFaults PartialFaults = TrialFaults.LostSamples | TrialFaults.Saturated | TrialFaults.DeadChannel;

    private TrialSpikes? mergedSpikes;
    private bool isForDisplay;

    /// <summary>The spikes of all units, in order of time. Units that have been merged have one id.</summary>
    public IReadOnlyList<Spike> Spikes => MergedSpikes().All;

    /// <summary>"spikes" or "pC": what <see cref="Response"/> gives for the target.</summary>
    public string ResponseUnit => ResponseUnitOf(unit: null);

    /// <summary>Told whenever a response is measured, with whatever spoils that measurement.</summary>
    internal Action<Trial, TrialFaults>? Counted { get; set; }

    /// <summary>Where its spikes will be once they have units; null if they had them when it was cut.</summary>
    internal AwaitedSpikes? Awaited { get; set; }

    /// <summary>Its spikes under the ids that the sorter gave them.</summary>
    private IReadOnlyList<Spike> SortedSpikes
    {
        get
        {
            AwaitUnits();
            return Awaited?.Labelled ?? Body.Spikes;
        }
        set
        {
            Body = new TrialBody(Body.FrameSamples, value);
            Awaited = null;
        }
    }

    /// <summary>
    /// Whether spikes are looked for in a unit, as they are unless it is in whole-cell voltage clamp.
    /// </summary>
    public bool HasSpikes(int? unit = null) => AmplifierOf(unit)?.Mode != AmplifierMode.VoltageClamp;

    /// <summary>A unit's spike times in seconds, in order.</summary>
    /// <exception cref="InvalidOperationException">The cell is in whole-cell voltage clamp.</exception>
    public IReadOnlyList<double> SpikeTimes(int? unit = null)
    {
        var times = TimesOf(unit);
        Counted?.Invoke(this, FaultsOf(unit));
        return times;
    }

    /// <summary>
    /// Counts a unit's spikes from one time up to another. If some of that time was not observed, the count is scaled
    /// up from the rest and the operator is warned. It is 0 if none was.
    /// </summary>
    /// <exception cref="ArgumentException">The window reaches beyond the trial.</exception>
    /// <exception cref="InvalidOperationException">The cell is in whole-cell voltage clamp.</exception>
    public int SpikeCount(TimeSpan from, TimeSpan to, int? unit = null)
    {
        var count = SpikesOverWindow(from, to, unit);
        return double.IsNaN(count) ? 0 : (int)Math.Round(count);
    }

    /// <summary>Whether a unit's response is a current, not spikes.</summary>
    public bool IsCharge(int? unit = null) =>
        Kind == ResponseKind.Auto ? !HasSpikes(unit) : Kind == ResponseKind.Charge;

    /// <summary>"spikes" or "pC": what <see cref="Response"/> gives for this unit.</summary>
    public string ResponseUnitOf(int? unit) => IsCharge(unit) ? "pC" : "spikes";

    /// <summary>
    /// The spike count in a window; or in voltage clamp the charge in pC beyond the baseline, with inward (excitatory)
    /// current positive. If some of the window was not observed, it is scaled up from the rest; it is NaN if none was.
    /// </summary>
    /// <exception cref="ArgumentException">The window reaches beyond the trial.</exception>
    /// <exception cref="InvalidOperationException">
    /// The amplifier's mode cannot measure this kind of response.
    /// </exception>
    public double Response(TimeSpan from, TimeSpan to, int? unit = null)
    {
        if (!IsCharge(unit))
            return SpikesOverWindow(from, to, unit);

        var current = EvokedCurrent(unit);
        var lost = BeginCount(from, to, unit);
        if (lost.Count > 0)
            return -MeanObserved(current, from.TotalSeconds, to.TotalSeconds, lost) * (to - from).TotalSeconds;

        var inwardSumPa = 0.0;
        foreach (var currentPa in current.Between(from, to))
            inwardSumPa -= currentPa;
        return inwardSumPa / SampleRateHz;
    }

    /// <summary>
    /// The response in each whole bin from the onset to the trial's end: spikes/s, or pA with inward current positive.
    /// The first bin starts at the onset, or at the stretch's start if that is later. Each value is over the time that
    /// was observed in its bin, and is NaN if none was.
    /// </summary>
    /// <exception cref="InvalidOperationException">
    /// The amplifier's mode cannot measure this kind of response.
    /// </exception>
    public double[] Course(double binSeconds, int? unit = null)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(binSeconds, ShortestBinSeconds);
        var startSeconds = Math.Max(0, StartSeconds);
        var binCount = (int)Math.Max(0, ((EndSeconds - startSeconds) / binSeconds) + LastBinTolerance);

        var bins = new double[binCount];
        var lost = LostBetween(startSeconds, EndSeconds, unit);
        if (IsCharge(unit))
            FillWithInwardCurrent(bins, EvokedCurrent(unit), startSeconds, binSeconds, lost);
        else
            FillWithRate(bins, unit, startSeconds, binSeconds, lost);
        Counted?.Invoke(this, FaultsOf(unit));
        return bins;
    }

    private void AwaitUnits()
    {
        if (Awaited is { Labelled: null, Wait: { } wait })
            wait(isForDisplay);
    }

    private TrialSpikes MergedSpikes()
    {
        var sorted = SortedSpikes;
        var merges = History.Merges;
        var spikes = mergedSpikes;
        if (spikes?.Merges != merges || spikes.Sorted != sorted)
        {
            spikes = new TrialSpikes(sorted, merges, SecondsAt);
            mergedSpikes = spikes;
        }
        return spikes;
    }

    private IReadOnlyList<double> TimesOf(int? unit)
    {
        // An empty list would pass for a cell that does not respond.
        if (!HasSpikes(unit) && !isForDisplay)
        {
            throw new InvalidOperationException(
                "A cell in voltage-clamp mode has no spikes to count. Use Response, which gives its charge in pC."
            );
        }

        if ((unit ?? Target) is { } id)
            return MergedSpikes().TimesOf(id);
        return [.. SortedSpikes.Select(spike => SecondsAt(spike.Sample))];
    }

    private Trace EvokedCurrent(int? unit)
    {
        if (AmplifierOf(unit)?.Mode is { } mode && !mode.ClampsVoltage())
        {
            throw new InvalidOperationException(
                $"A cell in {Parameter.Format(mode)} mode has no charge to measure. "
                    + "Use SpikeCount for its spikes, or Evoked for its voltage in mV."
            );
        }
        return Evoked(unit);
    }

    private double SpikesOverWindow(TimeSpan from, TimeSpan to, int? unit)
    {
        var times = TimesOf(unit);
        var lost = BeginCount(from, to, unit);
        var count = times.Count(time => time >= from.TotalSeconds && time < to.TotalSeconds && !IsLost(time, lost));
        if (lost.Count == 0)
            return count;

        var observedSeconds = ObservedSeconds(from.TotalSeconds, to.TotalSeconds, unit);
        return observedSeconds > 0 ? count * (to - from).TotalSeconds / observedSeconds : double.NaN;
    }

    /// <summary>
    /// Checks a window, tells whoever listens of its faults, and gives the stretches that it has lost.
    /// </summary>
    private List<LostStretch> BeginCount(TimeSpan from, TimeSpan to, int? unit)
    {
        RequireWithin(from, to);
        var lost = LostBetween(from.TotalSeconds, to.TotalSeconds, unit);
        if (Counted is not null)
        {
            // A charge depends on its baseline too, so any fault of the trial spoils it.
            var faults = IsCharge(unit) ? FaultsOf(unit) : (Faults & ~PartialFaults) | CausesOf(lost);
            Counted(this, faults);
        }
        return lost;
    }

    private bool IsLost(double seconds, List<LostStretch> lost)
    {
        var sample = SampleAt(seconds);
        foreach (var stretch in lost)
        {
            if (stretch.Holds(sample))
                return true;
        }
        return false;
    }

    private double MeanObserved(Trace trace, double fromSeconds, double toSeconds, List<LostStretch> lost)
    {
        var values = trace.Between(fromSeconds.Seconds(), toSeconds.Seconds());
        var firstSeconds = Math.Max(fromSeconds, trace.StartSeconds);
        var sum = 0.0;
        var count = 0;
        for (var i = 0; i < values.Length; i++)
        {
            if (IsLost(firstSeconds + (i / SampleRateHz), lost))
                continue;
            sum += values[i];
            count++;
        }
        return sum / count;
    }

    private void FillWithInwardCurrent(
        double[] bins,
        Trace current,
        double startSeconds,
        double binSeconds,
        List<LostStretch> lost
    )
    {
        for (var bin = 0; bin < bins.Length; bin++)
        {
            var fromSeconds = startSeconds + (bin * binSeconds);
            var toSeconds = startSeconds + ((bin + 1) * binSeconds);
            var lostInBin = lost.FindAll(stretch => stretch.Overlaps(SampleAt(fromSeconds), SampleAt(toSeconds)));
            var meanPa = MeanObserved(current, fromSeconds, toSeconds, lostInBin);

            // A preview has no samples, and no gaps either.
            bins[bin] = double.IsNaN(meanPa) && lostInBin.Count == 0 ? 0 : -meanPa;
        }
    }

    private void FillWithRate(double[] bins, int? unit, double startSeconds, double binSeconds, List<LostStretch> lost)
    {
        foreach (var time in TimesOf(unit))
        {
            var bin = (int)Math.Floor((time - startSeconds) / binSeconds);
            if (bin >= 0 && bin < bins.Length && !IsLost(time, lost))
                bins[bin] += 1 / binSeconds;
        }
        if (lost.Count == 0)
            return;

        for (var bin = 0; bin < bins.Length; bin++)
        {
            var fromSeconds = startSeconds + (bin * binSeconds);
            var observedSeconds = ObservedSeconds(fromSeconds, fromSeconds + binSeconds, unit);
            bins[bin] = observedSeconds > 0 ? bins[bin] * binSeconds / observedSeconds : double.NaN;
        }
    }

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
}
