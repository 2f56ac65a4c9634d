using System.Diagnostics;
using Rig.Core.Devices;
using Rig.Signals.Detection;
using Rig.Simulation;

namespace Rig.Cli.Bench;

/// <summary>How fast Rig detects spikes on one thread, beside a filter and a threshold in scipy.</summary>
/// <remarks>
/// Each block of 1 ms is timed just after it is written, as it would come from a device. Rig and scipy both make
/// several passes, and the fastest counts, since other programs can only slow a pass down.
/// </remarks>
/// <param name="Channels">The number of electrodes.</param>
/// <param name="MillionSamplesPerS">Rig's speed with every step of detection, summed over the channels.</param>
/// <param name="ScipyMillionSamplesPerS">The speed of scipy; null if it is not installed.</param>
internal sealed record DetectionBench(int Channels, double MillionSamplesPerS, double? ScipyMillionSamplesPerS)
{
    private const int Passes = 15;
    private const int MostBlocksPerPass = 2000;
    private const double BlocksPerSecond = 1000;
    private const double Million = 1e6;

    // Over all passes. This keeps the measurement of a large array to a few seconds.
    private const double MostSamples = 1.5e9;

    /// <summary>Takes the measurement on the samples of an array that has not been used yet.</summary>
    public static DetectionBench Run(SyntheticArray array)
    {
        var layout = array.Layout;
        var uvPerStep = layout.Channels[0].UnitsPerStep;
        var detector = new SpikeDetector(layout.SampleRateHz, uvPerStep, layout.ElectrodePositions);
        var block = new SampleBlock(layout.Channels.Count, capacity: (int)(layout.SampleRateHz / BlocksPerSecond));
        var blocksPerPass = (int)Math.Min(MostBlocksPerPass, MostSamples / Passes / block.Buffer.Length);

        var bestSeconds = double.PositiveInfinity;
        for (var pass = 0; pass < Passes; pass++)
            bestSeconds = Math.Min(bestSeconds, TimePass(array, detector, block, blocksPerPass));

        var samplesPerS = blocksPerPass * (double)block.Buffer.Length / bestSeconds;
        var scipySamplesPerS = Baselines.Run("detection", $"{block.Channels}", $"{layout.SampleRateHz}");
        return new DetectionBench(block.Channels, samplesPerS / Million, scipySamplesPerS / Million);
    }

    /// <summary>The seconds spent in the detector, without those spent in making the samples.</summary>
    private static double TimePass(SyntheticArray array, SpikeDetector detector, SampleBlock block, int blockCount)
    {
        var seconds = 0.0;
        for (var i = 0; i < blockCount; i++)
        {
            array.Next(block);
            var start = Stopwatch.GetTimestamp();
            detector.Process(block);
            seconds += (double)(Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency;
        }
        return seconds;
    }
}
