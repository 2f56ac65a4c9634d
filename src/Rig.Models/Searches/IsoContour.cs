namespace Rig.Models.Searches;

/// <summary>An iso-response contour: the contrasts of two sets of tiles that give a cell one response.</summary>
/// <remarks>
/// The response is the same all along the contour, so its shape does not depend on the cell's output nonlinearity
/// (Bölinger and Gollisch 2012). The contour is found on five spokes, which are straight lines out from (0, 0).
/// Response is fitted against the logarithm of the radius with one line for each spoke, all with the same slope:
/// first to every flash, and then again to those near the contour that the first fit gave.
/// </remarks>
/// <param name="Response">The response along the contour, in the flashes' units.</param>
/// <param name="LogRadii">For each of the <see cref="Spokes"/>, the natural logarithm of the contour's radius.</param>
/// <param name="Rectification">0 if opposite contrasts cancel, and 1 if the non-preferred one is ignored.</param>
/// <param name="Convexity">0 if preferred contrasts add, and 0.29 if their squares do.</param>
public sealed record IsoContour(
    double Response,
    IReadOnlyList<Estimate> LogRadii,
    Estimate Rectification,
    Estimate Convexity
)
{
    // Indices into the spokes.
    private const int AOpposedByB = 0;
    private const int AAlone = 1;
    private const int Diagonal = 2;
    private const int BAlone = 3;
    private const int BOpposedByA = 4;

    private const int FewestFlashesPerSpoke = 4;
    private const double LeastStandardErrorsOfSlope = 3;

    // The response is taken as straight against ln radius within this distance of the contour: a factor of 2.
    private const double NearLogRadius = 0.7;

    // A spoke that hardly drives the cell would otherwise put the contour at any distance.
    private const double LargestRadius = 3;

    /// <summary>
    /// The contrasts of tiles A and B at a radius of 1, in order around the plane. Positive means the cell's
    /// preferred sign.
    /// </summary>
    public static IReadOnlyList<(double A, double B)> Spokes { get; } = [(1, -0.5), (1, 0), (1, 1), (0, 1), (-0.5, 1)];

    /// <summary>Fits the contour and its indices.</summary>
    /// <param name="flashes">At least four on each spoke.</param>
    /// <param name="axisContrast">
    /// Chooses the contour. Its response is the fitted one to this contrast on one set of tiles, averaged over A and B.
    /// </param>
    public static Fit<IsoContour> Of(IReadOnlyList<SpokeFlash> flashes, double axisContrast)
    {
        var allPoints = new List<List<(double X, double Y)>>();
        for (var spoke = 0; spoke < Spokes.Count; spoke++)
        {
            var onSpoke = flashes.Where(flash => flash.Spoke == spoke);
            allPoints.Add([.. onSpoke.Select(flash => (Math.Log(flash.Radius), flash.Response))]);
        }
        if (allPoints.Exists(points => points.Count < FewestFlashesPerSpoke))
            return Fit.TooLittleData<IsoContour>("it needs four flashes on each spoke");

        var rough = FitContour(allPoints, axisContrast);
        if (rough is null)
            return Fit.NoResponse<IsoContour>("the response does not grow with contrast");

        var nearPoints = allPoints.Zip(rough.LogRadii, PointsNear).ToList();
        var refined = FitContour(nearPoints, axisContrast);
        return Fit.Good(refined ?? rough, $"{flashes.Count} flashes");
    }

    /// <summary>The points of one spoke that are near the contour, or all of them if too few are.</summary>
    private static List<(double X, double Y)> PointsNear(List<(double X, double Y)> points, Estimate logRadius)
    {
        var near = points.FindAll(point => Math.Abs(point.X - logRadius.Value) < NearLogRadius);
        return near.Count >= FewestFlashesPerSpoke ? near : points;
    }

    /// <summary>The contour from each spoke's (ln radius, response) points; null unless they clearly rise.</summary>
    private static IsoContour? FitContour(List<List<(double X, double Y)>> pointsBySpoke, double axisContrast)
    {
        var lines = new ParallelLines(pointsBySpoke);
        var risesClearly = lines.Slope.Value > LeastStandardErrorsOfSlope * lines.Slope.StandardError;
        if (!risesClearly)
            return null;

        var logContrast = Math.Log(axisContrast);
        var response = (lines.YAt(AAlone, logContrast) + lines.YAt(BAlone, logContrast)) / 2;

        var logRadii = new Estimate[pointsBySpoke.Count];
        for (var spoke = 0; spoke < logRadii.Length; spoke++)
        {
            var crossing = lines.XAt(spoke, response);
            logRadii[spoke] = crossing with { Value = Math.Min(crossing.Value, Math.Log(LargestRadius)) };
        }

        var rectification = IndexWithError(logRadii, RectificationOf);
        var convexity = IndexWithError(logRadii, ConvexityOf);
        return new IsoContour(response, logRadii, rectification, convexity);
    }

    /// <summary>The rectification ρ, from the contour's radius on each spoke.</summary>
    /// <remarks>
    /// With radii a and b on the axes, the contour meets the spoke (t, −t/2) where t · (1/a − (1 − ρ) / 2b) = 1.
    /// So 1 − ρ = 2b · (1/a − 1/t). This is averaged with the same for the spoke (−t/2, t).
    /// </remarks>
    private static double RectificationOf(double[] radii)
    {
        var cancelledByB = radii[BAlone] * ((1 / radii[AAlone]) - (1 / radii[AOpposedByB]));
        var cancelledByA = radii[AAlone] * ((1 / radii[BAlone]) - (1 / radii[BOpposedByA]));
        return 1 - cancelledByB - cancelledByA;
    }

    /// <summary>One less the ratio of the diagonal's radius if contrasts added to its measured radius.</summary>
    private static double ConvexityOf(double[] radii)
    {
        var diagonalIfAdded = 1 / ((1 / radii[AAlone]) + (1 / radii[BAlone]));
        return 1 - (diagonalIfAdded / radii[Diagonal]);
    }

    /// <summary>A function of the radii, with its error by the delta method, taking them as independent.</summary>
    private static Estimate IndexWithError(Estimate[] logRadii, Func<double[], double> index)
    {
        const double LogStep = 1e-5;
        var radii = Array.ConvertAll(logRadii, logRadius => Math.Exp(logRadius.Value));
        var value = index(radii);

        var variance = 0.0;
        for (var spoke = 0; spoke < radii.Length; spoke++)
        {
            double[] moved = [.. radii];
            moved[spoke] = Math.Exp(logRadii[spoke].Value + LogStep);
            var derivative = (index(moved) - value) / LogStep;
            variance += Math.Pow(derivative * logRadii[spoke].StandardError, 2);
        }
        return new Estimate(value, Math.Sqrt(variance));
    }
}
