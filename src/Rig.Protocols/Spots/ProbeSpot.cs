using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>Shows a spot that is bright and dark in turn, with which the operator can look for a cell.</summary>
/// <remarks>
/// Each cycle of a second is one repeat. The protocol does not move the spot: the operator does, by moving the centre
/// with the console's arrow keys.
/// </remarks>
[Protocol("probe-spot", "A flickering spot to move over the tissue by hand, while listening to the spikes.")]
public sealed record ProbeSpot : TrialProtocol
{
    private const double CycleMs = 1000;

    /// <summary>Starts with 300 cycles, which last five minutes unless the operator stops them.</summary>
    public ProbeSpot() => Repeats = 300;

    /// <summary>The spot's diameter on the retina, in µm.</summary>
    [Parameter("Diameter of the spot.", 0.1, 100_000)]
    public double DiameterUm { get; init; } = 100;

    /// <summary>How far the light goes above and below the background, as a share of the background.</summary>
    [Parameter("Weber contrast of its bright and its dark half-second.", 0, 1)]
    public double Contrast { get; init; } = 0.9;

    /// <summary>The figures show the responses at the spot's present place.</summary>
    public override PlaceRule PlaceRule => PlaceRule.Latest;

    /// <inheritdoc/>
    protected override IEnumerable<Stimulus> Stimuli(Experiment rig)
    {
        var brightThenDark = Signal.Steps([Contrast, -Contrast], each: (CycleMs / 2).Ms());
        var cycle = new Spot(DiameterUm, brightThenDark).For(CycleMs.Ms());
        return Enumerable.Repeat(cycle, Repeats);
    }
}
