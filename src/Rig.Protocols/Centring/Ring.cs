using Rig.Core;

namespace Rig.Experiments.Searches;

/// <summary>An even annulus that reverses its contrast, around the place where a field is thought to end.</summary>
/// <remarks>
/// Its F1 has the centre's sign if the field is larger than was thought, and the surround's if it is smaller. It hardly
/// drives the cell, so the sign is not hidden by the noise of many spikes.
/// </remarks>
/// <param name="Middle">Where it lies on the retina.</param>
/// <param name="InnerUm">The radius of its hole.</param>
internal sealed record Ring(PointUm Middle, double InnerUm) : Probe(Middle)
{
    /// <summary>The radius at which it ends.</summary>
    public double OuterUm => 2 * InnerUm;

    /// <summary>About the share of a round Gaussian field that it covers, if the field lies near its middle.</summary>
    public double ShareOf(PointUm centre, double sigmaUm)
    {
        var meanSquareUm2 = (2 * sigmaUm * sigmaUm) + Math.Pow(centre.DistanceTo(Middle), 2);
        return Math.Exp(-InnerUm * InnerUm / meanSquareUm2) - Math.Exp(-OuterUm * OuterUm / meanSquareUm2);
    }
}
