using Rig.Core;
using Rig.Core.Rigs;
using Rig.Experiments.Live;
using Rig.Recordings.Log;

namespace Rig.Experiments;

/// <summary>What counts as a cell's response.</summary>
public enum ResponseKind
{
    /// <summary>Charge in whole-cell voltage clamp, and otherwise spikes.</summary>
    Auto,
    Spikes,
    Charge,
}

public sealed partial class Trial
{
    /// <summary>Currents are measured from their mean over this long before the onset.</summary>
    internal const double BaselineSeconds = 0.1;

    /// <summary>"spikes" or "pC": what <see cref="Response"/> gives for the target.</summary>
    public string ResponseUnit => ResponseUnitOf(null);

    /// <summary>The amplifiers as they were at the trial's start, by unit; empty on an array.</summary>
    public IReadOnlyList<AmplifierState> Amplifiers { get; internal set; } = [];

    internal ResponseKind Kind { get; set; }

    /// <summary>The samples just before the onset, which may lie before the trial.</summary>
    internal Inputs? Baseline { get; set; }

    /// <summary>Whether the response is a current, not spikes.</summary>
    public bool IsCharge(int? unit = null) =>
        Kind == ResponseKind.Charge
        || (Kind == ResponseKind.Auto && AmplifierOf(unit)?.Mode == AmplifierMode.VoltageClamp);

    public string ResponseUnitOf(int? unit) => IsCharge(unit) ? "pC" : "spikes";

    /// <summary>The spike count; or in voltage clamp the charge in pC beyond the baseline, with inward (excitatory) current positive.</summary>
    public double Response(TimeSpan from, TimeSpan to, int? unit = null)
    {
        if (!IsCharge(unit))
            return SpikeCount(from, to, unit);
        RequireWithin(from, to);
        var sumPa = 0.0;
        foreach (var value in Evoked(unit).Between(from, to))
            sumPa -= value;
        return sumPa / SampleRateHz;
    }

    /// <summary>
    /// <see cref="Response"/> a second in each whole bin from the onset to the trial's end: spikes/s, or pA with inward current positive.
    /// Bin i starts at i × <paramref name="binSeconds"/>, counted from the stretch's start if that is after the onset.
    /// </summary>
    public double[] Course(double binSeconds, int? unit = null)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(binSeconds, 1e-4);
        var start = Math.Max(0, StartSeconds);
        // The display's clock is not the board's, so a last bin that is all but whole counts.
        var bins = new double[(int)Math.Max(0, ((EndSeconds - start) / binSeconds) + 0.05)];
        if (IsCharge(unit))
        {
            var current = Evoked(unit);
            for (var i = 0; i < bins.Length; i++)
                bins[i] =
                    current.Mean((start + (i * binSeconds)).Seconds(), (start + ((i + 1) * binSeconds)).Seconds())
                        is var mean
                    && double.IsNaN(mean)
                        ? 0
                        : -mean;
            return bins;
        }
        foreach (
            var bin in SpikeTimes(unit)
                .Select(time => (int)Math.Floor((time - start) / binSeconds))
                .Where(bin => bin >= 0 && bin < bins.Length)
        )
            bins[bin] += 1 / binSeconds;
        return bins;
    }

    /// <summary>What a patched cell's amplifier measured, in pA or mV. Empty in a preview.</summary>
    public Trace Electrode(int? unit = null) =>
        Inputs is null ? new Trace([], "", StartSeconds, SampleRateHz) : Scaled(Inputs, unit);

    /// <summary><see cref="Electrode"/> less its mean over the 100 ms before the onset.</summary>
    public Trace Evoked(int? unit = null)
    {
        var trace = Electrode(unit);
        var before = Baseline is null ? [] : Scaled(Baseline, unit).Values;
        var baseline = before.Length > 0 ? before.Average() : trace.Values.FirstOrDefault();
        return trace with { Values = Array.ConvertAll(trace.Values, value => value - baseline) };
    }

    private AmplifierState? AmplifierOf(int? unit) => Amplifiers.ElementAtOrDefault(unit ?? Target ?? 0);

    private Trace Scaled(Inputs inputs, int? unit) =>
        AmplifierOf(unit) is { Mode: not null } state
            ? inputs.Measured(state, Seconds(inputs.FirstSample))
            : throw new ArgumentException(
                $"Unit {unit ?? Target ?? 0} has no amplifier in a known mode.",
                nameof(unit)
            );
}
