using System.Diagnostics;
using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Acquisition.Files;

/// <summary>
/// A recorded file as a source of samples. Its first sample has index 0, and the index jumps where the file has a gap.
/// </summary>
/// <remarks>
/// A reader for the file's format supplies rows, each with one sample of every channel. This class adds what all
/// formats share. It moves the electrodes to the front of each row, as a <see cref="SourceLayout"/> requires. In real
/// time it holds samples back until they are due. If the file is still being written, it waits at the end for more.
/// </remarks>
public sealed class FileSource : ISampleSource
{
    /// <summary>A longer gap is taken as damage, since a recording of the replay would have to fill it.</summary>
    private const double MaxGapSeconds = 3600;

    private const int GrowthPollMs = 5;
    private const int RealTimePollMs = 1;

    private readonly SampleFile file;
    private readonly ReadContext context;
    private readonly double? followSilenceSeconds;
    private readonly int[] fileChannels;

    /// <summary>Holds a row while its channels are reordered; null if the file has them in order already.</summary>
    private readonly short[]? reorderBuffer;

    private readonly Stopwatch sinceStart = new();
    private readonly Stopwatch sinceGrowth = new();
    private long nextRow;
    private long knownRows;
    private long nextSample;

    private FileSource(SampleFile file, FileAcquisition settings, bool realTime, ReadContext context)
    {
        this.file = file;
        this.context = context;
        followSilenceSeconds = settings.FollowSilenceS;
        IsRealTime = realTime;

        var electrodes = FileGeometry.PlaceElectrodes(file, settings.Probe, context);
        var allChannels = Enumerable.Range(0, file.Channels.Count).ToArray();
        var electrodeChannels = electrodes.Select(contact => contact.Channel).ToArray();
        var otherChannels = allChannels.Except(electrodeChannels).ToArray();
        fileChannels = [.. electrodeChannels, .. otherChannels];
        if (!fileChannels.SequenceEqual(allChannels))
            reorderBuffer = new short[fileChannels.Length];

        Channel[] channels =
        [
            .. electrodeChannels.Select(channel => file.Channels[channel]),
            .. otherChannels.Select(channel => AsAuxiliaryUnlessDigital(file.Channels[channel])),
        ];
        PointUm[] positions = [.. electrodes.Select(contact => contact.Position)];
        Layout = new SourceLayout(file.RateHz, channels, positions);
    }

    /// <inheritdoc/>
    public SourceLayout Layout { get; }

    /// <inheritdoc/>
    public bool IsRealTime { get; }

    /// <summary>The name of the format that was recognised, such as "flat binary" or "Open Ephys binary".</summary>
    public string Format => file.Format;

    /// <summary>Whether the format is that of a patch amplifier's program, so that its channels are pipettes.</summary>
    public bool IsFromPipettes => file is AbfFile;

    /// <summary>
    /// In a file of sweeps, which are given end to end, the first sample of each that began after a pause.
    /// </summary>
    public IReadOnlyList<long> SweepBreaks => file.SweepBreaks;

    /// <summary>For each channel of <see cref="Layout"/>, its number in the file, from 0.</summary>
    public IReadOnlyList<int> FileChannels => fileChannels;

    /// <summary>
    /// The size of a sample, in steps of either sign, at which the recorder's converter saturates. It is null unless
    /// the file shows that the converter's range is smaller than that of int16.
    /// </summary>
    public int? SaturationSteps => file.SaturationSteps;

    /// <summary>
    /// The samples of each channel in the file, not counting gaps; null if it is still being written.
    /// </summary>
    public long? Samples => followSilenceSeconds is null ? file.Rows : null;

