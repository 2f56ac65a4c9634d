using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>Tests one centred cell for nonlinear subunits, with gratings whose contrast follows a sine.</summary>
/// <remarks>
/// An edge lies on the centre, so the bright and the dark bars cancel for a linear cell. What response remains is
/// mostly at twice the frequency (F2), and comes from subunits. The bar widths are shuffled on each repeat.
/// </remarks>
[Protocol(
    "sinusoidal-reversal",
    "Square gratings in an aperture whose contrast swings as a sine, for F1 and F2 (Turner 2017)."
)]
public record SinusoidalReversal : TrialProtocol
{
    /// <summary>Starts with three trials of each bar width.</summary>
    public SinusoidalReversal() => Repeats = 3;

    /// <summary>The bar widths in µm. A grating's period is twice its bar width.</summary>
    [Parameter("Widths of the bars. An edge lies on the centre.", 0.1, 100_000)]
    public IReadOnlyList<double> BarsUm { get; init; } = [10, 20, 30, 40, 60, 80, 120, 160, 300];

    /// <summary>The diameter of the circle in which the grating is shown, in µm. Outside is the background.</summary>
    [Parameter("Diameter of the aperture.", 1, 100_000)]
    public double ApertureUm { get; init; } = 600;

    /// <summary>How far the bars go above and below the background, as a share of the background.</summary>
    [Parameter("Peak Weber contrast.", 0, 1)]
    public double Contrast { get; init; } = 0.9;

    /// <summary>The frequency of the sine, in Hz. The bars reverse twice in each cycle.</summary>
    [Parameter("Frequency of the reversal.", 0.01, 1000)]
    public double FrequencyHz { get; init; } = 4;

    /// <summary>How long each grating is shown, in seconds. Its first cycle is left out of the analysis.</summary>
    [Parameter("Length of each grating.", 0.01, 3600)]
    public double DurationS { get; init; } = 2;

    /// <summary>The pause after each grating, in ms. It is part of the grating's trial.</summary>
    [Parameter("Background between gratings.", 0, 600_000)]
    public double GreyMs { get; init; } = 500;

    /// <summary>The orientation of the bars in degrees: 0 is vertical, and 90 horizontal.</summary>
    [Parameter("Turns the bars anticlockwise from upright.", -360, 360)]
    public double AngleDeg { get; init; }

    /// <inheritdoc/>
    public override Findings Analyse(TrialSet set) => ReversalAnalysis.Analyse(set, FrequencyHz);

    /// <inheritdoc/>
    protected override IEnumerable<Stimulus> Stimuli(Experiment rig) =>
        rig.Shuffled(BarsUm, Repeats).Select(ReversingGrating);

    private Stimulus ReversingGrating(double barUm)
    {
        var contrast = Signal.Sine(FrequencyHz, Contrast);
        var grating = new Grating(periodUm: 2 * barUm, contrast) { Square = true };
        var inAperture = grating.Within(ApertureUm).Rotated(AngleDeg);

        var stimulus = new Stimulus(DurationS.Seconds(), inAperture) { Tail = GreyMs.Ms() };
        return stimulus.Labelled(ReversalAnalysis.BarKey, barUm);
    }
}
