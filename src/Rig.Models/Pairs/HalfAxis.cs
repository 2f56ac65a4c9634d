namespace Rig.Models.Pairs;

/// <summary>The responses, less the background, that belong to one half-axis of the plane of two contrasts.</summary>
/// <remarks>
/// On a half-axis, one set of tiles has a contrast c of one sign, and the other set is grey. The indices sum over
/// half-axes, weighting each by its slope, so that those which drive the cell count most.
/// </remarks>
/// <param name="Weight">The slope of response against contrast along the half-axis.</param>
/// <param name="Alone">The response to (c, 0).</param>
/// <param name="Opposite">The response to (c, −c).</param>
/// <param name="Same">The response to (c/2, c/2).</param>
internal readonly record struct HalfAxis(double Weight, double Alone, double Opposite, double Same)
{
    /// <summary>0 if opposite contrasts cancel, and 1 if the non-preferred one is ignored.</summary>
    public static double Rectification(params IReadOnlyList<HalfAxis> axes) =>
        axes.Sum(axis => axis.Weight * axis.Opposite) / WeightedResponseAlone(axes);

    /// <summary>0 if preferred contrasts add; above 0 if one contrast does more than two of half the size.</summary>
    public static double Convexity(params IReadOnlyList<HalfAxis> axes) =>
        1 - (axes.Sum(axis => axis.Weight * axis.Same) / WeightedResponseAlone(axes));

    /// <summary>
    /// From −1 for a cell that sees only tiles A to 1 for one that sees only tiles B, at the sign of contrast that
    /// drives the cell best.
    /// </summary>
    public static double RelativeSensitivity(HalfAxis brightA, HalfAxis brightB, HalfAxis darkA, HalfAxis darkB)
    {
        var prefersBright = brightA.Weight + brightB.Weight >= darkA.Weight + darkB.Weight;
        var weightA = prefersBright ? brightA.Weight : darkA.Weight;
        var weightB = prefersBright ? brightB.Weight : darkB.Weight;
        if (weightA == weightB)
            return 0;
        return (weightB - weightA) / (Math.Abs(weightA) + Math.Abs(weightB));
    }

    /// <summary>The denominator of rectification and convexity, which mean nothing unless it is clear of 0.</summary>
    public static double WeightedResponseAlone(params IReadOnlyList<HalfAxis> axes) =>
        axes.Sum(axis => axis.Weight * axis.Alone);
}
