using System.Diagnostics;
using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Acquisition.Files;

/// <summary>A recorded file as a source. Its first sample has index 0, and the index jumps where the file has a gap.</summary>
public sealed class FileSource : ISampleSource
{
    /// <summary>A longer jump is taken as damage, since a recording would have to fill it.</summary>
    private const double LimitGapSeconds = 3600;
    private const int PollMs = 5;

    private readonly SampleFile file;
    private readonly FileListener listener;
    private readonly double? silenceS;
    private readonly int[] order;
    private readonly short[]? rowBuffer;
    private readonly Stopwatch clock = new(),
        sinceGrowth = new();
    private long row,
        knownRows,
        nextSample;

    private FileSource(SampleFile file, FileAcquisition settings, bool realTime, FileListener listener)
    {
        (this.file, this.listener, silenceS, IsRealTime) = (file, listener, settings.FollowSilenceS, realTime);
        var electrodes = FileGeometry.Place(file, settings.Probe, listener);
        var all = Enumerable.Range(0, file.Channels.Count);
        order = [.. electrodes.Select(contact => contact.Channel).Union(all)];
        rowBuffer = order.SequenceEqual(all) ? null : new short[order.Length];
        // A recorded photodiode saw other frames than those of a replay.
        var channels = order.Select(
            (channel, i) =>
                i < electrodes.Count || file.Channels[channel].Role == ChannelRole.Digital
                    ? file.Channels[channel]
                    : file.Channels[channel] with
                    {
                        Role = ChannelRole.Auxiliary,
                    }
        );
        Layout = new SourceLayout(file.RateHz, [.. channels], [.. electrodes.Select(contact => contact.Position)]);
    }

    public SourceLayout Layout { get; }

    public bool IsRealTime { get; }

    public string Format => file.Format;

    /// <summary>For each channel of <see cref="Layout"/>, its number in the file, from 0.</summary>
    public IReadOnlyList<int> FileChannels => order;

    /// <summary>Where the converter's range ends, if that is short of int16's.</summary>
    public int? SaturationSteps => file.SaturationSteps;

    /// <summary>Samples a channel in the file; null if it is still being written.</summary>
    public long? Samples => silenceS is null ? file.Rows : null;

    /// <param name="realTime">Delivers samples no faster than they were recorded.</param>
    /// <param name="tell">Takes lines about what was assumed, rounded or left out.</param>
    /// <exception cref="InputException">The file is damaged, unsupported or not as described. Reading may throw it too.</exception>
    public static FileSource Open(
        FileAcquisition settings,
        bool realTime,
        Action<string> tell,
        CancellationToken cancel
    )
    {
        var listener = new FileListener(tell, cancel);
        var file = FileFormats.Open(settings, listener);
        try
        {
            return new FileSource(file, settings, realTime, listener);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    public void Start()
    {
        clock.Start();
        sinceGrowth.Start();
    }

    public bool Read(SampleBlock block) => Read(block, block.Capacity);

    /// <summary>Reads no more than so many samples a channel.</summary>
    public bool Read(SampleBlock block, int most)
    {
        (block.FirstSample, block.Count) = (nextSample, 0);
        if (row == knownRows && !Grew())
            return AwaitGrowth();
        var (sample, rows) = file.Locate(row, (int)Math.Min(Math.Min(most, block.Capacity), knownRows - row));
        if (sample < nextSample || sample - nextSample > LimitGapSeconds * file.RateHz)
        {
            throw new InputException(
                file.Path,
                $"after {row:N0} samples its clock "
                    + (
                        sample < nextSample
                            ? "runs backwards"
                            : $"jumps by more than {LimitGapSeconds} s, which is the limit"
                    )
            );
        }
        if (IsRealTime && clock.Elapsed.TotalSeconds * file.RateHz < sample + rows)
        {
            Thread.Sleep(1);
            return true;
        }
        (block.FirstSample, block.Count) = (sample, rows);
        file.Read(row, block.Samples);
        if (rowBuffer is not null)
            Reorder(block.Samples, rowBuffer);
        (row, nextSample) = (row + rows, block.EndSample);
        return true;
    }

    public void Dispose() => file.Dispose();

    private bool Grew()
    {
        if ((knownRows = file.Rows) < row)
            throw new InputException(file.Path, "the file became shorter while it was being read");
        if (knownRows > row)
            sinceGrowth.Restart();
        return knownRows > row;
    }

    private bool AwaitGrowth()
    {
        if (sinceGrowth.Elapsed.TotalSeconds < silenceS)
        {
            Thread.Sleep(PollMs);
            return true;
        }
        if (silenceS is not null && file is FlatFile { SpareBytes: > 0 } flat)
            listener.Tell(
                $"{file.Path} ends {flat.SpareBytes} bytes into a sample; it is cut short, or the number of channels is wrong."
            );
        return false;
    }

    private void Reorder(Span<short> samples, short[] stored)
    {
        for (; !samples.IsEmpty; samples = samples[stored.Length..])
        {
            samples[..stored.Length].CopyTo(stored);
            for (var i = 0; i < order.Length; i++)
                samples[i] = stored[order[i]];
        }
    }
}
