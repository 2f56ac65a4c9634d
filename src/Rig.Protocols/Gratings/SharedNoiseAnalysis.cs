using Rig.Models.Gratings;
using Rig.Models.Population;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>Measures how units vary together from trial to trial, and what that means for coding direction.</summary>
/// <remarks>
/// It takes the units that are most surely selective for direction. Each pair of them gets a noise correlation, and the
/// best few together get the linear Fisher information about direction (Turner 2017).
/// </remarks>
internal static class SharedNoiseAnalysis
{
    private const int WholePopulation = -1;
    private const int Grey = -1;

    // The number of pairs grows as the square of this: twelve units make 66.
    private const int MostUnitsPaired = 12;

    private const int FewestUnitsDecoded = 2;
    private const int MostUnitsDecoded = 8;

    // For the means that are drawn through the correlations.
    private const int MostBins = 6;
    private const int FewestPointsPerBin = 4;

    /// <summary>Adds the fits and a figure, unless fewer than two units have a good direction tuning.</summary>
    /// <param name="findings">Holds the units' direction tunings, and takes the results.</param>
    /// <param name="set">The trials and units of the step.</param>
    /// <param name="directions">The trials of each direction, in order around the circle.</param>
    /// <param name="responseOf">Gives a unit's response in a trial, as a spike count or a charge.</param>
    public static void Add(
        Findings findings,
        TrialSet set,
        List<List<Trial>> directions,
        Func<Trial, int, double> responseOf
    )
    {
        var cells = new List<UnitResponses>();
        foreach (var unit in MostSelectiveUnits(findings, set.Units))
        {
            var byDirection = directions.Select(trials => trials.Select(trial => responseOf(trial, unit)).ToArray());
            cells.Add(new UnitResponses(unit, [.. byDirection]));
        }
        if (cells.Count < 2)
            return;

        var points = AddCorrelations(findings, cells);
        AddInformation(findings, cells, trialsPerDirection: directions.Min(trials => trials.Count));
        if (points.Count > 0)
            findings.Show(CorrelationFigure(points, set.Trials[0].ResponseUnit));
    }

    /// <summary>Ranks by the lower bound of the DSI, so that an index that is large but uncertain comes late.</summary>
    private static IEnumerable<int> MostSelectiveUnits(Findings findings, IReadOnlyList<int> units)
    {
        var tuned = units.Where(unit => findings.Of<DirectionTuning>(unit) is not null);
        var ranked = tuned.OrderByDescending(unit => findings.Of<DirectionTuning>(unit)!.Dsi.Lower95);
        return ranked.Take(MostUnitsPaired);
    }

    /// <summary>Adds a fit for each pair, under its lower id, and gives a point for each pair and direction.</summary>
    private static List<(double MeanResponse, double Correlation)> AddCorrelations(
        Findings findings,
        List<UnitResponses> cells
    )
    {
        var points = new List<(double MeanResponse, double Correlation)>();
        foreach (var first in cells)
        {
            foreach (var second in cells.Where(other => other.Unit > first.Unit))
            {
                var fit = NoiseCorrelation.Of(first.ByDirection, second.ByDirection);
                findings.Add($"noise-correlation-with-{second.Unit}", first.Unit, fit);
                if (fit.IsGood)
                    points.AddRange(fit.Value.ByStimulus);
            }
        }
        return points;
    }

    private static void AddInformation(Findings findings, List<UnitResponses> cells, int trialsPerDirection)
    {
        // The more units there are, the more trials it takes to estimate their covariance.
        var unitsSupported = FisherInformation.MostCells(trialsPerDirection);
        var unitsDecoded = Math.Clamp(unitsSupported, FewestUnitsDecoded, MostUnitsDecoded);
        var responses = cells.Take(unitsDecoded).Select(cell => cell.ByDirection).ToList();
        findings.Add("fisher-information", WholePopulation, FisherInformation.Of(responses));
    }

    private static Figure CorrelationFigure(List<(double MeanResponse, double Correlation)> points, string responseUnit)
    {
        // Each point is moved to the mean x of its bin, since Charts.Means averages the points that share an x.
        var pointsPerBin = Math.Max(FewestPointsPerBin, (points.Count + MostBins - 1) / MostBins);
        var binned = new List<(double MeanResponse, double Correlation)>();
        foreach (var bin in points.OrderBy(point => point.MeanResponse).Chunk(pointsPerBin))
        {
            var binResponse = bin.Average(point => point.MeanResponse);
            binned.AddRange(bin.Select(point => (binResponse, point.Correlation)));
        }

        Series[] series = [Series.Points(points, "A pair in one direction", Grey), .. Charts.Means(binned, "Mean")];
        return new Figure("Noise correlations", $"Geometric mean response ({responseUnit})", "Correlation", series);
    }

    /// <summary>One unit's responses, by direction and then by trial.</summary>
    private sealed record UnitResponses(int Unit, double[][] ByDirection);
}
