namespace Rig.Models.Pairs;

/// <summary>The responses, less the background, that belong to one half-axis of the plane of two contrasts, such as (c, 0).</summary>
/// <param name="Weight">The slope of response against contrast along the half-axis.</param>
/// <param name="Half">To (c, 0).</param>
/// <param name="Opposite">To (c, −c).</param>
/// <param name="Same">To (c/2, c/2).</param>
internal readonly record struct HalfAxis(double Weight, double Half, double Opposite, double Same)
{
    /// <summary>0 if opposite contrasts cancel, and 1 if the non-preferred one is ignored.</summary>
    public static double Rectification(params IReadOnlyList<HalfAxis> axes) =>
        axes.Sum(axis => axis.Weight * axis.Opposite) / Drive(axes);

    /// <summary>0 if preferred contrasts add, and above 0 if one strong contrast does more than two of half the size.</summary>
    public static double Convexity(params IReadOnlyList<HalfAxis> axes) =>
        1 - (axes.Sum(axis => axis.Weight * axis.Same) / Drive(axes));

    /// <summary>From −1 for a cell that sees only tiles A to 1 for only B, at the sign of contrast that drives it best.</summary>
    public static double RelativeSensitivity(HalfAxis brightA, HalfAxis brightB, HalfAxis darkA, HalfAxis darkB)
    {
        var (a, b) =
            brightA.Weight + brightB.Weight >= darkA.Weight + darkB.Weight
                ? (brightA.Weight, brightB.Weight)
                : (darkA.Weight, darkB.Weight);
        return a == b ? 0 : (b - a) / (Math.Abs(a) + Math.Abs(b));
    }

    /// <summary>The denominator of both indices, which mean nothing unless it is clear of zero.</summary>
    public static double Drive(params IReadOnlyList<HalfAxis> axes) => axes.Sum(axis => axis.Weight * axis.Half);
}
