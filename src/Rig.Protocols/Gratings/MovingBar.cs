using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

[Protocol("moving-bar", "A bar that sweeps across the centre in each direction (Turner 2017).")]
public sealed record MovingBar : TrialProtocol
{
    [Parameter("Evenly spaced directions, anticlockwise from +x.", 1, 360)]
    public int Directions { get; init; } = 8;

    [Parameter("Size across the direction of motion.", 0.1, 100_000)]
    public double WidthUm { get; init; } = 150;

    [Parameter("Size along the direction of motion.", 0.1, 100_000)]
    public double LengthUm { get; init; } = 700;

    [Parameter("Speed on the retina.", 1, 1_000_000)]
    public double SpeedUmPerS { get; init; } = 850;

    [Parameter("The bar starts, and ends, this far clear of the centre.", 0, 100_000)]
    public double ClearanceUm { get; init; } = 500;

    [Parameter("Weber contrast.", -1, 1000)]
    public double Contrast { get; init; } = 1;

    [Parameter("Background between sweeps.", 0, 600_000)]
    public double GreyMs { get; init; } = 1000;

    public override Findings Analyse(TrialSet set) => DirectionAnalysis.Bar(set);

    protected override IEnumerable<Stimulus> Stimuli(Experiment rig) =>
        rig.Shuffled(Enumerable.Range(0, Directions).Select(step => 360.0 * step / Directions), Repeats)
            .Select(directionDeg =>
            {
                var (reachUm, (sin, cos)) = (ClearanceUm + (LengthUm / 2), double.SinCosPi(directionDeg / 180));
                Signal Along(double share) => Signal.Of(t => share * ((SpeedUmPerS * t) - reachUm));
                var bar = new Rectangle(LengthUm, WidthUm, Contrast)
                    .Rotated(directionDeg)
                    .Moving(Along(cos), Along(sin));
                return bar.For((2 * reachUm / SpeedUmPerS).Seconds()).Labelled("direction_deg", directionDeg) with
                {
                    Tail = GreyMs.Ms(),
                };
            });
}
