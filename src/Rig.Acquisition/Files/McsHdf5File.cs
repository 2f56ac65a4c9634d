using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;
using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Acquisition.Files;

/// <summary>The electrode stream of a Multi Channel Systems HDF5 file. A pause between its segments is a gap.</summary>
internal sealed class McsHdf5File : SlabFile
{
    private readonly Hdf5 file;
    private readonly NativeDataset data;
    private readonly double[] zeros;
    private readonly double step;
    private double[] values = [];

    public McsHdf5File(Hdf5 file, FileListener listener)
        : base(file.Path, "Multi Channel Systems HDF5")
    {
        (this.file, IsLabelled) = (file, true);
        var stream = ElectrodeStream(listener);
        data = file.Dataset($"{stream}/ChannelData");
        var infos = file.Records($"{stream}/InfoChannel").OrderBy(info => Number(info, "RowIndex")).ToArray();
        if (
            data.Space.Dimensions is not [var channels, var rows]
            || RequireChannels(Path, channels) != infos.Length
            || infos.Where((info, row) => Number(info, "RowIndex") != row).Any()
        )
            throw new InputException(Path, $"InfoChannel does not describe each row of ChannelData in {stream}");
        var tickUs = Number(infos[0], "Tick");
        if (infos.Any(info => Number(info, "Tick") != tickUs || $"{info["Unit"]}" != "V"))
            throw new InputException(Path, $"the channels of {stream} must all be in V and share one sample rate");
        (Rows, RateHz) = (checked((long)rows), 1e6 / tickUs);
        ChunkRows = data.Layout.Class == H5DataLayoutClass.Chunked ? (long)data.Layout.Chunks[1] : 1;
        zeros = [.. infos.Select(info => Number(info, "ADZero"))];
        Segments = ToSegments(file.Numbers($"{stream}/ChannelDataTimeStamps"), tickUs);
        step = FindStep(infos.Length, ReadValues, UvPerUnit(infos[0]), listener);
        Channels =
        [
            .. infos.Select(info => new Channel(
                $"{info["Label"]}".Trim(),
                ChannelRole.Electrode,
                step * UvPerUnit(info),
                "uV"
            )),
        ];
    }

    public override long Rows { get; }

    public override void Dispose() => file.Dispose();

    protected override void Decode(long row, Span<short> samples) =>
        ToSteps(ReadValues(row, samples.Length / zeros.Length).Span, channelMajor: true, step, samples);

    private static double Number(Dictionary<string, object> info, string field) => Convert.ToDouble(info[field], null);

    private static double UvPerUnit(Dictionary<string, object> info) =>
        Number(info, "ConversionFactor") * Math.Pow(10, Number(info, "Exponent") + 6);

    private string ElectrodeStream(FileListener listener)
    {
        static IEnumerable<IH5Object> InOrder(IH5Group group) =>
            group.Children().OrderBy(child => child.Name.Length).ThenBy(child => child.Name, StringComparer.Ordinal);
        var streams = (
            from recording in InOrder(file.Root.Group("Data")).OfType<IH5Group>()
            where recording.LinkExists("AnalogStream")
            from stream in InOrder(recording.Group("AnalogStream"))
            where Hdf5.Text(stream, "DataSubType") == "Electrode"
            select $"/Data/{recording.Name}/AnalogStream/{stream.Name}"
        ).ToList();
        if (streams.Count > 1)
            listener.Tell($"{Path} has {streams.Count} electrode streams; only {streams[0]} is read.");
        return streams.FirstOrDefault()
            ?? throw new InputException(Path, "it has no analog stream of electrodes; export the raw data too");
    }

    /// <param name="stamps">For each segment: its start in µs, its first column and its last.</param>
    private (long EndRow, long Shift)[] ToSegments(double[] stamps, double tickUs)
    {
        var found = stamps
            .Chunk(3)
            .Select(stamp =>
                (EndRow: (long)stamp[2] + 1, Shift: (long)Math.Round(((stamp[0] - stamps[0]) / tickUs) - stamp[1]))
            );
        return found.Last().EndRow == Rows
            ? [.. found]
            : throw new InputException(
                Path,
                $"its time stamps cover {found.Last().EndRow:N0} samples, and its data has {Rows:N0}"
            );
    }

    private ReadOnlyMemory<double> ReadValues(long row, int rows)
    {
        if (values.Length < rows * zeros.Length)
            values = new double[rows * zeros.Length];
        file.Read(
            data,
            new HyperslabSelection(2, [0, (ulong)row], [(ulong)zeros.Length, (ulong)rows]),
            values.AsSpan(0, rows * zeros.Length)
        );
        for (var channel = 0; channel < zeros.Length; channel++)
        {
            foreach (ref var value in values.AsSpan(channel * rows, rows))
                value -= zeros[channel];
        }
        return values.AsMemory(0, rows * zeros.Length);
    }
}
