using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Acquisition.OpenEphys;

/// <summary>Joins the messages of a stream into blocks of interleaved int16 samples.</summary>
/// <remarks>
/// The publisher sends a block as one message for each channel, all with the same sample number and length. Each
/// message is rounded to steps and written into its channel's column of the block. Once every recorded channel has
/// come, the block gets its sample index from a <see cref="StreamClock"/>, and its last column is filled with the TTL
/// lines. If the next block begins before then, a message was lost, and the unfinished block is left out as a gap.
/// </remarks>
internal sealed class BlockAssembler
{
    /// <summary>A channel that is missing from this many blocks in a row has been removed, and not just lost.</summary>
    private const int MaxAbsentBlocks = 25;

    /// <summary>The fraction by which a message's rate may differ from the stream's first rate.</summary>
    private const double RateTolerance = 1e-6;

    /// <summary>In place of a column, marks a channel that the stream did not have at first.</summary>
    private const int NotInStream = -2;

    /// <summary>In place of a column, marks a channel that the stream has but the rig file does not name.</summary>
    private const int NotRecorded = -1;

    /// <summary>In place of a sample number or a message number, which are never negative.</summary>
    private const long NoNumber = -1;

    private readonly SourceLayout layout;
    private readonly int columnCount;
    private readonly int[] surveyedChannels;
    private readonly Action<string> tell;
    private readonly StreamClock clock;
    private readonly TtlEventQueue ttlEvents = new();
    private readonly WarningLimiter clippingWarning = new();
    private readonly WarningLimiter unreadableWarning = new();
    private readonly WarningLimiter lostEventWarning = new();

    // Both are indexed by the stream's number for a channel.
    private readonly int[] columnOfChannel = new int[PluginMessage.MaxChannels];
    private readonly long[] lastBlockOfChannel = new long[PluginMessage.MaxChannels];

    // The block that is being assembled. Blocks are counted from 1.
    private short[] samples = [];
    private long currentBlock;
    private long blockSampleNumber = NoNumber;
    private int rowCount;
    private int filledColumns;

    private long lastMessageNumber = NoNumber;
    private long lastEndSample;
    private bool isMessageLost;

    /// <summary>Prepares for a stream's first message.</summary>
    /// <param name="stream">What the stream carried at first. Any change from that is an error.</param>
    /// <param name="channelMap">The channels to record.</param>
    /// <param name="tell">Takes warnings of clipping, lost messages and restarts.</param>
    public BlockAssembler(StreamSurvey stream, ChannelMap channelMap, Action<string> tell)
    {
        this.tell = tell;
        layout = channelMap.Layout;
        columnCount = layout.Channels.Count;
        surveyedChannels = [.. stream.Channels];
        clock = new StreamClock(layout.SampleRateHz);

        Array.Fill(columnOfChannel, NotInStream);
        foreach (var channel in surveyedChannels)
        {
            var column = Array.IndexOf(channelMap.StreamChannels, channel);
            columnOfChannel[channel] = column >= 0 ? column : NotRecorded;
        }
    }

    /// <summary>Rig's index for the first sample of the block that was just completed.</summary>
    public long FirstSample { get; private set; }

    /// <summary>The block that was just completed, channels interleaved. It is valid until the next message.</summary>
    public ReadOnlySpan<short> Samples => samples.AsSpan(0, rowCount * columnCount);

    /// <summary>Takes the stream's next message, and returns true if it completes a block.</summary>
    /// <param name="message">A message of any kind.</param>
    /// <param name="nowSeconds">When it arrived, by a clock of the computer's that starts at 0.</param>
    /// <exception cref="DeviceException">The stream's rate or channels have changed.</exception>
    public bool Add(in PluginMessage message, double nowSeconds)
    {
        if (message.Kind == MessageKind.Unreadable)
        {
            if (unreadableWarning.TryAllow(nowSeconds))
                tell("Open Ephys sends messages that cannot be read. They count as lost.");
            return false;
        }

        TrackMessageNumber(message.MessageNumber);
        if (message.Kind == MessageKind.Data)
            return AddData(message, nowSeconds);

        if (message.Kind == MessageKind.Ttl)
        {
            if (ttlEvents.IsFull)
                isMessageLost = true;
            ttlEvents.Add(message.SampleNumber, message.Lines);
        }

        return false;
    }

    private static DeviceException StreamChangedError(string change) =>
        new(
            $"The Open Ephys stream has changed: {change}. "
                + "A recording has one rate and one set of channels, so start a new run."
        );

    private void TrackMessageNumber(long messageNumber)
    {
        var hasRestarted = messageNumber < lastMessageNumber;
        if (hasRestarted)
        {
            clock.MarkRestart();
            ttlEvents.Reset();
            blockSampleNumber = NoNumber;
        }

        if (lastMessageNumber != NoNumber && messageNumber > lastMessageNumber + 1)
            isMessageLost = true;
        lastMessageNumber = messageNumber;
    }

