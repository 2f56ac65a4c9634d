using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;
using Rig.Core;

namespace Rig.Acquisition.Files;

/// <summary>Reads uncompressed 3Brain raw data, in version 3 or 4 of BrainWave's <c>.brw</c> format.</summary>
/// <remarks>
/// Both versions are HDF5 files of unsigned 16-bit samples, stored either as [sample, channel] or as one long list in
/// the same order. They differ in how they describe the samples, which <see cref="BrwHeader"/> deals with.
/// </remarks>
internal sealed class BrwFile : BufferedSampleFile
{
    /// <summary>A sample within this many steps of the end of the converter's range counts as saturated.</summary>
    private const int SaturationMarginSteps = 2;

    private readonly Hdf5Reader file;
    private readonly NativeDataset dataset;
    private readonly int zeroLevel;
    private readonly bool isInverted;

    /// <summary>Takes over an open file, and checks that it holds all the samples that it claims.</summary>
    public BrwFile(Hdf5Reader file, ReadContext context)
        : base(file.FilePath, "3Brain .brw")
    {
        this.file = file;
        var header = BrwHeader.Read(file, context);
        var channelCount = RequireChannelCount(FilePath, header.ElectrodePositions.Count);
        RateHz = header.RateHz;
        Segments = header.Segments;
        Channels = NumberedElectrodes(channelCount, header.UvPerStep);
        ElectrodePositions = header.ElectrodePositions;
        isInverted = header.IsInverted;

        dataset = file.GetDataset(header.DatasetName);
        RequireAllSamples(header.DatasetName);
        RowsPerChunk = FindRowsPerChunk();

        zeroLevel = FindZeroLevel(header);
        if (zeroLevel < short.MaxValue)
            SaturationSteps = Math.Max(1, zeroLevel - SaturationMarginSteps);
    }

    /// <inheritdoc/>
    public override long Rows => Segments[^1].EndRow;

    private bool IsOneDimensional => dataset.Space.Rank == 1;

    /// <summary>True if the HDF5 file has the groups of either version of the format.</summary>
    public static bool Recognises(Hdf5Reader file) =>
        BrwHeader.IsVersion3(file) || file.Root.Children().Any(BrwHeader.IsWell);

    /// <inheritdoc/>
    public override void Dispose() => file.Dispose();

    /// <inheritdoc/>
    protected override void Decode(long firstRow, Span<short> samples)
    {
        var selection = SelectRows((ulong)firstRow, valueCount: (ulong)samples.Length);
        file.ReadAsStored(dataset, selection, samples);
        if (!UnsignedSamples.TrySubtractZeroLevel(samples, zeroLevel))
            throw new InputException(FilePath, $"samples near {firstRow:N0} lie outside the converter's range");

        if (isInverted)
        {
            // The negative of −32768 does not fit into int16.
            foreach (ref var sample in samples)
                sample = (short)Math.Min(short.MaxValue, -sample);
        }
    }

    private HyperslabSelection SelectRows(ulong firstRow, ulong valueCount)
    {
        var channelCount = (ulong)Channels.Count;
        if (IsOneDimensional)
            return new HyperslabSelection(start: firstRow * channelCount, block: valueCount);

        var rowCount = valueCount / channelCount;
        return new HyperslabSelection(rank: 2, starts: [firstRow, 0], blocks: [rowCount, channelCount]);
    }

    private void RequireAllSamples(string datasetName)
    {
        var dimensions = dataset.Space.Dimensions;
        var is16Bit = dataset.Type.Class == H5DataTypeClass.FixedPoint && dataset.Type.Size == sizeof(short);
        if (!is16Bit || dimensions.Length is not (1 or 2))
            throw new InputException(FilePath, $"{datasetName} does not hold 16-bit samples");

        // Counted as doubles, which the sizes in a damaged file cannot overflow.
        var storedValues = dimensions.Aggregate(1.0, (product, length) => product * length);
        if (storedValues < (double)Rows * Channels.Count)
        {
            var storedRows = Math.Floor(storedValues / Channels.Count);
            throw new InputException(
                FilePath,
                $"the recording is cut short: it has {storedRows:N0} of {Rows:N0} samples"
            );
        }
    }

    private long FindRowsPerChunk()
    {
        if (dataset.Layout.Class != H5DataLayoutClass.Chunked)
            return 1;

        var chunkLength = (long)dataset.Layout.Chunks[0];
        var rows = IsOneDimensional ? chunkLength / Channels.Count : chunkLength;
        return Math.Max(1, rows);
    }

    /// <summary>Returns the stored value that is nearest to 0 V.</summary>
    private int FindZeroLevel(BrwHeader header)
    {
        var level = Math.Round(-header.MinUv / header.UvPerStep);
        if (level is not (>= 1 and <= ushort.MaxValue))
            throw new InputException(FilePath, "its range of voltages does not include 0");
        return (int)level;
    }
}
