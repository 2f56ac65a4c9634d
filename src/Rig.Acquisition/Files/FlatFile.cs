using System.Runtime.InteropServices;
using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Acquisition.Files;

/// <summary>Reads interleaved little-endian 16-bit samples, which may follow a header.</summary>
internal class FlatFile : SampleFile
{
    private readonly FileStream stream;
    private readonly long headerBytes;
    private readonly int bytesPerRow;

    /// <summary>Null if the file is growing, so that its rows have to be counted anew each time.</summary>
    private readonly long? finalRows;

    /// <summary>Takes over a stream, whose samples run from its present position to its end.</summary>
    /// <param name="stream">The open file, just past any header.</param>
    /// <param name="path">The file's name in error messages.</param>
    /// <param name="format">The format's name, as the operator is shown it.</param>
    /// <param name="rateHz">Samples a second on each channel.</param>
    /// <param name="channels">The channels, in the order in which they are interleaved.</param>
    /// <param name="isGrowing">Another program is still writing the file, so its last row may be incomplete.</param>
    public FlatFile(
        FileStream stream,
        string path,
        string format,
        double rateHz,
        IReadOnlyList<Channel> channels,
        bool isGrowing
    )
        : base(path, format)
    {
        this.stream = stream;
        headerBytes = stream.Position;
        bytesPerRow = sizeof(short) * RequireChannelCount(path, channels.Count);
        RateHz = rateHz;
        Channels = channels;
        if (isGrowing)
            return;

        finalRows = SampleBytes / bytesPerRow;
        if (LeftoverBytes != 0)
        {
            throw new InputException(
                path,
                $"{LeftoverBytes} bytes are left over after {finalRows:N0} samples of {channels.Count} channels; "
                    + "the file is cut short, or the number of channels is wrong"
            );
        }
    }

    /// <inheritdoc/>
    public override long Rows => finalRows ?? (SampleBytes / bytesPerRow);

    /// <summary>The number of bytes after the last whole row.</summary>
    public long LeftoverBytes => SampleBytes % bytesPerRow;

    private long SampleBytes => stream.Length - headerBytes;

    /// <summary>Opens a file that does not describe its channels, taking them all as electrodes of one gain.</summary>
    public static FlatFile OfElectrodes(
        FileStream stream,
        string path,
        string format,
        double rateHz,
        int channelCount,
        double uvPerStep,
        bool isGrowing
    )
    {
        var channels = NumberedElectrodes(RequireChannelCount(path, channelCount), uvPerStep);
        return new FlatFile(stream, path, format, rateHz, channels, isGrowing);
    }

    /// <inheritdoc/>
    public override void Read(long firstRow, Span<short> samples)
    {
        var bytes = MemoryMarshal.AsBytes(samples);
        stream.Position = headerBytes + (firstRow * bytesPerRow);
        var bytesRead = stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        if (bytesRead < bytes.Length)
            throw new InputException(FilePath, "the file became shorter while it was being read");
    }

    /// <inheritdoc/>
    public override void Dispose() => stream.Dispose();
}
