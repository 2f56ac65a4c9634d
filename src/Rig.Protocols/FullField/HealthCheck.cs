using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

[Protocol("health-check", "A faint sinusoidal flicker, to which sensitive tissue answers on every cycle.")]
public sealed record HealthCheck : TrialProtocol
{
    public HealthCheck() => Repeats = 1;

    [Parameter("Peak Weber contrast.", 0, 1)]
    public double Contrast { get; init; } = 0.05;

    [Parameter("Frequency of the flicker.", 0.01, 1000)]
    public double FrequencyHz { get; init; } = 4;

    [Parameter("Length of the flicker.", 0.01, 3600)]
    public double DurationS { get; init; } = 10;

    [Parameter("Diameter of the spot; the whole display if left out.", 0.1, 100_000)]
    public double? DiameterUm { get; init; }

    public override Findings Analyse(TrialSet set) => ReversalAnalysis.Flicker(set, FrequencyHz);

    protected override IEnumerable<Stimulus> Stimuli(Experiment rig)
    {
        var flicker = Signal.Sine(FrequencyHz, Contrast);
        Visual visual = DiameterUm is { } diameter ? new Spot(diameter, flicker) : new Field(flicker);
        return Enumerable.Repeat(visual.For(DurationS.Seconds()), Repeats);
    }
}
