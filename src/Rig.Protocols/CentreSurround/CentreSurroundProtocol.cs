using Rig.Core.Settings;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>The part of a receptive field that is stimulated.</summary>
public enum Region
{
    Centre,
    Surround,
    Both,
}

/// <summary>A disc on a cell's centre and a ring on its surround (Turner 2017, chapter 4).</summary>
public abstract record CentreSurroundProtocol : TrialProtocol, ICheckedSettings
{
    [Parameter("Diameter of the centre's disc.", 1, 100_000)]
    public double CentreUm { get; init; } = 200;

    [Parameter("Inner diameter of the surround's ring; that of the disc if left out.", 1, 100_000)]
    public double? InnerUm { get; init; }

    [Parameter("Outer diameter of the surround's ring.", 1, 100_000)]
    public double OuterUm { get; init; } = 600;

    [Parameter("Background between trials.", 0, 600_000)]
    public double GreyMs { get; init; } = 1000;

    public IEnumerable<(string Property, string Cause)> Problems()
    {
        if (InnerUm < CentreUm)
            yield return (nameof(InnerUm), "inner_um must not be less than centre_um");
        if (OuterUm <= (InnerUm ?? CentreUm))
            yield return (nameof(OuterUm), "outer_um must be more than inner_um and centre_um");
    }

    /// <summary>One visual through the disc and another through the ring, or either alone.</summary>
    private protected Stimulus Show(Region region, Visual centre, Visual surround, TimeSpan duration)
    {
        // Added, so that pixels on a shared edge get their part of each.
        Visual disc = centre.Within(CentreUm),
            ring = surround.WithinAnnulus(InnerUm ?? CentreUm, OuterUm).Added();
        Visual[] visuals = region switch
        {
            Region.Centre => [disc],
            Region.Surround => [ring],
            _ => [disc, ring],
        };
        return new Stimulus(duration, visuals) { Tail = TimeSpan.FromMilliseconds(GreyMs) }.Labelled("region", region);
    }
}
