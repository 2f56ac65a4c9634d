using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

[Protocol(
    "sinusoidal-reversal",
    "Square gratings in an aperture whose contrast swings as a sine, for F1 and F2 (Turner 2017)."
)]
public record SinusoidalReversal : TrialProtocol
{
    public SinusoidalReversal() => Repeats = 3;

    [Parameter("Widths of the bars. An edge lies on the centre.", 0.1, 100_000)]
    public IReadOnlyList<double> BarsUm { get; init; } = [10, 20, 30, 40, 60, 80, 120, 160, 300];

    [Parameter("Diameter of the aperture.", 1, 100_000)]
    public double ApertureUm { get; init; } = 600;

    [Parameter("Peak Weber contrast.", 0, 1)]
    public double Contrast { get; init; } = 0.9;

    [Parameter("Frequency of the reversal.", 0.01, 1000)]
    public double FrequencyHz { get; init; } = 4;

    [Parameter("Length of each grating.", 0.01, 3600)]
    public double DurationS { get; init; } = 2;

    [Parameter("Background between gratings.", 0, 600_000)]
    public double GreyMs { get; init; } = 500;

    [Parameter("Turns the bars anticlockwise from upright.", -360, 360)]
    public double AngleDeg { get; init; }

    public override Findings Analyse(TrialSet set) => ReversalAnalysis.Gratings(set, FrequencyHz);

    protected override IEnumerable<Stimulus> Stimuli(Experiment rig) =>
        rig.Shuffled(BarsUm, Repeats)
            .Select(barUm =>
                new Grating(2 * barUm, Signal.Sine(FrequencyHz, Contrast)) { Square = true }
                    .Within(ApertureUm)
                    .Rotated(AngleDeg)
                    .For(DurationS.Seconds())
                    .Labelled("bar_um", barUm) with
                {
                    Tail = GreyMs.Ms(),
                }
            );
}

[Protocol("split-field", "Two half-fields that swing against each other; a centred cell has no F1 (Turner 2017).")]
public sealed record SplitField : SinusoidalReversal
{
    public SplitField() => (BarsUm, ApertureUm) = ([100_000], 300);
}
