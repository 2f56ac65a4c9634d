using System.Numerics;
using MathNet.Numerics;
using Rig.Core;

namespace Rig.Experiments.Searches;

/// <summary>The rough place and size of a receptive field, from what stripes and rings drew.</summary>
/// <remarks>
/// Each F1 is taken to be one complex gain times that of a <see cref="FieldShape"/>. One set of stripes leaves many
/// places open, so the posterior of a typical field is summed over the whole display, and its highest peak is taken.
/// The shape is then fitted with the field there, and the peak is summed again with that shape.
/// </remarks>
/// <param name="Place">The mean and SD of the highest peak.</param>
/// <param name="Chance">The share of the posterior that lies in that peak.</param>
/// <param name="Evidence">Twice the stripes' log-likelihood ratio against no response, over all places.</param>
/// <param name="SigmaUm">The σ of the field's centre.</param>
/// <param name="Gain">The F1 of the whole centre. Its phase takes in the cell's latency and polarity.</param>
internal sealed record RoughFit(FittedCentre Place, double Chance, double Evidence, double SigmaUm, Complex Gain)
{
    private const double GridStepUm = 20;
    private const int MostGridPoints = 250;
    private const double PeakRadiusUm = 100;

    // The prior of the size is normal in the logarithm of σ.
    private const double TypicalSigmaUm = 60;
    private const double LogSigmaSpread = 0.45;

    private static readonly double[] SurroundWeights = [0.1, 0.35, 0.6, 0.85];

    // From 10 to 316 µm.
    private static readonly List<FieldShape> Shapes =
    [
        .. Generate
            .LogSpaced(length: 40, startExponent: 1, stopExponent: 2.5)
            .SelectMany(sigmaUm => SurroundWeights.Select(weight => new FieldShape(sigmaUm, weight))),
    ];

    /// <summary>Fits some readings. The cell is expected near the middle of the first stripes.</summary>
    public static RoughFit Of(List<Reading> stripes, List<Reading> rings, SearchArea area)
    {
        // A Cauchy distribution, whose long tails let a few responses overrule it.
        var start = stripes[0].Probe.Middle;
        double LogPrior(PointUm place) => -1.5 * Math.Log(1 + Math.Pow(place.DistanceTo(start) / area.RangeUm, 2));
        GridPosterior<PointUm> PosteriorOver(List<PointUm> places, FieldShape shape) =>
            new(places, place => LogPrior(place) + (Sums(stripes, place, shape).Evidence / 2));

        var everywhere = PlacesOn(area);
        var typical = new FieldShape(TypicalSigmaUm, SurroundWeight: 0);
        var posterior = PosteriorOver(everywhere, typical);
        var evidence = 2 * (posterior.LogTotal - new GridPosterior<PointUm>(everywhere, LogPrior).LogTotal);

        var best = posterior.Best();
        var nearBest = everywhere.FindAll(place => place.DistanceTo(best) < PeakRadiusUm);
        var peak = PosteriorOver(nearBest, typical);
        var chance = Math.Exp(peak.LogTotal - posterior.LogTotal);

        var shape = ShapeAt(MomentsOf(peak).Position, [.. stripes, .. rings]);
        var found = MomentsOf(PosteriorOver(nearBest, shape));
        return new RoughFit(found, chance, evidence, shape.SigmaUm, Sums(stripes, found.Position, shape).Gain);
    }

    private static List<PointUm> PlacesOn(SearchArea area)
    {
        static double[] Along(Stretch display)
        {
            var count = Math.Clamp((int)(display.LengthUm / GridStepUm) + 1, 2, MostGridPoints);
            return Generate.LinearSpaced(count, display.FromUm, display.ToUm);
        }

        var placesYUm = Along(area.DisplayY);
        return [.. Along(area.DisplayX).SelectMany(xUm => placesYUm.Select(yUm => new PointUm(xUm, yUm)))];
    }

    private static FittedCentre MomentsOf(GridPosterior<PointUm> peak) =>
        new(peak.EstimateOf(place => place.X, GridStepUm), peak.EstimateOf(place => place.Y, GridStepUm));

    /// <summary>The posterior's mean surround, and its geometric mean σ.</summary>
    private static FieldShape ShapeAt(PointUm place, List<Reading> readings)
    {
        double LogDensityOf(FieldShape shape)
        {
            var score = Math.Log(shape.SigmaUm / TypicalSigmaUm) / LogSigmaSpread;
            return (Sums(readings, place, shape).Evidence - (score * score)) / 2;
        }

        var shapes = new GridPosterior<FieldShape>(Shapes, LogDensityOf);
        var sigmaUm = Math.Exp(shapes.Mean(shape => Math.Log(shape.SigmaUm)));
        return new FieldShape(sigmaUm, shapes.Mean(shape => shape.SurroundWeight));
    }

    private static GainSums Sums(List<Reading> readings, PointUm place, FieldShape shape) =>
        GainSums.Of(readings, probe => shape.F1To(probe, place));
}
