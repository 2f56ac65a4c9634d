namespace Rig.Models.Pairs;

/// <summary>The responses along one straight line out from (0, 0) in a <see cref="ContrastPlane"/>.</summary>
/// <param name="AngleDeg">The line's direction, anticlockwise from the +A axis.</param>
/// <param name="Radii">The distances from (0, 0), in Weber contrast. They rise, and the first is 0.</param>
/// <param name="Responses">The mean response at each radius, less the background.</param>
internal sealed record ResponseSpoke(double AngleDeg, double[] Radii, double[] Responses)
{
    /// <summary>The response at any radius, by linear interpolation, or by extrapolation beyond the last.</summary>
    public double At(double radius)
    {
        var outer = 1;
        while (outer < Radii.Length - 1 && Radii[outer] < radius)
            outer++;

        var inner = outer - 1;
        var fraction = (radius - Radii[inner]) / (Radii[outer] - Radii[inner]);
        return double.Lerp(Responses[inner], Responses[outer], fraction);
    }

    /// <summary>The radius at which the spoke reaches a response; null if its outermost response is lower.</summary>
    /// <remarks>
    /// This is the total length of the spoke that lies below the response. With one crossing, that is the crossing's
    /// radius. Where noise makes several, it lies among them.
    /// </remarks>
    public double? RadiusOf(double response)
    {
        var lengthBelow = 0.0;
        for (var i = 1; i < Radii.Length; i++)
        {
            var low = Math.Min(Responses[i - 1], Responses[i]);
            var high = Math.Max(Responses[i - 1], Responses[i]);
            var shareBelow = response <= low ? 0 : Math.Min(1, (response - low) / (high - low));
            lengthBelow += (Radii[i] - Radii[i - 1]) * shareBelow;
        }
        return Responses[^1] >= response ? lengthBelow : null;
    }
}
