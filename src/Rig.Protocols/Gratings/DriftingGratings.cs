using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

[Protocol(
    "drifting-gratings",
    "Sine gratings that drift in each direction in turn, for direction selectivity (Karamanlis and Gollisch 2021)."
)]
public record DriftingGratings : TrialProtocol
{
    public DriftingGratings() => Repeats = 4;

    [Parameter("Evenly spaced directions, anticlockwise from +x.", 1, 360)]
    public int Directions { get; init; } = 8;

    [Parameter("Spatial period.", 0.1, 100_000)]
    public double PeriodUm { get; init; } = 240;

    [Parameter("Periods that pass a point each second.", 0.01, 1000)]
    public double FrequencyHz { get; init; } = 0.6;

    [Parameter("Periods shown in each direction.", 1, 10_000)]
    public int Cycles { get; init; } = 4;

    [Parameter("Sharp bars instead of a sine.")]
    public bool Square { get; init; }

    [Parameter("Peak Weber contrast.", 0, 1)]
    public double Contrast { get; init; } = 1;

    [Parameter("Background between directions.", 0, 600_000)]
    public double GreyMs { get; init; } = 5000;

    public override Findings Analyse(TrialSet set) =>
        DirectionAnalysis.Gratings(set, skipSeconds: Cycles > 1 ? 1 / FrequencyHz : 0);

    protected override IEnumerable<Stimulus> Stimuli(Experiment rig) =>
        from repeat in Enumerable.Range(0, Repeats)
        from directionDeg in Enumerable.Range(0, Directions).Select(step => 360.0 * step / Directions)
        let grating = new Grating(PeriodUm, Contrast) { Square = Square }
            .Drifting(FrequencyHz)
            .Rotated(directionDeg)
        select grating.For((Cycles / FrequencyHz).Seconds()).Labelled("direction_deg", directionDeg) with
        {
            Tail = GreyMs.Ms(),
        };
}

[Protocol(
    "drifting-square-gratings",
    "Fast square gratings in each direction, for orientation selectivity (Karamanlis and Gollisch 2021)."
)]
public sealed record DriftingSquareGratings : DriftingGratings
{
    public DriftingSquareGratings() => (Square, PeriodUm, FrequencyHz, Cycles, GreyMs) = (true, 225, 4, 12, 2000);
}
