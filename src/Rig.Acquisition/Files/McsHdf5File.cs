using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;
using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Acquisition.Files;

/// <summary>Reads the first electrode stream of a Multi Channel Systems HDF5 file.</summary>
/// <remarks>
/// A stream is a group of three datasets. <c>ChannelData</c> holds the values as [channel, sample], <c>InfoChannel</c>
/// has a record that describes each channel, and <c>ChannelDataTimeStamps</c> lists the segments that were recorded. A
/// pause between two segments becomes a gap in the sample indices.
/// </remarks>
internal sealed class McsHdf5File : RescaledSampleFile
{
    private const double MicrosecondsPerSecond = 1e6;

    private readonly Hdf5Reader file;
    private readonly NativeDataset channelData;

    /// <summary>For each channel, the stored value that means 0 V.</summary>
    private readonly double[] zeroLevels;

    private double[] valueBuffer = [];

    /// <summary>Takes over an open file, and reads all its samples once to find their range.</summary>
    public McsHdf5File(Hdf5Reader file, ReadContext context)
        : base(file.FilePath, "Multi Channel Systems HDF5")
    {
        this.file = file;
        IsLabelled = true;

        var streamPath = ChooseElectrodeStream(context);
        channelData = file.GetDataset($"{streamPath}/ChannelData");
        var infos = ReadChannelInfos(streamPath);
        zeroLevels = [.. infos.Select(info => info.ZeroLevel)];

        var sampleIntervalUs = infos[0].SampleIntervalUs;
        RateHz = MicrosecondsPerSecond / sampleIntervalUs;
        Rows = checked((long)channelData.Space.Dimensions[1]);
        if (channelData.Layout.Class == H5DataLayoutClass.Chunked)
            RowsPerChunk = (long)channelData.Layout.Chunks[1];
        Segments = ReadSegments(streamPath, sampleIntervalUs);

        UnitsPerStep = FindUnitsPerStep(infos.Length, infos[0].UvPerUnit, context);
        Channels = [.. infos.Select(ToChannel)];
    }

    /// <inheritdoc/>
    public override long Rows { get; }

    /// <inheritdoc/>
    protected override bool IsChannelMajor => true;

    /// <summary>True if the HDF5 file says that Multi Channel Systems' software wrote it.</summary>
    public static bool Recognises(Hdf5Reader file) => file.Root.AttributeExists("McsHdf5ProtocolType");

    /// <inheritdoc/>
    public override void Dispose() => file.Dispose();

    /// <inheritdoc/>
    protected override ReadOnlySpan<double> ReadValues(long firstRow, int rowCount)
    {
        var channelCount = zeroLevels.Length;
        var valueCount = rowCount * channelCount;
        if (valueBuffer.Length < valueCount)
            valueBuffer = new double[valueCount];
        var values = valueBuffer.AsSpan(0, valueCount);

        var selection = new HyperslabSelection(
            rank: 2,
            starts: [0, (ulong)firstRow],
            blocks: [(ulong)channelCount, (ulong)rowCount]
        );
        file.ReadAsDoubles(channelData, selection, values);

        for (var channel = 0; channel < channelCount; channel++)
        {
            var zeroLevel = zeroLevels[channel];
            foreach (ref var value in values.Slice(channel * rowCount, rowCount))
                value -= zeroLevel;
        }

        return values;
    }

    /// <summary>Shorter names come first, so that <c>Stream_2</c> is before <c>Stream_10</c>.</summary>
    private static IEnumerable<IH5Object> ChildrenInNumericOrder(IH5Group group) =>
        group.Children().OrderBy(child => child.Name.Length).ThenBy(child => child.Name, StringComparer.Ordinal);

    /// <summary>Returns the path, within the file, of the first stream of electrodes.</summary>
    private string ChooseElectrodeStream(ReadContext context)
    {
        var streamPaths = new List<string>();
        var recordings = ChildrenInNumericOrder(file.Root.Group("Data")).OfType<IH5Group>();
        foreach (var recording in recordings)
        {
            if (!recording.LinkExists("AnalogStream"))
                continue;

            foreach (var stream in ChildrenInNumericOrder(recording.Group("AnalogStream")))
            {
                if (Hdf5Reader.ReadTextAttribute(stream, "DataSubType") == "Electrode")
                    streamPaths.Add($"/Data/{recording.Name}/AnalogStream/{stream.Name}");
            }
        }

        if (streamPaths.Count == 0)
            throw new InputException(FilePath, "it has no analog stream of electrodes; export the raw data too");
        if (streamPaths.Count > 1)
            context.Tell($"{FilePath} has {streamPaths.Count} electrode streams; only {streamPaths[0]} is read.");
        return streamPaths[0];
    }