    /// <summary>
    /// Opens a file of any supported format. Some formats are read through once, to find their range.
    /// </summary>
    /// <param name="settings">The file, and whatever it does not say about itself.</param>
    /// <param name="realTime">True to deliver samples no faster than they were recorded.</param>
    /// <param name="tell">Takes lines for the operator about what was assumed, rounded or left out.</param>
    /// <param name="cancel">Stops that first pass through the file.</param>
    /// <exception cref="InputException">
    /// The file is damaged, unsupported or not as described. Reading may throw this too.
    /// </exception>
    public static FileSource Open(
        FileAcquisition settings,
        bool realTime,
        Action<string> tell,
        CancellationToken cancel
    )
    {
        var context = new ReadContext(tell, cancel);
        var file = FileFormats.Open(settings, context);
        try
        {
            return new FileSource(file, settings, realTime, context);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    /// <inheritdoc/>
    public void Start()
    {
        sinceStart.Start();
        sinceGrowth.Start();
    }

    /// <inheritdoc/>
    public bool Read(SampleBlock block) => Read(block, block.Capacity);

    /// <summary>Reads the next samples, stopping early at a gap so that a block never spans one.</summary>
    /// <param name="block">Takes the samples. Its count is 0 if none are due or written yet.</param>
    /// <param name="most">The most samples of each channel to read.</param>
    /// <returns>False once the file has ended.</returns>
    public bool Read(SampleBlock block, int most)
    {
        block.FirstSample = nextSample;
        block.Count = 0;

        if (nextRow == knownRows)
            CountRows();
        if (nextRow == knownRows)
            return WaitForGrowth();

        var wantedRows = Math.Min(most, block.Capacity);
        var rows = file.Locate(nextRow, maxRows: (int)Math.Min(wantedRows, knownRows - nextRow));
        RequirePossibleGap(rows.FirstSample);
        if (IsRealTime && IsTooEarlyFor(rows))
        {
            Thread.Sleep(RealTimePollMs);
            return true;
        }

        block.FirstSample = rows.FirstSample;
        block.Count = rows.Count;
        file.Read(nextRow, block.Samples);
        if (reorderBuffer is not null)
            ReorderChannels(block.Samples, reorderBuffer);

        nextRow += rows.Count;
        nextSample = block.EndSample;
        return true;
    }

    /// <inheritdoc/>
    public void Dispose() => file.Dispose();

    /// <summary>
    /// Takes away a channel's role, so that a replay only records it. A recorded photodiode saw other frames than those
    /// drawn now, and an electrode that is not on the probe has no position.
    /// </summary>
    private static Channel AsAuxiliaryUnlessDigital(Channel channel)
    {
        if (channel.Role == ChannelRole.Digital)
            return channel;
        return channel with { Role = ChannelRole.Auxiliary };
    }

    private void CountRows()
    {
        knownRows = file.Rows;
        if (knownRows < nextRow)
            throw new InputException(file.FilePath, "the file became shorter while it was being read");
        if (knownRows > nextRow)
            sinceGrowth.Restart();
    }

    /// <summary>Waits briefly at the end of a file that may yet grow. Returns false if the file has ended.</summary>
    private bool WaitForGrowth()
    {
        if (followSilenceSeconds is null)
            return false;

        if (sinceGrowth.Elapsed.TotalSeconds < followSilenceSeconds)
        {
            Thread.Sleep(GrowthPollMs);
            return true;
        }

        if (file is FlatFile flatFile && flatFile.LeftoverBytes > 0)
        {
            context.Tell(
                $"{file.FilePath} ends {flatFile.LeftoverBytes} bytes into a sample; "
                    + "it is cut short, or the number of channels is wrong."
            );
        }

        return false;
    }

    private void RequirePossibleGap(long firstSample)
    {
        if (firstSample < nextSample)
            throw new InputException(file.FilePath, $"after {nextRow:N0} samples its clock runs backwards");

        var gapSamples = firstSample - nextSample;
        if (gapSamples > MaxGapSeconds * file.RateHz)
        {
            throw new InputException(
                file.FilePath,
                $"after {nextRow:N0} samples its clock jumps by more than {MaxGapSeconds} s, which is the limit"
            );
        }
    }

    private bool IsTooEarlyFor(ContiguousRows rows)
    {
        var elapsedSamples = sinceStart.Elapsed.TotalSeconds * file.RateHz;
        return elapsedSamples < rows.FirstSample + rows.Count;
    }

    private void ReorderChannels(Span<short> samples, short[] rowInFileOrder)
    {
        var channelCount = rowInFileOrder.Length;
        for (var rowStart = 0; rowStart < samples.Length; rowStart += channelCount)
        {
            var row = samples.Slice(rowStart, channelCount);
            row.CopyTo(rowInFileOrder);
            for (var i = 0; i < fileChannels.Length; i++)
                row[i] = rowInFileOrder[fileChannels[i]];
        }
    }
}
