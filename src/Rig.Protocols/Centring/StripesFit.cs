using System.Numerics;
using MathNet.Numerics;
using Rig.Core;
using Rig.Models;

namespace Rig.Experiments.Searches;

/// <summary>The rough place and size of a receptive field, from what stripes of several periods drew.</summary>
/// <remarks>
/// Each F1 is taken to be one complex gain times that of a difference of Gaussians. One set of stripes leaves many
/// places open, so the posterior is summed over the whole display, and the place is that of its highest peak. The size
/// is then fitted with the field there. A few responses leave much doubt of it, so it leans towards a common size.
/// </remarks>
/// <param name="Place">The mean and SD of the highest peak.</param>
/// <param name="Chance">The share of the posterior that lies in that peak.</param>
/// <param name="Evidence">Twice the log-likelihood ratio against no response, averaged over the places.</param>
/// <param name="SigmaUm">The σ of the field's centre.</param>
/// <param name="Gain">The F1 of the whole centre. Its phase takes in the cell's latency and polarity.</param>
internal sealed record StripesFit(FittedCentre Place, double Chance, double Evidence, double SigmaUm, Complex Gain)
{
    private const double GridStepUm = 20;
    private const int MostGridPoints = 250;
    private const double PeakRadiusUm = 90;

    // The prior of the size is normal in the logarithm of σ.
    private const double TypicalSigmaUm = 60;
    private const double LogSigmaSpread = 0.35;
    private const double SurroundScale = 3;

    // Lumps and saturation keep up the F1 to narrow stripes, so a centre acts as a Gaussian of this share of its σ.
    private const double ApparentSigmaShare = 0.75;

    private static readonly double[] SurroundWeights = [0, 0.35, 0.7];

    // From 10 to 316 µm.
    private static readonly List<Field> Fields =
    [
        .. Generate
            .LogSpaced(length: 40, startExponent: 1, stopExponent: 2.5)
            .SelectMany(sigmaUm => SurroundWeights.Select(weight => new Field(sigmaUm, weight))),
    ];

    /// <summary>Fits what some stripes drew. The cell is expected near the middle of the first.</summary>
    public static StripesFit Of(List<Reading> readings, SearchArea area)
    {
        // A Cauchy distribution, whose long tails let a few responses overrule it.
        var start = readings[0].Probe.Middle;
        double LogPrior(PointUm place) => -1.5 * Math.Log(1 + Math.Pow(place.DistanceTo(start) / area.RangeUm, 2));
        double LogDensity(PointUm place) => LogPrior(place) + (Sums(readings, place, Field.Typical).Evidence / 2);

        var placesYUm = PlacesAlong(area.DisplayY);
        var places = PlacesAlong(area.DisplayX).SelectMany(x => placesYUm.Select(y => new PointUm(x, y))).ToList();
        var posterior = new GridPosterior<PointUm>(places, LogDensity);
        var evidence = 2 * (posterior.LogTotal - new GridPosterior<PointUm>(places, LogPrior).LogTotal);

        var best = posterior.Best();
        var peak = new GridPosterior<PointUm>(places.FindAll(each => each.DistanceTo(best) < PeakRadiusUm), LogDensity);
        var place = new FittedCentre(
            peak.EstimateOf(each => each.X, GridStepUm),
            peak.EstimateOf(each => each.Y, GridStepUm)
        );

        var sizes = new GridPosterior<Field>(Fields, field => LogDensityOf(field, readings, place.Position));
        var sigmaUm = Math.Exp(sizes.Mean(field => Math.Log(field.SigmaUm)));
        var gain = Sums(readings, place.Position, new Field(sigmaUm, sizes.Mean(field => field.SurroundWeight))).Gain;
        return new StripesFit(place, Math.Exp(peak.LogTotal - posterior.LogTotal), evidence, sigmaUm, gain);
    }

    private static double[] PlacesAlong(Stretch display)
    {
        var count = Math.Clamp((int)(display.LengthUm / GridStepUm) + 1, 2, MostGridPoints);
        return Generate.LinearSpaced(count, display.FromUm, display.ToUm);
    }

    /// <summary>With the gain at its best, which is to say that no size of gain is likelier than another.</summary>
    private static double LogDensityOf(Field field, List<Reading> readings, PointUm place)
    {
        var score = Math.Log(field.SigmaUm / TypicalSigmaUm) / LogSigmaSpread;
        return (Sums(readings, place, field).Evidence - (score * score)) / 2;
    }

    private static GainSums Sums(List<Reading> readings, PointUm place, Field field) =>
        GainSums.Of(readings, probe => field.F1To((Stripes)probe, place));

    /// <summary>A Gaussian centre less a wider Gaussian surround.</summary>
    /// <param name="SigmaUm">The σ of its centre.</param>
    /// <param name="SurroundWeight">The volume of its surround, as a share of its centre's.</param>
    private readonly record struct Field(double SigmaUm, double SurroundWeight)
    {
        public static Field Typical => new(TypicalSigmaUm, SurroundWeight: 0);

        public Complex F1To(Stripes stripes, PointUm place)
        {
            var share = stripes.ShareOf(ApparentSigmaShare * SigmaUm);
            if (SurroundWeight > 0)
                share -= SurroundWeight * stripes.ShareOf(SurroundScale * SigmaUm);
            return Complex.FromPolarCoordinates(share, -Math.Tau * stripes.LagAt(place));
        }
    }
}
