using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>
/// The base of protocols that show one thing in a disc on a cell's centre, and another in a ring on its surround
/// (Turner 2017, chapter 4).
/// </summary>
public abstract record CentreSurroundProtocol : TrialProtocol, ICheckedSettings
{
    /// <summary>The size of the disc in µm. The <c>find-size</c> search can measure it for a cell.</summary>
    [Parameter("Diameter of the centre's disc.", 1, 100_000)]
    public double CentreUm { get; init; } = 200;

    /// <summary>The size of the ring's hole in µm. More than the disc leaves a gap at the background.</summary>
    [Parameter("Inner diameter of the surround's ring; that of the disc if left out.", 1, 100_000)]
    public double? InnerUm { get; init; }

    /// <summary>The size of the whole ring in µm. Beyond it the display stays at the background.</summary>
    [Parameter("Outer diameter of the surround's ring.", 1, 100_000)]
    public double OuterUm { get; init; } = 600;

    /// <summary>The time after each stimulus, in ms. At least 400 is needed to measure a resting spike rate.</summary>
    [Parameter("Background between trials.", 0, 600_000)]
    public double GreyMs { get; init; } = 1000;

    private protected double RingInnerUm => InnerUm ?? CentreUm;

    /// <inheritdoc/>
    public IEnumerable<(string Property, string Cause)> Problems()
    {
        if (RingInnerUm < CentreUm)
            yield return (nameof(InnerUm), "inner_um must not be less than centre_um");
        if (OuterUm <= RingInnerUm)
            yield return (nameof(OuterUm), "outer_um must be more than inner_um and centre_um");
    }

    /// <summary>Shows one visual through the disc and another through the ring, or either alone.</summary>
    private protected Stimulus Stimulate(Region region, Visual centre, Visual surround, TimeSpan duration)
    {
        var disc = centre.Within(CentreUm);

        // The ring adds to the disc instead of covering it, so that pixels on a shared edge get their part of each.
        var ring = surround.WithinAnnulus(RingInnerUm, OuterUm).Added();

        Visual[] visuals = region switch
        {
            Region.Centre => [disc],
            Region.Surround => [ring],
            _ => [disc, ring],
        };
        var stimulus = new Stimulus(duration, visuals) { Tail = TimeSpan.FromMilliseconds(GreyMs) };
        return stimulus.Labelled(RegionCondition.Key, region);
    }
}
