using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.IntegralTransforms;
using MathNet.Numerics.LinearAlgebra.Double;
using MathNet.Numerics.Statistics;
using Rig.Core;
using Rig.Simulation.Physiology;

namespace Rig.Tests.Tissues;

/// <summary>Measures of spikes, noise and fields. Real and simulated data go through the same ones.</summary>
internal static class TissueMeasures
{
    public const double TemplateRateHz = 20_000;
    public const double NoiseRateHz = 15_000;
    public const double SpectrumStepHz = 250;
    public const double FlickerHz = 75;

    /// <summary>Measures a template, which is a waveform for each electrode.</summary>
    public static UnitShape Shape(double[][] template, double troughSd)
    {
        var byDepth = template.OrderBy(waveform => waveform.Min()).ToList();
        var best = byDepth[0];
        var depth = -best.Min();
        var trough = Array.IndexOf(best, -depth);
        return new UnitShape(
            troughSd,
            WidthMs: best.Count(value => value < -depth / 2) * 1000 / TemplateRateHz,
            Lead: best[..(trough + 1)].Max() / depth,
            Rebound: best[trough..].Max() / depth,
            SecondElectrode: -byDepth[1].Min() / depth
        );
    }

    /// <summary>The SD that the median absolute value gives, which spikes hardly change.</summary>
    public static double RobustSd(double[] samples) => samples.Select(Math.Abs).Median() / 0.6745;

    public static double[] Filtered(double[] samples, double rateHz)
    {
        var mean = samples.Average();
        var filtered = Array.ConvertAll(samples, sample => sample - mean);
        new SpikeBand(rateHz).Filter(filtered);
        return filtered;
    }

    /// <summary>The median power of short stretches at each multiple of the step, in dB above that at 1 kHz.</summary>
    public static double[] SpectrumDb(IEnumerable<double[]> channels)
    {
        const int length = (int)(NoiseRateHz / SpectrumStepHz);
        var window = Window.HannPeriodic(length);
        var spectra = new List<Complex[]>();
        foreach (var stretch in channels.SelectMany(channel => channel.Chunk(length).SkipLast(1)))
        {
            var mean = stretch.Average();
            Complex[] spectrum = [.. stretch.Select((sample, i) => new Complex((sample - mean) * window[i], 0))];
            Fourier.Forward(spectrum);
            spectra.Add(spectrum);
        }

        double Db(int bin) => 20 * Math.Log10(spectra.Select(spectrum => spectrum[bin].Magnitude).Median());
        var referenceDb = Db((int)(1000 / SpectrumStepHz));
        return [.. Enumerable.Range(0, length / 2).Select(bin => Db(bin) - referenceDb)];
    }

    /// <summary>The correlation of each pair of channels after the band-pass, where neither is beyond 3 SDs.</summary>
    public static IEnumerable<double> NoiseCorrelations(double[][] channels)
    {
        var inSds = channels.Select(channel => Filtered(channel, NoiseRateHz)).Select(InSds).ToList();
        for (var a = 0; a < inSds.Count; a++)
        {
            for (var b = 0; b < a; b++)
            {
                var quiet = inSds[a]
                    .Zip(inSds[b])
                    .Where(pair => double.MaxMagnitude(pair.First, pair.Second) is > -3 and < 3)
                    .ToList();
                yield return Correlation.Pearson(quiet.Select(pair => pair.First), quiet.Select(pair => pair.Second));
            }
        }
    }

    public static double RateHz(double[] seconds) => (seconds.Length - 1) / (seconds[^1] - seconds[0]);

    public static double ShareUnder10Ms(double[] seconds) =>
        seconds.Skip(1).Select((time, i) => time - seconds[i] < 0.01 ? 1.0 : 0).Average();

    /// <summary>The depth of each spike that follows another within 10 ms, as a share of the deepest ones'.</summary>
    public static IEnumerable<double> BurstSizes(double[] trace, double rateHz)
    {
        var baseline = trace.Median();
        var threshold = baseline + (0.25 * (trace.Min() - baseline));
        var reach = (int)(0.0015 * rateHz);
        var troughs = Enumerable
            .Range(reach, trace.Length - (2 * reach))
            .Where(i => trace[i] < threshold && trace[i] < trace[(i - reach)..i].Min())
            .Where(i => trace[i] <= trace[i..(i + reach)].Min())
            .ToList();
        var fullDepth = troughs.Select(i => baseline - trace[i]).Percentile(98);
        var inBursts = troughs.Skip(1).Where((sample, i) => sample - troughs[i] < 0.01 * rateHz);
        return inBursts.Select(i => (baseline - trace[i]) / fullDepth);
    }

    /// <summary>The lag of the extreme of a spike-triggered average under flicker, which starts at lag 0.</summary>
    public static double LatencyMs(double[] average) =>
        Array.IndexOf(average, average.MaxBy(Math.Abs)) * 1000 / FlickerHz;

    /// <summary>
    /// Measures a sum of Gaussian subunits. Its unevenness is the share of its norm that is left once the Gaussian with
    /// its own centroid and covariance has been scaled to it and taken away.
    /// </summary>
    public static FieldShape Field(List<(PointUm Place, double Weight)> subunits, double sigmaUm)
    {
        var total = subunits.Sum(subunit => subunit.Weight);
        double Mean(Func<PointUm, double> value) => subunits.Sum(unit => unit.Weight * value(unit.Place)) / total;
        var centre = new PointUm(Mean(place => place.X), Mean(place => place.Y));
        var xx = (sigmaUm * sigmaUm) + Mean(place => Math.Pow(place.X - centre.X, 2));
        var yy = (sigmaUm * sigmaUm) + Mean(place => Math.Pow(place.Y - centre.Y, 2));
        var xy = Mean(place => (place.X - centre.X) * (place.Y - centre.Y));
        var determinant = (xx * yy) - (xy * xy);
        var fieldSigmaUm = Math.Pow(determinant, 0.25);

        const int side = 41;
        var strong = subunits.FindAll(subunit => subunit.Weight > 1e-3 * total);
        var field = new DenseVector(side * side);
        var gaussian = new DenseVector(side * side);
        for (var i = 0; i < field.Count; i++)
        {
            var x = ((i % side) - (side / 2)) * fieldSigmaUm / 5;
            var y = ((i / side) - (side / 2)) * fieldSigmaUm / 5;
            var point = centre + new PointUm(x, y);
            foreach (var (place, weight) in strong)
            {
                var offset = place - point;
                field[i] +=
                    weight * Math.Exp(-0.5 * ((offset.X * offset.X) + (offset.Y * offset.Y)) / (sigmaUm * sigmaUm));
            }
            gaussian[i] = Math.Exp(-0.5 * ((yy * x * x) - (2 * xy * x * y) + (xx * y * y)) / determinant);
        }
        var cosine = field * gaussian / (field.L2Norm() * gaussian.L2Norm());
        return new FieldShape(DiameterUm: 4 * fieldSigmaUm, Unevenness: Math.Sqrt(Math.Max(0, 1 - (cosine * cosine))));
    }

    private static double[] InSds(double[] samples)
    {
        var sd = RobustSd(samples);
        return Array.ConvertAll(samples, sample => sample / sd);
    }
}

/// <summary>A unit's waveform on its best electrode. The last three are shares of the trough.</summary>
internal sealed record UnitShape(double TroughSd, double WidthMs, double Lead, double Rebound, double SecondElectrode)
{
    public bool IsAxonal => Lead > 0.4;
}

/// <summary>The 2σ diameter of a field's centre, and how far it is from a Gaussian.</summary>
internal sealed record FieldShape(double DiameterUm, double Unevenness);
