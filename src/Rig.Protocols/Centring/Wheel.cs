using System.Numerics;
using Rig.Core;

namespace Rig.Experiments.Searches;

/// <summary>A split field that turns about its middle, and whose contrast rises in bands from there outwards.</summary>
/// <remarks>
/// <para>
/// Each place under it sees a square wave. The wave's size is in proportion to the place's distance from the middle,
/// and its phase is the place's direction. The sum over a field therefore has an F1 that points from the middle to the
/// field's centroid, however lumpy the field is. This holds for rectified subunits too, since rectifying halves the F1
/// of each and keeps its phase. One wheel measures x and y at once, and it keeps a cell firing gently and evenly.
/// </para>
/// <para>
/// The surround pulls the other way, towards its own centre, and rectifying does not halve it. So a wheel
/// ends soon after the field's centre does, and a rim of the opposite sign cancels the pull that is left.
/// </para>
/// </remarks>
/// <param name="Middle">Where it lies on the retina.</param>
/// <param name="RampUm">The distance from the middle at which it has its full contrast.</param>
/// <param name="Direction">1 if it turns anticlockwise, and −1 if clockwise.</param>
internal sealed record Wheel(PointUm Middle, double RampUm, int Direction) : Probe(Middle)
{
    private const int BandsOfRamp = 6;

    /// <summary>The distance at which it ends, which is beyond the ramp.</summary>
    public double RadiusUm { get; init; }

    /// <summary>The width of its rim.</summary>
    public double RimUm { get; init; }

    /// <summary>The outer radius of each band and its share of the full contrast, from the outermost inwards.</summary>
    public IEnumerable<(double RadiusUm, double Share)> Bands()
    {
        if (RimUm > 0)
            yield return (RadiusUm + RimUm, -1);
        yield return (RadiusUm, 1);
        for (var band = BandsOfRamp; band > 0; band--)
            yield return (band * RampUm / BandsOfRamp, (band - 0.5) / BandsOfRamp);
    }

    /// <summary>
    /// The F1 of a cell with a gain of 1 and its centroid at a place. Its size levels off at 1, as the contrast does.
    /// </summary>
    public Complex PullOf(PointUm centroid)
    {
        var x = (centroid.X - Middle.X) / RampUm;
        var y = (centroid.Y - Middle.Y) / RampUm;
        var squaredSize = (x * x) + (y * y);
        var levelling = Math.Sqrt(Math.Sqrt(1 + (squaredSize * squaredSize)));
        return Mirrored(new Complex(x / levelling, y / levelling));
    }

    /// <summary>
    /// Turns x + iy into the phase of F1, or back. A wheel that turns anticlockwise reaches greater angles later.
    /// </summary>
    public Complex Mirrored(Complex value) => Direction > 0 ? Complex.Conjugate(value) : value;
}
