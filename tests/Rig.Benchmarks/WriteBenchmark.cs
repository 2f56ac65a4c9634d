using System.Diagnostics;
using Rig.Cli;
using Rig.Cli.Bench;
using Rig.Core.Devices;
using Rig.Hosting;
using Rig.Recordings;

namespace Rig.Benchmarks;

internal static class WriteBenchmark
{
    [Benchmark(
        "write",
        "Recording the channels of virtual-mea4096 as they would come, for so many seconds; 60 by default."
    )]
    public static void Run(string[] args)
    {
        using var folder = new TempFolder();
        var terminal = new Terminal(TextWriter.Null, TextWriter.Null, false, default);
        using var rig = OpenRig.Open(
            RigFile.Load("virtual-mea4096"),
            new DeviceOptions(1),
            terminal.Tell,
            CancellationToken.None
        );
        var (layout, seconds) = (rig.Pipeline.Source.Layout, int.Parse(args.FirstOrDefault("60")));
        var block = new SampleBlock(layout.Channels.Count, (int)(layout.SampleRateHz / 100));
        rig.Pipeline.Source.Read(block);
        double behindS = 0,
            unflushedS = 0,
            busyS = 0;
        using (var writer = rig.StartRecording(folder["run"], Procedure.Load("spot", []), 1, new Specimen()))
        {
            for (
                var clock = Stopwatch.StartNew();
                block.FirstSample < seconds * layout.SampleRateHz;
                block.FirstSample += block.Count
            )
            {
                var dueS = block.EndSample / layout.SampleRateHz;
                Thread.Sleep(TimeSpan.FromSeconds(Math.Max(0, dueS - clock.Elapsed.TotalSeconds)));
                var startS = clock.Elapsed.TotalSeconds;
                writer.Write(block);
                busyS += clock.Elapsed.TotalSeconds - startS;
                (behindS, unflushedS) = (
                    Math.Max(behindS, clock.Elapsed.TotalSeconds - dueS),
                    Math.Max(unflushedS, writer.UnflushedSeconds)
                );
            }
        }
        var disk = DiskBench.Run(folder.Root, DiskSpace.BytesPerSecond(layout.Channels.Count, layout.SampleRateHz));
        Table.Head(
            "Channels",
            "Rate (Hz)",
            "Written (MB/s)",
            "Time spent writing",
            "Furthest behind (s)",
            "Longest between flushes (s)",
            "Bare disk (MB/s)"
        );
        Table.Row(
            layout.Channels.Count,
            layout.SampleRateHz,
            $"{disk.NeededMegabytesPerS:0}",
            $"{100 * busyS / seconds:0}%",
            $"{behindS:0.00}",
            $"{unflushedS:0.00}",
            $"{disk.MegabytesPerS:0}"
        );
    }
}