    /// <summary>Returns the description of each channel, in the order of the channels in <c>ChannelData</c>.</summary>
    private ChannelInfo[] ReadChannelInfos(string streamPath)
    {
        var records = file.ReadRecordTable($"{streamPath}/InfoChannel");
        var infos = records.Select(record => new ChannelInfo(record)).OrderBy(info => info.Index).ToArray();
        if (!DescribesEveryChannel(infos))
            throw new InputException(
                FilePath,
                $"InfoChannel does not describe each row of ChannelData in {streamPath}"
            );

        var sampleIntervalUs = infos[0].SampleIntervalUs;
        if (infos.Any(info => info.SampleIntervalUs != sampleIntervalUs || info.Unit != "V"))
        {
            throw new InputException(
                FilePath,
                $"the channels of {streamPath} must all be in V and share one sample rate"
            );
        }

        return infos;
    }

    private bool DescribesEveryChannel(ChannelInfo[] sortedInfos)
    {
        var dimensions = channelData.Space.Dimensions;
        if (dimensions.Length != 2)
            return false;

        var channelCount = RequireChannelCount(FilePath, dimensions[0]);
        if (sortedInfos.Length != channelCount)
            return false;

        return Enumerable.Range(0, channelCount).All(channel => sortedInfos[channel].Index == channel);
    }

    private FileSegment[] ReadSegments(string streamPath, double sampleIntervalUs)
    {
        // Each segment has three numbers: the time of its start in µs, its first row and its last row.
        const int NumbersPerSegment = 3;
        var timeStamps = file.ReadNumberTable($"{streamPath}/ChannelDataTimeStamps");
        var fileStartUs = timeStamps[0];

        var segments = new List<FileSegment>();
        foreach (var stamp in timeStamps.Chunk(NumbersPerSegment))
        {
            var startUs = stamp[0];
            var firstRow = stamp[1];
            var lastRow = stamp[2];

            var firstSample = (startUs - fileStartUs) / sampleIntervalUs;
            var sampleOffset = (long)Math.Round(firstSample - firstRow);
            segments.Add(new FileSegment(EndRow: (long)lastRow + 1, sampleOffset));
        }

        var rowsCovered = segments[^1].EndRow;
        if (rowsCovered != Rows)
        {
            throw new InputException(
                FilePath,
                $"its time stamps cover {rowsCovered:N0} samples, and its data has {Rows:N0}"
            );
        }

        return [.. segments];
    }

    private Channel ToChannel(ChannelInfo info) =>
        new(info.Label, ChannelRole.Electrode, UnitsPerStep * info.UvPerUnit, "uV");

    /// <summary>One record of <c>InfoChannel</c>.</summary>
    private sealed class ChannelInfo(Dictionary<string, object> fields)
    {
        /// <summary>A volt is 10^6 µV.</summary>
        private const int VoltsToUvExponent = 6;

        /// <summary>The channel's place along the first dimension of <c>ChannelData</c>.</summary>
        public double Index => NumberIn("RowIndex");

        /// <summary>The electrode's name on the array, such as "47".</summary>
        public string Label => $"{fields["Label"]}".Trim();

        /// <summary>The physical unit in which the gain is given.</summary>
        public string Unit => $"{fields["Unit"]}";

        /// <summary>The time from one sample to the next, in µs.</summary>
        public double SampleIntervalUs => NumberIn("Tick");

        /// <summary>The stored value that means 0 V.</summary>
        public double ZeroLevel => NumberIn("ADZero");

        /// <summary>
        /// What a stored 1 is worth in µV. The file gives it as ConversionFactor × 10^Exponent volts.
        /// </summary>
        public double UvPerUnit =>
            NumberIn("ConversionFactor") * Math.Pow(10, NumberIn("Exponent") + VoltsToUvExponent);

        private double NumberIn(string name) => Convert.ToDouble(fields[name], provider: null);
    }
}
