using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Visuals;

/// <summary>Upright bars, until rotated. At phase 0 an edge lies on its position, with the bright bar to the right.</summary>
public sealed record Grating : Visual
{
    private readonly Signal periodUm;

    public Grating(Signal periodUm, Signal? contrast = null)
        : base(contrast) => this.periodUm = periodUm;

    public Signal PhaseDeg { get; init; } = 0;

    /// <summary>Sharp bars instead of a sine.</summary>
    public bool Square { get; init; }

    /// <summary>Drifts along its x axis, so in the direction given to <see cref="Visual.Rotated"/>.</summary>
    public Grating Drifting(double hz) => this with { PhaseDeg = Signal.Of(t => -360 * (hz * t % 1)) };

    private protected override Pattern ToPattern(SceneBuilder scene, Func<Signal, Track> sample)
    {
        var period = sample(periodUm);
        return period.LiveSlot >= 0 || period.Values.Min() >= 1.999 * scene.Screen.UmPerPx
            ? new GratingPattern(period, sample(PhaseDeg), Square)
            : throw scene.Error(
                $"a grating's period of {period.Values.Min()} µm is under two pixels of {scene.Screen.UmPerPx} µm"
            );
    }
}
