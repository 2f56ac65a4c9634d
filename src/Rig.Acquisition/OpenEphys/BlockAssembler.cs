using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Acquisition.OpenEphys;

/// <summary>Joins the messages of one block, one a channel, into rows of steps. A block that lacks a channel is left out whole.</summary>
internal sealed class BlockAssembler
{
    private const int MostEvents = 4096;
    private const int AbsentBlocks = 25;
    private const double RepeatSeconds = 10;
    private const int Unknown = -2;
    private const int Unused = -1;

    private readonly SourceLayout layout;
    private readonly int[] streamChannels;
    private readonly Action<string> tell;
    private readonly StreamClock clock;
    private readonly int width;
    private readonly int[] columns = new int[WireMessage.MostChannels];
    private readonly long[] lastBlocks = new long[WireMessage.MostChannels];
    private readonly Queue<(long Sample, ushort Lines)> events = new(MostEvents);
    private short[] rows = [];
    private long block;
    private long blockSample = -1;
    private int blockCount;
    private int filled;
    private long lastNumber = -1;
    private bool numbersSkipped;
    private ushort lines;
    private double nextClipSeconds;
    private double nextUnreadableSeconds;
    private double nextEventSeconds;

    /// <param name="wired">The stream's number for each channel of the layout but the last.</param>
    public BlockAssembler(StreamSurvey stream, SourceLayout layout, int[] wired, Action<string> tell)
    {
        (this.layout, this.tell, width) = (layout, tell, layout.Channels.Count);
        (streamChannels, clock) = ([.. stream.Channels], new StreamClock(layout.SampleRateHz));
        Array.Fill(columns, Unknown);
        foreach (var channel in streamChannels)
            columns[channel] = Array.IndexOf(wired, channel);
    }

    /// <summary>Rig's index of the first of <see cref="Rows"/>.</summary>
    public long FirstSample { get; private set; }

    /// <summary>The block just completed, channels interleaved.</summary>
    public ReadOnlySpan<short> Rows => rows.AsSpan(0, blockCount * width);

    private long EndSample { get; set; }

    /// <summary>Returns true if the message completes a block.</summary>
    /// <exception cref="DeviceException">The stream's rate or channels have changed.</exception>
    public bool Add(in WireMessage message, double nowSeconds)
    {
        if (message.Kind == WireKind.Unreadable)
        {
            if (IsDue(ref nextUnreadableSeconds, nowSeconds))
                tell("Open Ephys sends messages that cannot be read. They count as lost.");
            return false;
        }
        if (message.Number < lastNumber)
        {
            clock.Renumber();
            events.Clear();
            (blockSample, lines) = (-1, 0);
        }
        numbersSkipped |= lastNumber >= 0 && message.Number > lastNumber + 1;
        lastNumber = message.Number;
        if (message.Kind == WireKind.Ttl)
        {
            if (events.Count == MostEvents)
                (lines, numbersSkipped) = (events.Dequeue().Lines, true);
            events.Enqueue((message.Sample, message.Lines));
        }
        if (message.Kind != WireKind.Data || !Fill(message, nowSeconds))
            return false;
        Complete(nowSeconds);
        return true;
    }

    private static bool IsDue(ref double nextSeconds, double nowSeconds)
    {
        if (nowSeconds < nextSeconds)
            return false;
        nextSeconds = nowSeconds + RepeatSeconds;
        return true;
    }

    private static DeviceException Changed(string how) =>
        new(
            $"The Open Ephys stream has changed: {how}. A recording has one rate and one set of channels, so start a new run."
        );

    private bool Fill(in WireMessage message, double nowSeconds)
    {
        if (Math.Abs(message.SampleRateHz - layout.SampleRateHz) > 1e-6 * layout.SampleRateHz)
            throw Changed($"its rate was {layout.SampleRateHz} Hz and is now {message.SampleRateHz} Hz");
        var column = columns[message.Channel];
        if (column == Unknown)
            throw Changed(
                $"it had {streamChannels.Length} channels, and now also has channel {message.Channel} (from 0)"
            );
        if (message.Sample != blockSample || message.Values.Length != blockCount)
            Begin(message.Sample, message.Values.Length);
        if (lastBlocks[message.Channel] == block)
            return false;
        lastBlocks[message.Channel] = block;
        if (column == Unused)
            return false;
        var channel = layout.Channels[column];
        if (
            !Quantise(message.Values, (float)(1 / channel.UnitsPerStep), column)
            && IsDue(ref nextClipSeconds, nowSeconds)
        )
            tell(
                $"{channel.Name} is beyond ±{short.MaxValue * channel.UnitsPerStep:0.##} {channel.Units} or not a number, and is clipped."
            );
        return ++filled == width - 1;
    }

    private void Begin(long sample, int count)
    {
        foreach (var channel in streamChannels)
        {
            if (block - lastBlocks[channel] >= AbsentBlocks)
                throw Changed(
                    $"it had {streamChannels.Length} channels, and channel {channel} (from 0) no longer comes"
                );
        }
        (block, blockSample, blockCount, filled) = (block + 1, sample, count, 0);
        if (rows.Length < count * width)
            rows = new short[2 * count * width];
    }

    /// <summary>Returns false if any value did not fit.</summary>
    private bool Quantise(ReadOnlySpan<float> values, float stepsPerUnit, int column)
    {
        var fits = true;
        for (var i = 0; i < values.Length; i++)
        {
            var steps = MathF.Round(values[i] * stepsPerUnit);
            if (!(steps is >= short.MinValue and <= short.MaxValue))
                (steps, fits) = (float.IsNaN(steps) ? 0 : Math.Clamp(steps, short.MinValue, short.MaxValue), false);
            rows[(i * width) + column] = (short)float.ConvertToIntegerNative<int>(steps);
        }
        return fits;
    }

    private void Complete(double nowSeconds)
    {
        FirstSample = clock.Place(blockSample, blockCount, nowSeconds, out var restartGap);
        if (restartGap > 0)
            tell(
                $"Open Ephys has restarted its sample numbers. Rig's clock goes on after a gap of {restartGap / layout.SampleRateHz:0.00} s, "
                    + "as the computer timed it."
            );
        else if (numbersSkipped && FirstSample == EndSample && EndSample > 0 && IsDue(ref nextEventSeconds, nowSeconds))
            tell("A message from Open Ephys was lost, though no samples were. A TTL edge may be missing.");
        (EndSample, numbersSkipped) = (FirstSample + blockCount, false);
        // An event far ahead of the samples was numbered before a restart, and would hold up those behind it.
        var stale = blockSample + blockCount + (long)layout.SampleRateHz;
        for (var i = 0; i < blockCount; i++)
        {
            while (events.TryPeek(out var next) && (next.Sample <= blockSample + i || next.Sample > stale))
                lines = events.Dequeue().Lines;
            rows[(i * width) + width - 1] = (short)lines;
        }
    }
}
