using System.Diagnostics;
using System.Numerics.Tensors;
using Rig.Core.Files;
using Rig.Core.Generators;
using Rig.Models.Fields;
using Rig.Stimuli.Noise;

namespace Rig.Cli.Bench;

/// <summary>How long Rig and numpy take to work out the spike-triggered averages of the same cells.</summary>
/// <remarks>
/// The cells fire at random under ten minutes of checkerboard noise. Rig is given one frame at a time, as in a run.
/// Then numpy is given the whole stimulus and all the counts in temporary files, and its averages are read back and
/// compared with Rig's.
/// </remarks>
/// <param name="Seconds">Rig's time, which includes making the noise.</param>
/// <param name="NumpySeconds">The CPU time that numpy takes; null if there is no Python with numpy and scipy.</param>
/// <param name="LargestDifference">
/// The most by which any value of Rig's differs from numpy's, where a check is −1 or +1; null without numpy.
/// </param>
internal sealed record AveragesBench(double Seconds, double? NumpySeconds, double? LargestDifference)
{
    /// <summary>The number of cells whose averages are worked out.</summary>
    public const int Cells = 100;

    private const int Lags = 30;
    private const int Frames = 18_000;
    private const double UpdateHz = 30;
    private const double SpikesPerS = 10;

    private static readonly CheckGrid Grid = new(Columns: 80, Rows: 60, CheckUm: 60, Centre: default);

    /// <summary>Takes the measurement. With numpy, it can last a minute or two.</summary>
    public static AveragesBench Run()
    {
        var noise = BinaryNoise.On(Grid);
        var counts = DrawSpikeCounts();
        var spikesByFrame = Enumerable.Range(0, Frames).Select(frame => SpikesIn(frame, counts)).ToList();

        var clock = Stopwatch.StartNew();
        var sums = new SpikeTriggeredAverages(Grid, Lags, binary: true);
        for (var frame = 0; frame < Frames; frame++)
            sums.AddFrame(noise.At(frame), spikesByFrame[frame]);
        var averages = Enumerable.Range(0, Cells).Select(sums.Get).ToList();
        var seconds = clock.Elapsed.TotalSeconds;

        if (RunNumpy(noise, counts) is not { } numpy)
            return new AveragesBench(seconds, NumpySeconds: null, LargestDifference: null);

        var differences = averages.SelectMany(average => average.Values).ToArray();
        TensorPrimitives.Subtract(numpy.Averages, differences, destination: differences);
        var largestDifference = Math.Abs(TensorPrimitives.MaxMagnitude(differences));
        return new AveragesBench(seconds, numpy.Seconds, largestDifference);
    }

    /// <summary>Poisson counts, laid out as [cell, frame].</summary>
    private static float[] DrawSpikeCounts()
    {
        var random = new SeededRandom(seed: 1);
        var counts = new float[Cells * Frames];
        for (var i = 0; i < counts.Length; i++)
            counts[i] = random.Poisson(SpikesPerS / UpdateHz);
        return counts;
    }

    /// <summary>The cell of each spike in one frame. A cell that fired twice is listed twice.</summary>
    private static int[] SpikesIn(int frame, float[] counts)
    {
        var spikeCells = new List<int>();
        for (var cell = 0; cell < Cells; cell++)
        {
            var count = (int)counts[(cell * Frames) + frame];
            spikeCells.AddRange(Enumerable.Repeat(cell, count));
        }
        return [.. spikeCells];
    }

    /// <summary>The CPU time and the averages of numpy, or null if it is not installed.</summary>
    private static (double Seconds, float[] Averages)? RunNumpy(NoiseSequence noise, float[] counts)
    {
        var folder = Directory.CreateTempSubdirectory("rig-bench-");
        try
        {
            var countsPath = Path.Combine(folder.FullName, "counts.npy");
            var stimulusPath = Path.Combine(folder.FullName, "stimulus.npy");
            var averagesPath = Path.Combine(folder.FullName, "averages.npy");
            Npy.Write<float>(countsPath, counts, Cells, Frames);
            WriteStimulus(stimulusPath, noise);

            var seconds = Baselines.Run("averages", stimulusPath, countsPath, $"{Lags}", averagesPath);
            if (seconds is null)
                return null;
            return (seconds.Value, Npy.Read<float>(averagesPath).Values);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static void WriteStimulus(string path, NoiseSequence noise)
    {
        using var file = new NpyWriter<sbyte>(path, Grid.Count);
        for (var frame = 0; frame < Frames; frame++)
        {
            var checks = noise.At(frame).ToArray();
            file.Append(Array.ConvertAll(checks, check => (sbyte)check));
        }
    }
}