    /// <summary>Stores one channel's samples, and returns true if they complete the block.</summary>
    private bool AddData(in PluginMessage message, double nowSeconds)
    {
        RequireKnownRateAndChannel(message);

        var isNewBlock = message.SampleNumber != blockSampleNumber || message.Values.Length != rowCount;
        if (isNewBlock)
        {
            RequireNoChannelRemoved();
            BeginBlock(message.SampleNumber, message.Values.Length);
        }

        var isRepeat = lastBlockOfChannel[message.Channel] == currentBlock;
        lastBlockOfChannel[message.Channel] = currentBlock;
        var column = columnOfChannel[message.Channel];
        if (isRepeat || column == NotRecorded)
            return false;

        var wasClipped = FillColumn(column, message.Values);
        if (wasClipped)
            WarnOfClipping(layout.Channels[column], nowSeconds);
        filledColumns++;

        // The last column comes from TTL events, and has no message of its own.
        if (filledColumns != columnCount - 1)
            return false;

        PlaceBlock(nowSeconds);
        FillTtlColumn();
        return true;
    }

    private void RequireKnownRateAndChannel(in PluginMessage message)
    {
        if (Math.Abs(message.SampleRateHz - layout.SampleRateHz) > RateTolerance * layout.SampleRateHz)
            throw StreamChangedError($"its rate was {layout.SampleRateHz} Hz and is now {message.SampleRateHz} Hz");

        if (columnOfChannel[message.Channel] == NotInStream)
        {
            throw StreamChangedError(
                $"it had {surveyedChannels.Length} channels, and now also has channel {message.Channel} (from 0)"
            );
        }
    }

    private void RequireNoChannelRemoved()
    {
        foreach (var channel in surveyedChannels)
        {
            var absentBlocks = currentBlock - lastBlockOfChannel[channel];
            if (absentBlocks >= MaxAbsentBlocks)
            {
                throw StreamChangedError(
                    $"it had {surveyedChannels.Length} channels, and channel {channel} (from 0) no longer comes"
                );
            }
        }
    }

    private void BeginBlock(long sampleNumber, int sampleCount)
    {
        currentBlock++;
        blockSampleNumber = sampleNumber;
        rowCount = sampleCount;
        filledColumns = 0;

        // Blocks vary in length, so room to spare saves growing the buffer again.
        const int GrowthFactor = 2;
        var valueCount = rowCount * columnCount;
        if (samples.Length < valueCount)
            samples = new short[GrowthFactor * valueCount];
    }

    /// <summary>Rounds a channel's values to steps. Returns true if any was out of range or not a number.</summary>
    private bool FillColumn(int column, ReadOnlySpan<float> values)
    {
        var stepsPerUnit = (float)(1 / layout.Channels[column].UnitsPerStep);
        var wasClipped = false;
        for (var row = 0; row < values.Length; row++)
        {
            var steps = MathF.Round(values[row] * stepsPerUnit);
            if (steps is not (>= short.MinValue and <= short.MaxValue))
            {
                steps = float.IsNaN(steps) ? 0 : Math.Clamp(steps, short.MinValue, short.MaxValue);
                wasClipped = true;
            }

            // The value is now in range, so the fast conversion that makes no checks of its own is safe.
            samples[(row * columnCount) + column] = (short)float.ConvertToIntegerNative<int>(steps);
        }

        return wasClipped;
    }

    private void WarnOfClipping(Channel channel, double nowSeconds)
    {
        if (!clippingWarning.TryAllow(nowSeconds))
            return;

        var range = short.MaxValue * channel.UnitsPerStep;
        tell($"{channel.Name} is beyond ±{range:0.##} {channel.Units} or not a number, and is clipped.");
    }

    /// <summary>Gives the finished block its sample index, and reports a restart or a lost event before it.</summary>
    private void PlaceBlock(double nowSeconds)
    {
        var position = clock.Place(blockSampleNumber, rowCount, nowSeconds);
        FirstSample = position.FirstSample;

        // A loss of samples shows as a gap in the recording. Any other loss would go unnoticed without a warning.
        var followsWithoutGap = lastEndSample > 0 && FirstSample == lastEndSample;
        if (position.RestartGapSamples > 0)
        {
            var gapSeconds = position.RestartGapSamples / layout.SampleRateHz;
            tell(
                "Open Ephys has restarted its sample numbers. "
                    + $"Rig's clock goes on after a gap of {gapSeconds:0.00} s, as the computer timed it."
            );
        }
        else if (isMessageLost && followsWithoutGap)
        {
            if (lostEventWarning.TryAllow(nowSeconds))
                tell("A message from Open Ephys was lost, though no samples were. A TTL edge may be missing.");
        }

        lastEndSample = FirstSample + rowCount;
        isMessageLost = false;
    }

    private void FillTtlColumn()
    {
        var ttlColumn = columnCount - 1;
        var samplesPerSecond = (long)layout.SampleRateHz;

        // An event more than a second beyond the block cannot belong to this run of sample numbers.
        var staleAfterNumber = blockSampleNumber + rowCount + samplesPerSecond;
        for (var row = 0; row < rowCount; row++)
        {
            var lines = ttlEvents.AdvanceTo(blockSampleNumber + row, staleAfterNumber);
            samples[(row * columnCount) + ttlColumn] = (short)lines;
        }
    }
}
