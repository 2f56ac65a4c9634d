using Rig.Core;
using Rig.Core.Files;

namespace Rig.Acquisition.Files;

/// <summary>Reads a NumPy array of one channel, or of samples × channels either way round.</summary>
internal sealed class NpyFile : RescaledSampleFile
{
    /// <summary>The <see cref="SampleFile.Format"/> of every <c>.npy</c> file, whichever class reads it.</summary>
    public const string FormatName = "NumPy";

    private readonly FileStream stream;
    private readonly NpyHeader header;
    private readonly ArrayLayout layout;
    private double[] valueBuffer = [];

    private NpyFile(
        FileStream stream,
        string path,
        NpyHeader header,
        ArrayLayout layout,
        double rateHz,
        double uvPerUnit,
        ReadContext context
    )
        : base(path, FormatName)
    {
        this.stream = stream;
        this.header = header;
        this.layout = layout;
        Rows = header.Count / layout.ChannelCount;
        RateHz = rateHz;
        UnitsPerStep = FindUnitsPerStep(layout.ChannelCount, uvPerUnit, context);
        Channels = NumberedElectrodes(layout.ChannelCount, UnitsPerStep * uvPerUnit);
    }

    /// <summary>The bytes with which every <c>.npy</c> file starts.</summary>
    public static ReadOnlySpan<byte> Signature => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    /// <inheritdoc/>
    public override long Rows { get; }

    /// <inheritdoc/>
    protected override bool IsChannelMajor => layout.IsChannelMajor;

    /// <summary>Returns a reader that takes over the stream.</summary>
    /// <param name="stream">The open file, at its start.</param>
    /// <param name="settings">Gives the file's path, and perhaps its number of channels.</param>
    /// <param name="rateHz">Samples a second on each channel.</param>
    /// <param name="uvPerUnit">What a value of 1 in the array is worth, in µV.</param>
    /// <param name="context">Is told if the values have to be rounded.</param>
    public static SampleFile Open(
        FileStream stream,
        FileAcquisition settings,
        double rateHz,
        double uvPerUnit,
        ReadContext context
    )
    {
        var header = NpyHeader.Read(stream, settings.Path);
        var layout = FindLayout(header, settings);

        var isLittleEndianInt16 = header.Type == "i2" && !header.BigEndian;
        var arrayEndsFile = stream.Length == header.DataOffset + (header.Count * header.ItemBytes);
        var isFlatBinary = isLittleEndianInt16 && !layout.IsChannelMajor && arrayEndsFile;
        if (!isFlatBinary)
            return new NpyFile(stream, settings.Path, header, layout, rateHz, uvPerUnit, context);

        // What follows the header needs no conversion, and no first pass to find its range.
        return FlatFile.OfElectrodes(
            stream,
            settings.Path,
            FormatName,
            rateHz,
            layout.ChannelCount,
            uvPerUnit,
            isGrowing: false
        );
    }

    /// <inheritdoc/>
    public override void Dispose() => stream.Dispose();

    /// <inheritdoc/>
    protected override ReadOnlySpan<double> ReadValues(long firstRow, int rowCount)
    {
        var valueCount = rowCount * layout.ChannelCount;
        if (valueBuffer.Length < valueCount)
            valueBuffer = new double[valueCount];
        var values = valueBuffer.AsSpan(0, valueCount);

        if (IsChannelMajor)
        {
            for (var channel = 0; channel < layout.ChannelCount; channel++)
                ReadItems((channel * Rows) + firstRow, values.Slice(channel * rowCount, rowCount));
        }
        else
        {
            ReadItems(firstRow * layout.ChannelCount, values);
        }

        return values;
    }

    private static ArrayLayout FindLayout(NpyHeader header, FileAcquisition settings)
    {
        var dimensions = header.Shape.Length;
        if (dimensions is not (1 or 2))
            throw new InputException(settings.Path, $"the array has {dimensions} dimensions; samples need one or two");

        var firstLength = header.Shape[0];
        var secondLength = dimensions == 2 ? header.Shape[1] : 1;
        var areChannelsFirst = AreChannelsFirst(firstLength, secondLength, settings.Channels);
        var channelCount = RequireChannelCount(settings.Path, areChannelsFirst ? firstLength : secondLength);

        // In NumPy's usual order the first index changes slowest along the file. In Fortran order the last does.
        var channelChangesSlowest = areChannelsFirst != header.FortranOrder;
        return new ArrayLayout(channelCount, IsChannelMajor: channelCount > 1 && channelChangesSlowest);
    }

    /// <summary>The channels are the shorter dimension, unless the user's number of channels names the other.</summary>
    private static bool AreChannelsFirst(long firstLength, long secondLength, int? givenChannelCount)
    {
        if (givenChannelCount == secondLength)
            return false;
        if (givenChannelCount == firstLength)
            return true;
        return firstLength < secondLength;
    }

    private void ReadItems(long firstItem, Span<double> values)
    {
        stream.Position = header.DataOffset + (header.ItemBytes * firstItem);
        Npy.ReadItems(stream, header, values);
    }

    /// <summary>How many channels the array has, and whether each is stored whole before the next.</summary>
    private readonly record struct ArrayLayout(int ChannelCount, bool IsChannelMajor);
}
