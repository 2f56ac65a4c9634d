using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>Measures direction selectivity with a bar, and the trial-to-trial noise that units share.</summary>
/// <remarks>The directions are shuffled on each repeat. The response is counted over the whole sweep.</remarks>
[Protocol("moving-bar", "A bar that sweeps across the centre in each direction (Turner 2017).")]
public sealed record MovingBar : TrialProtocol
{
    /// <summary>The number of directions, of which one is to the right. The fit needs at least four.</summary>
    [Parameter("Evenly spaced directions, anticlockwise from +x.", 1, 360)]
    public int Directions { get; init; } = 8;

    /// <summary>The width of the strip of retina that the bar passes over, in µm.</summary>
    [Parameter("Size across the direction of motion.", 0.1, 100_000)]
    public double WidthUm { get; init; } = 150;

    /// <summary>The distance from the bar's leading edge to its trailing edge, in µm.</summary>
    [Parameter("Size along the direction of motion.", 0.1, 100_000)]
    public double LengthUm { get; init; } = 700;

    /// <summary>The bar's speed in µm/s, which is constant during a sweep.</summary>
    [Parameter("Speed on the retina.", 1, 1_000_000)]
    public double SpeedUmPerS { get; init; } = 850;

    /// <summary>The distance from the centre to the bar's nearer edge when it appears and vanishes, in µm.</summary>
    [Parameter("The bar starts, and ends, this far clear of the centre.", 0, 100_000)]
    public double ClearanceUm { get; init; } = 500;

    /// <summary>The change in light, as a share of the background: 1 doubles the light, and −1 is black.</summary>
    [Parameter("Weber contrast.", -1, 1000)]
    public double Contrast { get; init; } = 1;

    /// <summary>The pause after each sweep, in ms. It is part of the sweep's trial.</summary>
    [Parameter("Background between sweeps.", 0, 600_000)]
    public double GreyMs { get; init; } = 1000;

    /// <inheritdoc/>
    public override Findings Analyse(TrialSet set) => DirectionAnalysis.AnalyseBar(set);

    /// <inheritdoc/>
    protected override IEnumerable<Stimulus> Stimuli(Experiment rig)
    {
        var directionsDeg = Enumerable.Range(0, Directions).Select(direction => 360.0 * direction / Directions);
        return rig.Shuffled(directionsDeg, Repeats).Select(Sweep);
    }

    private Stimulus Sweep(double directionDeg)
    {
        // The middle of the bar goes from this far before the centre to as far beyond it.
        var halfPathUm = ClearanceUm + (LengthUm / 2);
        double PastCentreUm(double seconds) => (SpeedUmPerS * seconds) - halfPathUm;

        var (sin, cos) = double.SinCosPi(directionDeg / 180);
        var xUm = Signal.Of(seconds => cos * PastCentreUm(seconds));
        var yUm = Signal.Of(seconds => sin * PastCentreUm(seconds));
        var bar = new Rectangle(LengthUm, WidthUm, Contrast).Rotated(directionDeg).Moving(xUm, yUm);

        var duration = (2 * halfPathUm / SpeedUmPerS).Seconds();
        var stimulus = new Stimulus(duration, bar) { Tail = GreyMs.Ms() };
        return stimulus.Labelled(DirectionAnalysis.DirectionKey, directionDeg);
    }
}
