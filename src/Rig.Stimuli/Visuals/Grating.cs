using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Visuals;

/// <summary>A sine or square-wave grating. It fills the display unless it is given an aperture.</summary>
/// <remarks>
/// The bars are vertical until the grating is rotated. At phase 0 an edge lies on its position, with the bright bar to
/// the right.
/// </remarks>
/// <example>
/// A grating that drifts upwards, and square bars that reverse their contrast inside a circle:
/// <code>
/// var drifting = new Grating(periodUm: 240, contrast: 0.5).Drifting(hz: 2).Rotated(angleDeg: 90);
/// var reversing = new Grating(periodUm: 60, Signal.Sine(hz: 4)) { Square = true }.Within(diameterUm: 300);
/// </code>
/// </example>
public sealed record Grating : Visual
{
    private const double CycleDeg = 360;

    // A period needs two pixels. The limit is a little lower, so that rounding to float cannot refuse exactly two.
    private const double ShortestPeriodPx = 1.999;

    private readonly Signal periodUm;

    /// <summary>Makes a stationary sine grating.</summary>
    /// <param name="periodUm">The width of a bright and a dark bar together, in µm; at least two pixels.</param>
    /// <param name="contrast">The Weber contrast at the peak of a bright bar; 1 if left out.</param>
    public Grating(Signal periodUm, Signal? contrast = null)
        : base(contrast) => this.periodUm = periodUm;

    /// <summary>
    /// The spatial phase in degrees. A rising phase moves the bars to the left, and 90 centres a bright bar on the
    /// grating's position.
    /// </summary>
    public Signal PhaseDeg { get; init; } = 0;

    /// <summary>Whether the bars have sharp edges instead of a sine profile.</summary>
    public bool Square { get; init; }

    /// <summary>
    /// Makes the bars drift to the right, or in the direction given to <see cref="Visual.Rotated"/>. This replaces
    /// <see cref="PhaseDeg"/> by a phase that starts at 0.
    /// </summary>
    /// <param name="hz">The temporal frequency. The speed in µm/s is this times the period.</param>
    public Grating Drifting(double hz)
    {
        // Whole cycles are dropped, since a phase that grew for hours would lose its precision as a float.
        var phaseDeg = Signal.Of(seconds => -CycleDeg * ((hz * seconds) % 1));
        return this with { PhaseDeg = phaseDeg };
    }

    private protected override Pattern ToPattern(SceneBuilder builder, int frames)
    {
        var period = periodUm.Sample(builder, frames);
        var shortestUm = period.Values.Min();
        var umPerPx = builder.Screen.UmPerPx;

        // The values of a live period are not known yet.
        var canBeShown = period.IsLive() || shortestUm >= ShortestPeriodPx * umPerPx;
        if (!canBeShown)
            throw builder.Error($"a grating's period of {shortestUm} µm is under two pixels of {umPerPx} µm");

        return new GratingPattern(period, PhaseDeg.Sample(builder, frames), Square);
    }
}
