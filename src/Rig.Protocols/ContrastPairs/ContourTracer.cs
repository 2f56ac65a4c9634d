using MathNet.Numerics.Statistics;
using Rig.Core;
using Rig.Core.Generators;
using Rig.Models;
using Rig.Models.Fields;
using Rig.Models.Searches;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Searches;

/// <summary>One cell's interleaved searches for an iso-response contour, a flash at a time.</summary>
/// <param name="polarity">Null if it has to be found first.</param>
/// <param name="axisContrast">The response to this contrast on one set of tiles is the one searched for.</param>
internal sealed class ContourTracer(
    int unit,
    PointUm place,
    Polarity? polarity,
    double axisContrast,
    SeededRandom random
)
{
    private const double SignContrast = 0.9;
    private const int FewestSignPairs = 4;
    private const int MostSignPairs = 12;
    private const int FlashesBeforeGivingUp = 120;

    private readonly List<double> signResponses = [];
    private readonly List<SpokeFlash> flashes = [];
    private int sign = polarity switch
    {
        Polarity.On => 1,
        Polarity.Off => -1,
        _ => 0,
    };
    private Queue<int> order = [];
    private (int Spoke, double Radius) pending;
    private int flashesWithoutFit;

    public int Unit => unit;

    public PointUm Place => place;

    public Fit<IsoContour> Fit { get; private set; } = IsoContour.Of([], axisContrast);

    public bool IsSilent => flashesWithoutFit >= FlashesBeforeGivingUp;

    public (double A, double B, string Reason) Next()
    {
        if (sign == 0)
        {
            var contrast = signResponses.Count % 2 == 0 ? SignContrast : -SignContrast;
            return (contrast, contrast, "Bright and dark flashes show which the cell prefers.");
        }
        // The diagonal's radius is in only one index, so once there is a fit it gets half the flashes.
        order =
            order.Count > 0
                ? order
                : new(random.Shuffled<int>(Fit.IsGood ? [0, 1, 2, 3, 4, 0, 1, 3, 4] : [0, 1, 2, 3, 4]));
        var spoke = order.Dequeue();
        var (a, b) = IsoContour.Spokes[spoke];
        var radius = Fit.IsGood ? Math.Exp(Fit.Value.LogRadii[spoke].Value) : axisContrast / Math.Max(0.75, a + b);
        // Flashes to either side of the contour give the slope that turns responses into radii.
        var side = flashes.Count(flash => flash.Spoke == spoke) % 2 == 0 ? -1 : 1;
        pending = (spoke, Math.Clamp(Math.Min(radius, 1) * Math.Exp(side * (Fit.IsGood ? 0.35 : 0.6)), 0.01, 1));
        return (
            sign * pending.Radius * a,
            sign * pending.Radius * b,
            Fit.IsGood
                ? $"On the spoke ({a}, {b}), a response of {Fit.Value.Response:0.#} is expected at a radius of {radius:0.00}."
                : "There is no contour yet, so flashes lie well to either side of a first guess."
        );
    }

    public void Add(double response)
    {
        if (sign == 0)
        {
            signResponses.Add(response);
            sign = PreferredSign();
            return;
        }
        flashes.Add(new SpokeFlash(pending.Spoke, pending.Radius, response));
        Fit = IsoContour.Of(flashes, axisContrast);
        flashesWithoutFit = Fit.IsGood ? 0 : flashesWithoutFit + 1;
    }

    public Figure Draw()
    {
        (double, double) Point(int spoke, double radius) =>
            (sign * radius * IsoContour.Spokes[spoke].A, sign * radius * IsoContour.Spokes[spoke].B);
        var contour = Fit.Value?.LogRadii.Select((radius, spoke) => Point(spoke, Math.Exp(radius.Value))).ToList()
            ?? [];
        return new Figure(
            "Iso-response contour",
            "Contrast A",
            "Contrast B",
            [
                Series.Points(flashes.Select(flash => Point(flash.Spoke, flash.Radius)), "Flashes", -1),
                Series.Line(contour, "Contour"),
                Series.Points(contour),
            ]
        )
        {
            EqualScales = true,
            Caption = Fit.Value is { } fit
                ? $"For a response of {fit.Response:0.#}. Rectification {fit.Rectification}, convexity {fit.Convexity}."
                : Fit.Reason,
        };
    }

    /// <summary>0 while it is unclear, as it long is for a cell that answers both.</summary>
    private int PreferredSign()
    {
        if (signResponses.Count % 2 == 1 || signResponses.Count < 2 * FewestSignPairs)
            return 0;
        var differences = signResponses.Chunk(2).Select(pair => pair[0] - pair[1]).ToList();
        var isClear = Math.Abs(differences.Mean()) > 4 * differences.StandardDeviation() / Math.Sqrt(differences.Count);
        return !isClear && differences.Count < MostSignPairs ? 0
            : differences.Mean() >= 0 ? 1
            : -1;
    }
}
