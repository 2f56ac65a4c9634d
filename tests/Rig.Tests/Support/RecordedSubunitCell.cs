using MathNet.Numerics;
using Rig.Core;
using Rig.Core.Generators;
using Rig.Experiments.Searches;

namespace Rig.Tests.Support;

/// <summary>A subunit model that was fitted to a real ganglion cell, answering the stimuli of centring.</summary>
/// <remarks>
/// The models give the mean count for a flash and have no time course. So a picture that stays for a half-cycle is
/// taken as one flash, and each frame gets its share of that count. Its Poisson spikes come 40 to 70 ms after it.
/// </remarks>
internal sealed class RecordedSubunitCell
{
    public const double FrameHz = 60;
    public const double FrequencyHz = 4;

    private static readonly PointUm[] GaussianPoints = [.. SpreadOverGaussian(pairs: 16)];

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
    public FittedCentre? Centre(PointUm centroid, SeededRandom random)
    {
        var area = new SearchArea(Stretch.Around(0, 1000), Stretch.Around(0, 750), RangeUm: 220);
        var flicker = new ProbeFlicker(FrameHz, FrequencyHz, contrast: 1);
        var planner = new CentrePlanner(area, start: default, flicker, wheelSeconds: 3);
        var seconds = 0.0;
        while (!planner.IsPrecise(errorUm: 3) && !planner.IsUnresponsive)
        {
            var probe = planner.Next(secondsLeft: 40 - seconds);
            seconds += flicker.SecondsOf(probe) + ProbeFlicker.RestSeconds;
            if (seconds > 40)
                break;
            planner.Add(flicker.Read(probe, Respond(probe, flicker, centroid, random), frame => frame / FrameHz));
        }
        return planner.Answer;
    }

    private static IEnumerable<Dictionary<string, double>> Rows(string path)
    {
        var lines = File.ReadAllLines(path);
        var names = lines[0].Split(',');
        return lines.Skip(1).Select(line => names.Zip(line.Split(',').Select(double.Parse)).ToDictionary());
    }

    /// <summary>The contrast on one frame of a probe, under a Gaussian of some σ at some place.</summary>
    private static Func<PointUm, double, double> Blurred(Probe probe, ProbeFlicker flicker, int frame)
    {
        var bright = flicker.ContrastAt(probe, frame);
        var other = probe.IsGated ? 0 : -bright;
        Func<PointUm, double> contrastAt;
        if (probe is Wheel wheel)
        {
            var bands = wheel.Bands().ToList();
            var (sine, cosine) = Math.SinCos(double.DegreesToRadians(flicker.AngleDegAt(wheel, frame)));
            contrastAt = place =>
            {
                var offset = place - wheel.Middle;
                var distanceUm = Math.Sqrt((offset.X * offset.X) + (offset.Y * offset.Y));
                var share = bands.FindLast(band => band.RadiusUm > distanceUm).Share;
                return share * ((offset.X * cosine) + (offset.Y * sine) > 0 ? bright : other);
            };
        }
        else if (probe is Ring ring)
        {
            var contrast = flicker.RingContrastAt(ring, frame);
            bool Covers(double distanceUm) => distanceUm > ring.InnerUm && distanceUm < ring.OuterUm;
            contrastAt = place => Covers(place.DistanceTo(ring.Middle)) ? contrast : 0;
        }
        else
        {
            var phase = flicker.PhaseAt(probe, frame);
            contrastAt = place => double.SinPi(2 * (phase - ((Stripes)probe).LagAt(place))) > 0 ? bright : other;
        }

        return (place, sigmaUm) =>
            GaussianPoints.Average(point => contrastAt(place + new PointUm(sigmaUm * point.X, sigmaUm * point.Y)));
    }

    /// <summary>Pairs of opposite points on a spiral, each of which stands for an equal share of a Gaussian.</summary>
    private static IEnumerable<PointUm> SpreadOverGaussian(int pairs)
    {
        for (var i = 0; i < pairs; i++)
        {
            var radius = Math.Sqrt(-2 * Math.Log((i + 0.5) / pairs));
            var (sine, cosine) = Math.SinCos(i * Math.PI / Constants.GoldenRatio);
            yield return new PointUm(radius * cosine, radius * sine);
            yield return new PointUm(-radius * cosine, -radius * sine);
        }
    }

    private double[] Respond(Probe probe, ProbeFlicker flicker, PointUm centroid, SeededRandom random)
    {
        const double FramesInHalfCycle = FrameHz / FrequencyHz / 2;
        var spikeSeconds = new List<double>();
        var meanCounts = new Dictionary<(double, double), double>();
        for (var frame = 0; frame < flicker.FramesOf(probe); frame++)
        {
            var picture = (
                Math.Round(flicker.ContrastAt(probe, frame), 3),
                Math.Round(flicker.PhaseAt(probe, frame), 3)
            );
            if (!meanCounts.ContainsKey(picture))
                meanCounts[picture] = MeanCount(Blurred(probe, flicker, frame), centroid);
            for (var spikes = random.Poisson(meanCounts[picture] / FramesInHalfCycle); spikes > 0; spikes--)
                spikeSeconds.Add((frame / FrameHz) + random.Uniform(0.04, 0.07));
        }
        return ProbeFlicker.RateOf(spikeSeconds.Order(), flicker.SecondsOf(probe));
    }

    private double MeanCount(Func<PointUm, double, double> blurred, PointUm centroid)
    {
        var sum = 0.0;
        foreach (var (offset, weight) in subunits)
        {
            var centre = blurred(centroid + offset, model["sigma_um"]);
            var surround = blurred(centroid + offset, model["sigma_um"] * model["surround_scale"]);
            var input = centre - (model["surround_weight"] * surround);
            sum += weight / (1 + Math.Exp(-model["offset"] - (model["slope"] * input)));
        }

        var raised = Math.Pow(sum, model["power"]);
        return model["baseline"] + (model["most"] * raised / (raised + Math.Pow(model["half"], model["power"])));
    }
}
