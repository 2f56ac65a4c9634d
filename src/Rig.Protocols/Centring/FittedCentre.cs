using Rig.Core;
using Rig.Models;

namespace Rig.Experiments.Searches;

/// <summary>The centroid of a cell's receptive field: the value of the fit named <c>centre</c>.</summary>
/// <param name="XUm">Its x on the retina, in µm from the display's centre.</param>
/// <param name="YUm">Its y.</param>
public sealed record FittedCentre(Estimate XUm, Estimate YUm)
{
    /// <summary>The place, without its errors.</summary>
    internal PointUm Position => new(XUm.Value, YUm.Value);

    /// <summary>The larger of the two standard errors.</summary>
    internal double ErrorUm => Math.Max(XUm.StandardError, YUm.StandardError);

    /// <summary>The same place, with each error multiplied by a factor and joined with an independent one.</summary>
    internal FittedCentre Widened(double factor, double addedUm)
    {
        Estimate Widen(Estimate placeUm) => new(placeUm.Value, double.Hypot(factor * placeUm.StandardError, addedUm));
        return new FittedCentre(Widen(XUm), Widen(YUm));
    }
}
