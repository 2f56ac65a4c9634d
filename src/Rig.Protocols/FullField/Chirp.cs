using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

[Protocol("chirp", "Full-field steps, a frequency sweep and a contrast ramp (Shahidi et al. 2025).")]
public sealed record Chirp : TrialProtocol
{
    public Chirp() => Repeats = 15;

    [Parameter("Weber contrast of the steps, and the peak of the sweeps.", 0, 1)]
    public double Contrast { get; init; } = 1;

    [Parameter("Length of each step and each pause; the opening background lasts twice as long.", 0.01, 600)]
    public double StepS { get; init; } = 1;

    [Parameter("Length of each sweep.", 0.01, 600)]
    public double SweepS { get; init; } = 8;

    [Parameter("Where the frequency sweep ends.", 0, 1000)]
    public double TopHz { get; init; } = 15;

    [Parameter("Frequency of the contrast ramp.", 0, 1000)]
    public double RampHz { get; init; } = 4;

    internal double SweepStartS => 5 * StepS;

    internal double RampStartS => (6 * StepS) + SweepS;

    public override Findings Analyse(TrialSet set) => ChirpAnalysis.Analyse(set, this);

    protected override IEnumerable<Stimulus> Stimuli(Experiment rig)
    {
        static Visual Part(Signal contrast, double startS, double lengthS) =>
            new Field(contrast).During(startS.Seconds(), (startS + lengthS).Seconds());
        return Enumerable.Repeat(
            new Stimulus(
                (RampStartS + SweepS + StepS).Seconds(),
                Part(Contrast, 2 * StepS, StepS),
                Part(-Contrast, 3 * StepS, StepS),
                // The phase is the integral of the frequency.
                Part(Signal.Of(t => Contrast * double.SinPi(TopHz * t * t / SweepS)), SweepStartS, SweepS),
                Part(Signal.Of(t => Contrast * t / SweepS * double.SinPi(2 * RampHz * t)), RampStartS, SweepS)
            ),
            Repeats
        );
    }
}
