namespace Rig.Models.Searches;

/// <summary>A flash of <paramref name="Radius"/> times the contrasts of one of <see cref="IsoContour.Spokes"/>.</summary>
public readonly record struct SpokeFlash(int Spoke, double Radius, double Response);

/// <summary>
/// The contrasts at which a cell gives one response. Since the response is the same all along the contour, its indices do not
/// depend on the cell's output nonlinearity (Bölinger and Gollisch 2012).
/// </summary>
/// <param name="LogRadii">For each spoke, the logarithm of the radius that gives the response.</param>
/// <param name="Rectification">0 if opposite contrasts cancel, and 1 if the non-preferred one is ignored.</param>
/// <param name="Convexity">0 if preferred contrasts add, and 0.29 if their squares do.</param>
public sealed record IsoContour(
    double Response,
    IReadOnlyList<Estimate> LogRadii,
    Estimate Rectification,
    Estimate Convexity
)
{
    // The response is taken as straight against ln radius within this distance of the contour.
    private const double Reach = 0.7;
    private const double LargestRadius = 3;

    /// <summary>Contrasts of tiles A and B in the cell's preferred sign, in order around the plane.</summary>
    public static IReadOnlyList<(double A, double B)> Spokes { get; } = [(1, -0.5), (1, 0), (1, 1), (0, 1), (-0.5, 1)];

    /// <param name="axisContrast">The contour is that of the fitted response to this contrast on one set of tiles.</param>
    public static Fit<IsoContour> Of(IReadOnlyList<SpokeFlash> flashes, double axisContrast)
    {
        var all = Spokes
            .Select(
                (_, spoke) =>
                    flashes
                        .Where(flash => flash.Spoke == spoke)
                        .Select(flash => (X: Math.Log(flash.Radius), Y: flash.Response))
                        .ToList()
            )
            .ToList();
        if (all.Exists(points => points.Count < 4))
            return Fit.TooLittleData<IsoContour>("it needs four flashes on each spoke");
        if (Lines(all, axisContrast) is not { } rough)
            return Fit.NoResponse<IsoContour>("the response does not grow with contrast");
        var near = all.Select(
                (points, i) =>
                    points.FindAll(point => Math.Abs(point.X - rough.Radii[i].Value) < Reach) is { Count: >= 4 } own
                        ? own
                        : points
            )
            .ToList();
        var (response, radii) = Lines(near, axisContrast) ?? rough;
        return Fit.Good(
            new IsoContour(response, radii, Propagate(radii, RectificationOf), Propagate(radii, ConvexityOf)),
            $"{flashes.Count} flashes"
        );
    }

    /// <summary>On (t, −t/2), t · (1/a − (1 − ρ)/2b) = 1, where a and b are the radii on the axes. Both such spokes are averaged.</summary>
    internal static double RectificationOf(double[] r) =>
        1 - (r[3] * ((1 / r[1]) - (1 / r[0]))) - (r[1] * ((1 / r[3]) - (1 / r[4])));

    /// <summary>One less the diagonal's radius if contrasts added, over its real one.</summary>
    internal static double ConvexityOf(double[] r) => 1 - (1 / ((1 / r[1]) + (1 / r[3])) / r[2]);

    /// <summary>Parallel lines, one for each spoke; null unless they clearly rise.</summary>
    private static (double Response, Estimate[] Radii)? Lines(
        List<List<(double X, double Y)>> spokes,
        double axisContrast
    )
    {
        var means = spokes.ConvertAll(points =>
            (X: points.Average(point => point.X), Y: points.Average(point => point.Y))
        );
        var centred = spokes
            .SelectMany((points, i) => points.Select(point => (X: point.X - means[i].X, Y: point.Y - means[i].Y)))
            .ToList();
        var spread = centred.Sum(point => point.X * point.X);
        var slope = centred.Sum(point => point.X * point.Y) / spread;
        var variance =
            centred.Sum(point => Math.Pow(point.Y - (slope * point.X), 2)) / (centred.Count - spokes.Count - 1);
        var response = new[] { means[1], means[3] }.Average(mean =>
            mean.Y + (slope * (Math.Log(axisContrast) - mean.X))
        );
        return !(slope > 3 * Math.Sqrt(variance / spread))
            ? null
            : (
                response,
                [
                    .. means.Select(
                        (mean, i) =>
                        {
                            var shift = (response - mean.Y) / slope;
                            return new Estimate(
                                Math.Min(mean.X + shift, Math.Log(LargestRadius)),
                                Math.Sqrt(variance * ((1.0 / spokes[i].Count) + (shift * shift / spread))) / slope
                            );
                        }
                    ),
                ]
            );
    }

    private static Estimate Propagate(Estimate[] logRadii, Func<double[], double> index)
    {
        const double Step = 1e-5;
        double With(int moved) =>
            index([.. logRadii.Select((radius, i) => Math.Exp(radius.Value + (i == moved ? Step : 0)))]);
        return new Estimate(
            With(-1),
            Math.Sqrt(
                logRadii.Select((radius, i) => Math.Pow((With(i) - With(-1)) / Step * radius.StandardError, 2)).Sum()
            )
        );
    }
}
