using Rig.Acquisition.Files;
using Rig.Core;
using Rig.Signals.Sorting;

namespace Rig.Cli.Commands;

/// <summary>Takes one file of samples through a spike detector and into a table.</summary>
/// <remarks>
/// Most files are read block by block, so they may be of any length or still be growing. If spikes are to be sorted,
/// the start of a finished file is read twice: first to learn the templates, and then with the rest, so that its
/// spikes get units too.
/// </remarks>
/// <param name="input">The file, and what the user said about its format.</param>
/// <param name="method">How the user asked for spikes to be found.</param>
/// <param name="terminal">Where progress and notes go. Its Ctrl+C ends the reading, and the table is kept.</param>
internal sealed class FileDetection(FileAcquisition input, DetectionMethod method, Terminal terminal)
{
    private bool IsFollowing => input.FollowSilenceS is not null;

    /// <summary>Detects the spikes and writes them to a new CSV file. If it fails, it leaves no file.</summary>
    public DetectionSummary WriteTable(string tablePath)
    {
        using var source = OpenSource(tell: note => terminal.Tell($"Note: {note}"));
        var layout = source.Layout;
        var detector = method.CreateDetector(source, input);
        if (detector.Sorter is { } sorter && !IsFollowing)
            LearnTemplates(sorter);

        using var table = new SpikeTable(tablePath, layout.Channels.Count, hasUnits: detector.Sorter is not null);
        terminal.HandlesInterrupt = true;
        var (samplesRead, lostSamples) = FillTable(source, detector, table);
        table.Keep();
        if (detector.Sorter is { MergedInto.Count: > 0 } merging)
            table.ApplyMerges(merging.MergedInto);

        if (lostSamples > 0)
        {
            terminal.Tell(
                $"Note: {lostSamples:N0} samples are missing from the file. Spikes after a gap keep their true times."
            );
        }
        return new DetectionSummary(
            source.Format,
            detector.Name,
            layout.Channels.Count,
            layout.SampleRateHz,
            samplesRead,
            lostSamples,
            table.SpikesByChannel,
            tablePath
        );
    }

    /// <summary>The table numbers the channels as the file does, which a probe may have put in another order.</summary>
    private static void AddToTable(ReadOnlySpan<Spike> spikes, FileSource source, SpikeTable table)
    {
        foreach (var spike in spikes)
            table.Add(spike with { Channel = source.FileChannels[spike.Channel] });
    }

    private (long SamplesRead, long LostSamples) FillTable(FileSource source, IBlockDetector detector, SpikeTable table)
    {
        var samplesRead = 0L;
        var endSample = 0L;
        foreach (var block in ReadAhead.Blocks(source, terminal.Interrupted))
        {
            if (block.Count == 0)
            {
                // A file that is being followed has paused, which is a good time to let others see the table so far.
                table.Flush();
                continue;
            }

            AddToTable(detector.Process(block), source, table);
            samplesRead += block.Count;
            endSample = block.EndSample;
            ShowProgress(source, samplesRead, table);
        }

        AddToTable(detector.Flush(), source, table);
        return (samplesRead, LostSamples: endSample - samplesRead);
    }

    private void LearnTemplates(SpikeSorter sorter)
    {
        // Any notes on the file were given when it was first opened.
        using var source = OpenSource(tell: _ => { });
        foreach (var block in ReadAhead.Blocks(source, terminal.Interrupted))
        {
            if (!sorter.IsLearning)
                break;
            sorter.Process(block);
            terminal.Progress($"Learning templates: {block.EndSample / source.Layout.SampleRateHz:0} s");
        }
        sorter.Rewind();
    }

    private FileSource OpenSource(Action<string> tell) =>
        FileSource.Open(input, realTime: false, tell, terminal.Interrupted);

    private void ShowProgress(FileSource source, long samplesRead, SpikeTable table)
    {
        var rateHz = source.Layout.SampleRateHz;
        var outOf = source.Samples is { } totalSamples ? $" of {totalSamples / rateHz:0}" : "";
        terminal.Progress($"{samplesRead / rateHz:0}{outOf} s, {table.SpikesByChannel.Sum():N0} spikes");
    }
}
