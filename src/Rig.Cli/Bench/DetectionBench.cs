using System.Diagnostics;
using Rig.Core.Devices;
using Rig.Signals.Detection;
using Rig.Simulation;

namespace Rig.Cli.Bench;

/// <param name="MillionSamplesPerS">On one thread, with every step of detection.</param>
/// <param name="ScipyMillionSamplesPerS">Null without scipy.</param>
internal sealed record DetectionBench(int Channels, double MillionSamplesPerS, double? ScipyMillionSamplesPerS)
{
    private const double Samples = 1.5e9;
    private const int Passes = 15;

    /// <summary>Times 1 ms blocks, each just after it is written, as they come from a device. Like the baseline, it takes the best pass.</summary>
    public static DetectionBench Run(SyntheticArray array)
    {
        var layout = array.Layout;
        var detector = new SpikeDetector(
            layout.SampleRateHz,
            layout.Channels[0].UnitsPerStep,
            layout.ElectrodePositions
        );
        var block = new SampleBlock(layout.Channels.Count, (int)(layout.SampleRateHz / 1000));
        var blocks = (int)Math.Min(2000, Samples / Passes / block.Buffer.Length);
        var best = Enumerable
            .Range(0, Passes)
            .Min(_ =>
                Enumerable
                    .Range(0, blocks)
                    .Sum(_ =>
                    {
                        array.Next(block);
                        var start = Stopwatch.GetTimestamp();
                        detector.Process(block);
                        return (double)(Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency;
                    })
            );
        return new DetectionBench(
            block.Channels,
            blocks * (double)block.Buffer.Length / best / 1e6,
            Baselines.Run("detection", $"{block.Channels}", $"{layout.SampleRateHz}") / 1e6
        );
    }
}
