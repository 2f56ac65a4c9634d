using System.Numerics;
using Rig.Core;

namespace Rig.Experiments.Searches;

/// <summary>A receptive field as a round Gaussian centre, less a wider Gaussian surround.</summary>
/// <param name="SigmaUm">The σ of its centre.</param>
/// <param name="SurroundWeight">The volume of its surround, as a share of its centre's.</param>
internal readonly record struct FieldShape(double SigmaUm, double SurroundWeight)
{
    /// <summary>Stripes saturate a cell, so its gain for gentler probes is about this many times as great.</summary>
    public const double GentleGain = 1.3;

    private const double SurroundScale = 3;

    // Lumps and saturation keep up the F1 to narrow stripes, so a centre acts as a Gaussian of this share of its σ.
    private const double ApparentSigmaShare = 0.75;

    /// <summary>Its F1 to stripes or a ring, if it lies at a place and its gain for stripes is 1.</summary>
    public Complex F1To(Probe probe, PointUm place)
    {
        var surroundSigmaUm = SurroundScale * SigmaUm;
        if (probe is Ring ring)
            return GentleGain
                * (ring.ShareOf(place, SigmaUm) - (SurroundWeight * ring.ShareOf(place, surroundSigmaUm)));

        var stripes = (Stripes)probe;
        var share = stripes.ShareOf(ApparentSigmaShare * SigmaUm);
        if (SurroundWeight > 0)
            share -= SurroundWeight * stripes.ShareOf(surroundSigmaUm);
        return Complex.FromPolarCoordinates(share, -Math.Tau * stripes.LagAt(place));
    }
}
