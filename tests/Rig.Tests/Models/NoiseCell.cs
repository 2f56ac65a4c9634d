using Rig.Core;
using Rig.Core.Generators;
using Rig.Models.Fields;

namespace Rig.Tests.Models;

/// <summary>
/// A Poisson cell under checks at 30 Hz: subunits on a fine grid, weighted by a known Gaussian, with a biphasic filter.
/// It shares no arithmetic with the fit: the overlap of subunits and checks is summed point by point.
/// </summary>
internal sealed class NoiseCell
{
    public const double FrameSeconds = 1.0 / 30;
    public const int Lags = 8;
    private static readonly double[] Filter = [0, 0.35, 0.8, 0.1, -0.4, -0.25];
    private readonly (int Check, double Weight)[][] subunits;
    private readonly double sign;
    private readonly bool rectified;

    public NoiseCell(
        CheckGrid grid,
        PointUm centre,
        double majorUm,
        double minorUm,
        double angleDeg,
        Polarity polarity,
        bool rectified
    )
    {
        (sign, this.rectified) = (polarity == Polarity.On ? 1 : -1, rectified);
        var (sin, cos) = Math.SinCos(angleDeg * Math.PI / 180);
        var pointsPerCheck = (int)Math.Ceiling(8 * grid.CheckUm / minorUm);
        var step = grid.CheckUm / pointsPerCheck;
        var weights = new Dictionary<(int, int), Dictionary<int, double>>();
        for (var j = 0; j < grid.Rows * pointsPerCheck; j++)
        {
            for (var i = 0; i < grid.Columns * pointsPerCheck; i++)
            {
                var x = grid.Centre.X + ((i + 0.5) * step) - (grid.Columns * grid.CheckUm / 2) - centre.X;
                var y = grid.Centre.Y + ((j + 0.5) * step) - (grid.Rows * grid.CheckUm / 2) - centre.Y;
                double along = ((x * cos) + (y * sin)) / majorUm,
                    across = ((y * cos) - (x * sin)) / minorUm;
                var squared = (along * along) + (across * across);
                if (squared > 14)
                    continue;
                var key = rectified ? ((int)Math.Round(x / 40), (int)Math.Round(y / 40)) : default;
                var subunit = weights.TryGetValue(key, out var known) ? known : weights[key] = [];
                var check = (j / pointsPerCheck * grid.Columns) + (i / pointsPerCheck);
                subunit[check] = subunit.GetValueOrDefault(check) + Math.Exp(-squared / 2);
            }
        }
        subunits = [.. weights.Values.Select(subunit => subunit.Select(pair => (pair.Key, pair.Value)).ToArray())];
    }

    public static float[][] Noise(CheckGrid grid, int frames, bool binary, SeededRandom random)
    {
        var noise = new float[frames][];
        for (var t = 0; t < frames; t++)
        {
            noise[t] = new float[grid.Count];
            for (var i = 0; i < grid.Count; i++)
                noise[t][i] = binary ? (2 * random.Below(2)) - 1 : (float)random.Gaussian();
        }
        return noise;
    }

    /// <summary>Gives each frame to the averages, with the spikes of each unit's row of counts.</summary>
    public static void Play(
        SpikeTriggeredAverages averages,
        float[][] noise,
        int[][] counts,
        Action<int>? afterFrame = null
    )
    {
        var spikes = new List<int>();
        for (var t = 0; t < noise.Length; t++)
        {
            spikes.Clear();
            for (var unit = 0; unit < counts.Length; unit++)
                spikes.AddRange(Enumerable.Repeat(unit, counts[unit][t]));
            averages.AddFrame(noise[t], [.. spikes]);
            afterFrame?.Invoke(t);
        }
    }

    public int[] Counts(float[][] noise, double spikesPerSecond, SeededRandom random)
    {
        double[] drive = new double[noise.Length],
            input = new double[noise.Length];
        foreach (var subunit in subunits)
        {
            for (var t = 0; t < noise.Length; t++)
            {
                double sum = 0,
                    filtered = 0;
                foreach (var (check, weight) in subunit)
                    sum += sign * weight * noise[t][check];
                input[t] = sum;
                for (var lag = 0; lag < Filter.Length && lag <= t; lag++)
                    filtered += Filter[lag] * input[t - lag];
                drive[t] += rectified ? Math.Max(0, filtered) : filtered;
            }
        }
        var threshold = drive.Average();
        var scale = spikesPerSecond * FrameSeconds / drive.Average(value => Math.Max(0, value - threshold));
        return [.. drive.Select(value => random.Poisson(scale * Math.Max(0, value - threshold)))];
    }
}
