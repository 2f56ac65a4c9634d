using System.CommandLine;
using System.Diagnostics;
using Rig.Acquisition.Files;
using Rig.Hosting;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Files;
using Rig.Core.Settings;
using Rig.Signals.Detection;
using Rig.Signals.Sorting;

namespace Rig.Cli.Commands;

internal static class DetectCommand
{
    /// <summary>Large enough to hide the hand-over between threads, small enough to stay in the cache.</summary>
    private const int BlockValues = 1 << 19;

    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("file")
        {
            Description = "A file of samples, or the folder of an Open Ephys or Rig recording.",
        };
        var rate = new Option<double?>("--rate-hz")
        {
            Description = "Samples a second on each channel, for flat binary, .npy and text.",
        };
        var channels = new Option<int?>("--channels")
        {
            Description = "How many channels are interleaved, for flat binary.",
        };
        var gain = new Option<double?>("--uv-per-step")
        {
            Description = "What a stored 1 is worth, for flat binary, .npy and text. By default 1.",
        };
        var probe = new Option<string>("--probe")
        {
            Description = "A probeinterface file, or mea60, mea252 or mea4096.",
        };
        var threshold = new Option<double?>("--threshold-sd")
        {
            Description = $"On an array, in SDs of the noise. By default {new DetectorOptions().ThresholdSd}.",
        };
        var cellAttached = new Option<bool>("--cell-attached")
        {
            Description = "Treats each channel as a pipette's trace, of either polarity.",
        };
        var follow = new Option<bool>("--follow")
        {
            Description = "Keeps reading while another program writes the file.",
        };
        var silence = new Option<double>("--silence-s")
        {
            Description = "With --follow, ends once the file has not grown for this long.",
            DefaultValueFactory = _ => 5,
        };
        var sort = new Option<bool>("--sort") { Description = "Adds each spike's unit, or −1 where it has none." };
        var learn = new Option<double>("--learn-s")
        {
            Description = "With --sort, how much of the file's start templates are learnt from.",
            DefaultValueFactory = _ => 60,
        };
        var (output, json) = (Options.Out("A new CSV file, with a row for each spike."), Options.Json());
        var command = new Command("detect", "Finds the spikes in a recorded file.")
        {
            file,
            output,
            rate,
            channels,
            gain,
            probe,
            threshold,
            cellAttached,
            sort,
            learn,
            follow,
            silence,
            json,
        };
        command.SetAction(line =>
        {
            var settings = new FileAcquisition
            {
                Path = line.GetRequiredValue(file),
                SampleRateHz = Within(rate, line.GetValue(rate), 2000, 200_000),
                Channels = (int?)Within(channels, line.GetValue(channels), 1, SpikeDetector.MaxChannels),
                UvPerStep = Within(gain, line.GetValue(gain), 1e-6, 1e6),
                Probe = line.GetValue(probe) is { } name ? FindProbe(name) : null,
                FollowSilenceS = line.GetValue(follow) ? Within(silence, line.GetValue(silence), 0.1, 86_400) : null,
            };
            var method = new DetectMethod(
                Within(threshold, line.GetValue(threshold), 1, 1000),
                line.GetValue(cellAttached),
                line.GetValue(sort) ? Within(learn, line.GetValue(learn), 1, 3600) : null
            );
            OutputFile.RequireFree(line.GetRequiredValue(output));
            var clock = Stopwatch.StartNew();
            var summary =
                TextSweeps.Is(settings.Path)
                && settings is { SampleRateHz: not null, Probe: null, FollowSilenceS: null }
                    ? DetectInSweeps(settings, method, line.GetRequiredValue(output))
                    : DetectInStream(settings, method, line.GetRequiredValue(output), terminal);
            Print(summary with { ElapsedS = Math.Round(clock.Elapsed.TotalSeconds, 3) }, line.GetValue(json), terminal);
            return terminal.Interrupted.IsCancellationRequested
                ? terminal.Fail(ExitStatus.Failed, "Stopped. The table holds the spikes up to then.")
                : ExitStatus.Done;
        });
        return command;
    }

    private static double? Within(Option option, double? value, double least, double most) =>
        value is null || (value >= least && value <= most)
            ? value
            : throw new InputException(option.Name, $"it is {value}, but must be from {least} to {most}");

    private static string FindProbe(string nameOrPath)
    {
        if (File.Exists(nameOrPath) || Path.HasExtension(nameOrPath))
            return nameOrPath;
        var shipped = Directory
            .GetFiles(Path.Combine(Shipped.Folder(Shipped.Rigs), "probes"), "*.json")
            .ToDictionary(path => Path.GetFileNameWithoutExtension(path), StringComparer.OrdinalIgnoreCase);
        return shipped.GetValueOrDefault(nameOrPath)
            ?? throw new InputException(
                nameOrPath,
                $"there is no such probe; {Spelling.Suggest(nameOrPath, shipped.Keys)}"
            );
    }

    /// <summary>Sweeps are short, so each is judged whole and without rounding to 16 bits.</summary>
    private static Summary DetectInSweeps(FileAcquisition settings, DetectMethod method, string output)
    {
        method.RequireNoThreshold();
        var (sweeps, rateHz) = (TextSweeps.Read(settings.Path), settings.SampleRateHz!.Value);
        using var table = new DetectTable(output, sweeps.Length, sorted: false);
        foreach (var (channel, sweep) in sweeps.Index())
        {
            var spikes = PatchSpikeDetector.Detect(
                Array.ConvertAll(sweep, value => (float)(value * (settings.UvPerStep ?? 1))),
                rateHz
            );
            foreach (var spike in spikes)
                table.Add(spike with { Channel = channel });
        }
        table.Keep();
        return new Summary(
            TextSweeps.Format,
            DetectMethod.Pipette,
            sweeps.Length,
            rateHz,
            sweeps[0].Length,
            0,
            table.Counts,
            output
        );
    }

    private static Summary DetectInStream(
        FileAcquisition settings,
        DetectMethod method,
        string output,
        Terminal terminal
    )
    {
        using var source = FileSource.Open(
            settings,
            realTime: false,
            line => terminal.Tell($"Note: {line}"),
            terminal.Interrupted
        );
        var layout = source.Layout;
        var step = method.For(source, settings);
        if (step.Sorter is { } sorter && settings.FollowSilenceS is null)
            Learn(sorter, settings, terminal);
        using var table = new DetectTable(output, layout.Channels.Count, sorted: step.Sorter is not null);
        void Write(ReadOnlySpan<Spike> spikes)
        {
            foreach (var spike in spikes)
                table.Add(spike with { Channel = source.FileChannels[spike.Channel] });
        }

        terminal.HandlesInterrupt = true;
        var (samples, end) = (0L, 0L);
        foreach (var block in ReadAhead(source, terminal.Interrupted))
        {
            if (block.Count == 0)
            {
                table.Flush();
                continue;
            }
            Write(step.Process(block));
            (samples, end) = (samples + block.Count, block.EndSample);
            terminal.Progress(
                $"{samples / layout.SampleRateHz:0}{source.Samples / layout.SampleRateHz:' of '0} s, {table.Counts.Sum():N0} spikes"
            );
        }
        Write(step.Flush());
        table.Keep();
        if (end > samples)
            terminal.Tell(
                $"Note: {end - samples:N0} samples are missing from the file. Spikes after a gap keep their true times."
            );
        return new Summary(
            source.Format,
            step.Name,
            layout.Channels.Count,
            layout.SampleRateHz,
            samples,
            end - samples,
            table.Counts,
            output
        );
    }

    /// <summary>Goes through the start of the file beforehand, so that its spikes get units too.</summary>
    private static void Learn(SpikeSorter sorter, FileAcquisition settings, Terminal terminal)
    {
        using var source = FileSource.Open(settings, realTime: false, _ => { }, terminal.Interrupted);
        foreach (var block in ReadAhead(source, terminal.Interrupted).TakeWhile(_ => sorter.IsLearning))
        {
            sorter.Process(block);
            terminal.Progress($"Learning templates: {block.EndSample / source.Layout.SampleRateHz:0} s");
        }
        sorter.Rewind();
    }

    /// <summary>Each block is read on another thread while the one before it is in use.</summary>
    private static IEnumerable<SampleBlock> ReadAhead(FileSource source, CancellationToken cancel)
    {
        var channels = source.Layout.Channels.Count;
        SampleBlock current = new(channels, BlockValues / channels),
            next = new(channels, BlockValues / channels);
        source.Start();
        for (
            var more = source.Read(current);
            more && !cancel.IsCancellationRequested;
            (current, next) = (next, current)
        )
        {
            var target = next;
            var reading = Task.Run(() => source.Read(target), CancellationToken.None);
            try
            {
                yield return current;
            }
            finally
            {
                more = reading.GetAwaiter().GetResult();
            }
        }
    }

    private static void Print(Summary summary, bool json, Terminal terminal)
    {
        if (json)
            terminal.PrintJson(summary);
        else
        {
            terminal.Print(
                $"{summary.Spikes:N0} spikes on {summary.SpikesByChannel.Count(count => count > 0)} of {summary.Channels} channels "
                    + $"in {summary.Samples / summary.SampleRateHz:0.##} s of {summary.Format} ({summary.Detector} detector): {summary.Out}"
            );
        }
    }

    private sealed record Summary(
        string Format,
        string Detector,
        int Channels,
        double SampleRateHz,
        long Samples,
        long LostSamples,
        long[] SpikesByChannel,
        string Out
    )
    {
        public long Spikes => SpikesByChannel.Sum();

        public double ElapsedS { get; init; }
    }
}
