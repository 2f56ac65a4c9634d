using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Acquisition.Files;

/// <summary>
/// Reads what Multi Channel Systems' MC_DataTool exports: a text header, then interleaved 16-bit samples.
/// </summary>
internal sealed class McsRawFile : FlatFile
{
    private readonly int zeroLevel;
    private readonly int[] digitalChannels;

    private McsRawFile(FileStream stream, string path, McsRawHeader header, bool isGrowing)
        : base(stream, path, "Multi Channel Systems .raw", header.RateHz, header.Channels, isGrowing)
    {
        IsLabelled = true;
        zeroLevel = header.ZeroLevel;

        var allChannels = Enumerable.Range(0, Channels.Count);
        digitalChannels = [.. allChannels.Where(channel => Channels[channel].Role == ChannelRole.Digital)];
    }

    /// <summary>The bytes with which the header starts.</summary>
    public static ReadOnlySpan<byte> Signature => "MC_DataTool"u8;

    /// <summary>Reads the header, and returns a reader that takes over the stream.</summary>
    public static McsRawFile Open(FileStream stream, string path, bool isGrowing)
    {
        var header = McsRawHeader.Read(stream, path);
        return new McsRawFile(stream, path, header, isGrowing);
    }

    /// <inheritdoc/>
    public override void Read(long firstRow, Span<short> samples)
    {
        base.Read(firstRow, samples);

        var isAlreadySigned = zeroLevel == 0;
        if (isAlreadySigned)
            return;

        if (!UnsignedSamples.TrySubtractZeroLevel(samples, zeroLevel))
        {
            throw new InputException(
                FilePath,
                $"samples near {firstRow:N0} lie more than 16 bits from the header's ADC zero, {zeroLevel}"
            );
        }

        // A digital channel holds bits and not a voltage, so the subtraction is undone there.
        foreach (var channel in digitalChannels)
        {
            for (var i = channel; i < samples.Length; i += Channels.Count)
                samples[i] = (short)(samples[i] + zeroLevel);
        }
    }
}
