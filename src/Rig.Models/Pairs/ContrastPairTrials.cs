namespace Rig.Models.Pairs;

/// <summary>Flashes of two contrasts, grouped by their pair of contrasts and arranged on spokes.</summary>
/// <remarks>
/// A pair that was flashed only once is left out, since it cannot be resampled. A spoke is used only if its pairs
/// span the radii at which the indices read the plane.
/// </remarks>
internal sealed class ContrastPairTrials
{
    // There must be a spoke every 45°, with a little allowed for rounding.
    private const int FewestSpokes = 8;
    private const double WidestGapDeg = 45.5;

    // Scenes keep contrasts in single precision, so the pairs of one spoke match only after rounding.
    private const int RadiusDecimals = 4;
    private const int AngleDecimals = 2;

    // The angle and radius of each group, sorted by angle and then by radius. If (0, 0) was shown, it is first.
    private readonly List<(double AngleDeg, double Radius)> pairs;
    private readonly List<SpokePairs> spokes = [];

    /// <summary>Groups the flashes.</summary>
    /// <param name="flashes">The Weber contrasts of the two sets of tiles in each flash, and the response.</param>
    /// <param name="contrast">The Weber contrast at which the indices will be taken.</param>
    public ContrastPairTrials(IEnumerable<(double A, double B, double Response)> flashes, double contrast)
    {
        var byPair = flashes.GroupBy(flash => ToPolar(flash.A, flash.B), flash => flash.Response);
        var repeated = byPair.Where(group => group.Count() > 1).OrderBy(group => group.Key).ToList();
        pairs = repeated.ConvertAll(group => group.Key);
        Groups = repeated.ConvertAll(group => group.ToArray());

        // The indices use (c/2, c/2) and (c, −c).
        var innermostNeeded = contrast / Math.Sqrt(2);
        var outermostNeeded = contrast * Math.Sqrt(2);
        var offCentre = Enumerable.Range(0, pairs.Count).Where(index => pairs[index].Radius > 0);
        foreach (var indices in offCentre.GroupBy(index => pairs[index].AngleDeg))
        {
            double[] radii = [.. indices.Select(index => pairs[index].Radius)];
            if (radii[0] <= innermostNeeded && radii[^1] >= outermostNeeded)
                spokes.Add(new SpokePairs(indices.Key, [.. indices], RadiiFromZero: [0, .. radii]));
        }
    }

    /// <summary>For each pair of contrasts, the response in each of its trials.</summary>
    public List<double[]> Groups { get; }

    /// <summary>Whether there are usable spokes all around the plane, no more than 45° apart.</summary>
    public bool CoversPlane()
    {
        if (spokes.Count < FewestSpokes)
            return false;

        for (var i = 0; i < spokes.Count; i++)
        {
            var next = spokes[(i + 1) % spokes.Count];
            var gapDeg = (next.AngleDeg - spokes[i].AngleDeg + 360) % 360;
            if (gapDeg > WidestGapDeg)
                return false;
        }
        return true;
    }

    /// <summary>The plane that one mean response for each of the <see cref="Groups"/> gives.</summary>
    public ContrastPlane PlaneOf(double[] means)
    {
        var greyWasShown = pairs[0].Radius == 0;
        var background = greyWasShown ? means[0] : spokes.Average(spoke => means[spoke.GroupIndices[0]]);

        var responseSpokes = new List<ResponseSpoke>();
        foreach (var spoke in spokes)
        {
            var responses = spoke.GroupIndices.Select(index => means[index] - background);
            responseSpokes.Add(new ResponseSpoke(spoke.AngleDeg, spoke.RadiiFromZero, [0, .. responses]));
        }
        return new ContrastPlane([.. responseSpokes]);
    }

    private static (double AngleDeg, double Radius) ToPolar(double contrastA, double contrastB)
    {
        var radius = Math.Round(double.Hypot(contrastA, contrastB), RadiusDecimals);
        var hasDirection = radius > 0;
        if (!hasDirection)
            return (AngleDeg: 0, Radius: 0);

        var signedDeg = double.RadiansToDegrees(Math.Atan2(contrastB, contrastA));
        var angleDeg = Math.Round(signedDeg + 360, AngleDecimals) % 360;
        return (angleDeg, radius);
    }

    /// <summary>The groups that lie on one spoke, from the centre outwards, and their radii after a first 0.</summary>
    private sealed record SpokePairs(double AngleDeg, int[] GroupIndices, double[] RadiiFromZero);
}
