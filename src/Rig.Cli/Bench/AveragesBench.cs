using System.Diagnostics;
using System.Numerics.Tensors;
using Rig.Core.Files;
using Rig.Core.Generators;
using Rig.Models.Fields;
using Rig.Stimuli.Noise;
using Rig.Stimuli.Scenes;

namespace Rig.Cli.Bench;

/// <summary>Spike-triggered averages of 100 cells at 10 spikes/s: 80 × 60 checks, 30 lags, 18,000 frames at 30 Hz.</summary>
/// <param name="LargestDifference">From numpy's values.</param>
internal sealed record AveragesBench(double Seconds, double? NumpySeconds, double? LargestDifference)
{
    private const int Cells = 100;
    private const int Lags = 30;
    private const int Frames = 18_000;

    public static AveragesBench Run()
    {
        var (grid, random) = (new CheckGrid(80, 60, 60, default), new SeededRandom(1));
        var noise = new NoiseSequence(
            new NoisePattern(
                grid.Columns,
                grid.Rows,
                60,
                1,
                2,
                NoiseDistribution.Binary,
                NoiseGenerator.Counter,
                1,
                0,
                0,
                0
            )
        );
        var counts = Enumerable.Range(0, Cells * Frames).Select(_ => (float)random.Poisson(10 / 30.0)).ToArray();
        var fired = Enumerable
            .Range(0, Frames)
            .Select(frame =>
                Enumerable
                    .Range(0, Cells)
                    .SelectMany(cell => Enumerable.Repeat(cell, (int)counts[(cell * Frames) + frame]))
                    .ToArray()
            )
            .ToList();

        var clock = Stopwatch.StartNew();
        var averages = new SpikeTriggeredAverages(grid, Lags, binary: true);
        for (var frame = 0; frame < Frames; frame++)
            averages.AddFrame(noise.At(frame), fired[frame]);
        var ours = Enumerable.Range(0, Cells).Select(averages.Get).ToList();
        var seconds = clock.Elapsed.TotalSeconds;

        var folder = Directory.CreateTempSubdirectory("rig-bench-");
        try
        {
            string Temp(string name) => Path.Combine(folder.FullName, $"{name}.npy");
            Npy.Write<float>(Temp("counts"), counts, Cells, Frames);
            using (var stimulus = new NpyWriter<sbyte>(Temp("stimulus"), grid.Count))
            {
                for (var frame = 0; frame < Frames; frame++)
                    stimulus.Append(Array.ConvertAll(noise.At(frame).ToArray(), check => (sbyte)check));
            }
            if (
                Baselines.Run("averages", Temp("stimulus"), Temp("counts"), $"{Lags}", Temp("averages"))
                is not { } numpySeconds
            )
                return new AveragesBench(seconds, null, null);
            var difference = Npy.Read<float>(Temp("averages")).Values;
            TensorPrimitives.Subtract(difference, ours.SelectMany(sta => sta.Values).ToArray(), difference);
            return new AveragesBench(seconds, numpySeconds, Math.Abs(TensorPrimitives.MaxMagnitude(difference)));
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
