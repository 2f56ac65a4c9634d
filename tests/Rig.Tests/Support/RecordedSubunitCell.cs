using MathNet.Numerics.Distributions;
using Rig.Core;
using Rig.Core.Generators;
using Rig.Experiments.Searches;

namespace Rig.Tests.Support;

/// <summary>A subunit model that was fitted to a real ganglion cell, answering the stimuli of centring.</summary>
/// <remarks>
/// The models give the mean count for a flash and have no time course. So each half-cycle is taken as a flash, whose
/// Poisson spikes come 60 to 130 ms after it begins.
/// </remarks>
internal sealed class RecordedSubunitCell
{
    public const double FrameHz = 60;
    public const double FrequencyHz = 4;

    private readonly Dictionary<string, double> model;
    private readonly List<(PointUm Place, double Weight)> subunits;

    private RecordedSubunitCell(Dictionary<string, double> model, IEnumerable<Dictionary<string, double>> rows)
    {
        this.model = model;
        subunits = [.. rows.Select(row => (new PointUm(row["x_um"], row["y_um"]), row["weight"]))];

        var totalWeight = subunits.Sum(subunit => subunit.Weight);
        var xUm = subunits.Sum(subunit => subunit.Weight * subunit.Place.X) / totalWeight;
        var yUm = subunits.Sum(subunit => subunit.Weight * subunit.Place.Y) / totalWeight;
        subunits = subunits.ConvertAll(subunit => (subunit.Place - new PointUm(xUm, yUm), subunit.Weight));
    }

    /// <summary>Reads the cells of one species, <c>mouse</c> or <c>marmoset</c>.</summary>
    public static List<RecordedSubunitCell> Read(string folder, string species)
    {
        var subunits = Rows(Path.Combine(folder, $"{species}-subunits.csv")).ToLookup(row => row["cell"]);
        var models = Rows(Path.Combine(folder, $"{species}-cells.csv"));
        return [.. models.Select(model => new RecordedSubunitCell(model, subunits[model["cell"]]))];
    }

    /// <summary>Centres the cell for 40 s, with the centroid of its weights at a place; null with no answer.</summary>
    public CentreFit? Centre(PointUm centroid, SeededRandom random)
    {
        var area = new SearchArea(Stretch.Around(0, 1000), Stretch.Around(0, 750), Start: default, RangeUm: 220);
        var planner = new CentrePlanner(area);
        var flicker = new PairFlicker(FrameHz, FrequencyHz, contrast: 1);
        var seconds = 0.0;
        while (!planner.IsPrecise(errorUm: 3) && !planner.IsUnresponsive)
        {
            var pair = planner.Next();
            seconds += flicker.SecondsOf(pair);
            if (seconds > 40)
                break;
            planner.Add(flicker.Read(pair, Respond(pair, flicker, centroid, random), frame => frame / FrameHz));
        }
        return planner.Answer;
    }

    private static IEnumerable<Dictionary<string, double>> Rows(string path)
    {
        var lines = File.ReadAllLines(path);
        var names = lines[0].Split(',');
        return lines.Skip(1).Select(line => names.Zip(line.Split(',').Select(double.Parse)).ToDictionary());
    }

    /// <summary>The contrast under a Gaussian at a place.</summary>
    private static double Blurred(SidePair pair, (double Lower, double Upper) contrasts, PointUm place, double sigmaUm)
    {
        double Under(Stretch stretch, double middleUm) =>
            Normal.CDF(middleUm, sigmaUm, stretch.ToUm) - Normal.CDF(middleUm, sigmaUm, stretch.FromUm);

        var (alongUm, acrossUm) = pair.Axis == EdgeAxis.X ? (place.X, place.Y) : (place.Y, place.X);
        var steps = Enumerable.Range(0, pair.Steps);
        var lower = steps.Average(step => Under(pair.LowerBeyond(step), alongUm)) - Under(pair.LowerFlank, alongUm);
        var upper = steps.Average(step => Under(pair.UpperBeyond(step), alongUm)) - Under(pair.UpperFlank, alongUm);
        return ((contrasts.Lower * lower) + (contrasts.Upper * upper)) * Under(pair.Across, acrossUm);
    }

    private double[] Respond(SidePair pair, PairFlicker flicker, PointUm centroid, SeededRandom random)
    {
        var spikeSeconds = new List<double>();
        var meanCounts = new Dictionary<(double, double), double>();
        var previous = (0.0, 0.0);
        for (var frame = 0; frame < flicker.FramesOf(pair); frame++)
        {
            // A frame in which the wave changes sign is grey, and is no flash.
            var (lower, upper) = flicker.ContrastsAt(pair, frame);
            var contrasts = (Math.Round(lower), Math.Round(upper));
            if (contrasts == previous || contrasts == (0, 0))
                continue;
            previous = contrasts;

            if (!meanCounts.ContainsKey(contrasts))
                meanCounts[contrasts] = MeanCount(pair, contrasts, centroid);
            for (var spikes = random.Poisson(meanCounts[contrasts]); spikes > 0; spikes--)
                spikeSeconds.Add((frame / FrameHz) + random.Uniform(0.06, 0.13));
        }
        return PairFlicker.RateOf(spikeSeconds.Order(), flicker.FramesOf(pair) / FrameHz);
    }

    private double MeanCount(SidePair pair, (double Lower, double Upper) contrasts, PointUm centroid)
    {
        var sum = 0.0;
        foreach (var (offset, weight) in subunits)
        {
            var centre = Blurred(pair, contrasts, centroid + offset, model["sigma_um"]);
            var surround = Blurred(pair, contrasts, centroid + offset, model["sigma_um"] * model["surround_scale"]);
            var input = centre - (model["surround_weight"] * surround);
            sum += weight / (1 + Math.Exp(-model["offset"] - (model["slope"] * input)));
        }

        var raised = Math.Pow(sum, model["power"]);
        return model["baseline"] + (model["most"] * raised / (raised + Math.Pow(model["half"], model["power"])));
    }
}
