using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>Tests whether the tissue is sensitive to light, before time is spent on longer protocols.</summary>
[Protocol("health-check", "A faint sinusoidal flicker, to which sensitive tissue answers on every cycle.")]
public sealed record HealthCheck : TrialProtocol
{
    /// <summary>Starts with a single trial, since the cycles of the flicker serve as repeats.</summary>
    public HealthCheck() => Repeats = 1;

    /// <summary>The amplitude of the sine, as a share of the background.</summary>
    [Parameter("Peak Weber contrast.", 0, 1)]
    public double Contrast { get; init; } = 0.05;

    /// <summary>The frequency of the sine, in Hz. The analysis looks for a response at this frequency (F1).</summary>
    [Parameter("Frequency of the flicker.", 0.01, 1000)]
    public double FrequencyHz { get; init; } = 4;

    /// <summary>How long a trial lasts, in seconds. Its first cycle is left out of the analysis.</summary>
    [Parameter("Length of the flicker.", 0.01, 3600)]
    public double DurationS { get; init; } = 10;

    /// <summary>Confines the flicker to a spot on the centre, with this diameter in µm.</summary>
    [Parameter("Diameter of the spot; the whole display if left out.", 0.1, 100_000)]
    public double? DiameterUm { get; init; }

    /// <inheritdoc/>
    public override Findings Analyse(TrialSet set) => HealthCheckAnalysis.Analyse(set, FrequencyHz);

    /// <inheritdoc/>
    protected override IEnumerable<Stimulus> Stimuli(Experiment rig)
    {
        var flicker = Signal.Sine(FrequencyHz, Contrast);
        Visual visual = DiameterUm is { } diameterUm ? new Spot(diameterUm, flicker) : new Field(flicker);
        return Enumerable.Repeat(visual.For(DurationS.Seconds()), Repeats);
    }
}
