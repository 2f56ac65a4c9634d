using Rig.Core;
using Rig.Core.Files;

namespace Rig.Acquisition.Files;

/// <summary>A NumPy array of one channel, or of samples × channels either way round.</summary>
internal sealed class NpyFile : SlabFile
{
    public const string Name = "NumPy";
    private readonly FileStream stream;
    private readonly NpyHeader header;
    private readonly int channels;
    private readonly bool channelMajor;
    private readonly double step;
    private double[] values = [];

    private NpyFile(
        FileStream stream,
        FileAcquisition file,
        NpyHeader header,
        int channels,
        bool channelMajor,
        FileListener listener
    )
        : base(file.Path, Name)
    {
        (this.stream, this.header, this.channels, this.channelMajor) = (stream, header, channels, channelMajor);
        (Rows, RateHz) = (header.Count / channels, file.SampleRateHz!.Value);
        step = FindStep(channels, ReadValues, file.UvPerStep ?? 1, listener);
        Channels = Electrodes(channels, step * (file.UvPerStep ?? 1));
    }

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public override long Rows { get; }

    public static SampleFile Open(FileStream stream, FileAcquisition file, FileListener listener)
    {
        var header = NpyHeader.Read(stream, file.Path);
        var (first, second) = header.Shape switch
        {
            [var length] => (length, 1),
            [var rows, var columns] => (rows, columns),
            _ => throw new InputException(
                file.Path,
                $"the array has {header.Shape.Length} dimensions; samples need one or two"
            ),
        };
        var channelsFirst =
            first != second
            && (file.Channels is { } given && (given == first || given == second) ? given == first : first < second);
        var channels = RequireChannels(file.Path, channelsFirst ? first : second);
        var channelMajor = channels > 1 && channelsFirst != header.FortranOrder;
        var exact = stream.Length == header.DataOffset + (header.Count * header.ItemBytes);
        return header is { Type: "i2", BigEndian: false } && !channelMajor && exact
            ? FlatFile.Headerless(
                stream,
                file.Path,
                Name,
                file.SampleRateHz!.Value,
                channels,
                file.UvPerStep ?? 1,
                growing: false
            )
            : new NpyFile(stream, file, header, channels, channelMajor, listener);
    }

    public override void Dispose() => stream.Dispose();

    protected override void Decode(long row, Span<short> samples) =>
        ToSteps(ReadValues(row, samples.Length / channels).Span, channelMajor, step, samples);

    private ReadOnlyMemory<double> ReadValues(long row, int rows)
    {
        if (values.Length < rows * channels)
            values = new double[rows * channels];
        var (lanes, length) = channelMajor ? (channels, rows) : (1, rows * channels);
        for (var lane = 0; lane < lanes; lane++)
        {
            stream.Position =
                header.DataOffset + (header.ItemBytes * (channelMajor ? (lane * Rows) + row : row * channels));
            Npy.ReadItems(stream, header, values.AsSpan(lane * length, length));
        }
        return values.AsMemory(0, rows * channels);
    }
}
