using System.Text.Json.Nodes;
using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;
using Rig.Core;

namespace Rig.Acquisition.Files;

/// <summary>Uncompressed 3Brain raw data, of BrainWave's file version 3 or 4.</summary>
internal sealed class BrwFile : SlabFile
{
    private const int Side = 64;
    private const double DefaultPitchUm = 42;
    private readonly Hdf5 file;
    private readonly NativeDataset data;
    private readonly int zero;
    private readonly bool inverted;

    public BrwFile(Hdf5 file, FileListener listener)
        : base(file.Path, "3Brain .brw")
    {
        this.file = file;
        var header = file.Root.LinkExists("3BRecInfo") ? Version3() : Version4(listener);
        var channels = RequireChannels(Path, header.Grid.Length);
        (data, RateHz, inverted, Segments) = (
            file.Dataset(header.Data),
            header.RateHz,
            header.Inverted,
            header.Segments
        );
        var stored = data.Space.Dimensions.Aggregate(1.0, (product, side) => product * side);
        if (
            data.Type is not { Class: H5DataTypeClass.FixedPoint, Size: 2 }
            || data.Space.Dimensions is not ([_] or [_, _])
        )
            throw new InputException(Path, $"{header.Data} does not hold 16-bit samples");
        if (stored < (double)Rows * channels)
            throw new InputException(
                Path,
                $"the recording is cut short: it has {Math.Floor(stored / channels):N0} of {Rows:N0} samples"
            );
        if (Math.Round(-header.LeastUv / header.UvPerStep) is not (>= 1 and <= ushort.MaxValue and var zeroSteps))
            throw new InputException(Path, "its range of voltages does not include 0");
        zero = (int)zeroSteps;
        SaturationSteps = zero < short.MaxValue ? Math.Max(1, zero - 2) : null;
        ChunkRows =
            data.Layout.Class != H5DataLayoutClass.Chunked
                ? 1
                : Math.Max(1, (long)data.Layout.Chunks[0] / (data.Space.Rank == 1 ? channels : 1));
        Channels = Electrodes(channels, header.UvPerStep);
        const double Middle = (Side - 1) / 2.0;
        Positions =
        [
            .. header.Grid.Select(place => new PointUm(
                (place.Column - Middle) * header.PitchUm,
                (Middle - place.Row) * header.PitchUm
            )),
        ];
    }

    public override long Rows => Segments[^1].EndRow;

    public override void Dispose() => file.Dispose();

    protected override void Decode(long row, Span<short> samples)
    {
        var channels = (ulong)Channels.Count;
        file.ReadStored(
            data,
            data.Space.Rank == 1
                ? new HyperslabSelection((ulong)row * channels, (ulong)samples.Length)
                : new HyperslabSelection(2, [(ulong)row, 0], [(ulong)samples.Length / channels, channels]),
            samples
        );
        if (!FlatFile.SubtractZero(samples, zero))
            throw new InputException(Path, $"samples near {row:N0} lie outside the converter's range");
        for (var i = 0; inverted && i < samples.Length; i++)
            samples[i] = (short)Math.Min(short.MaxValue, -samples[i]);
    }

    private Header Version3()
    {
        double Variable(string name) => file.Numbers($"/3BRecInfo/3BRecVars/{name}")[0];
        if (!file.Root.LinkExists("/3BData/Raw"))
            throw new InputException(
                Path,
                "it has no uncompressed samples (3BData/Raw); export it from BrainWave as raw data"
            );
        var grid = file.Records("/3BRecInfo/3BMeaStreams/Raw/Chs")
            .Select(place => (Convert.ToInt32(place["Row"], null) - 1, Convert.ToInt32(place["Col"], null) - 1));
        return new Header(
            "/3BData/Raw",
            Variable("SamplingRate"),
            Variable("MinVolt"),
            (Variable("MaxVolt") - Variable("MinVolt")) / Math.Pow(2, Variable("BitDepth")),
            Variable("SignalInversion") < 0,
            [.. grid],
            DefaultPitchUm,
            [((long)Variable("NRecFrames"), 0)]
        );
    }

    private Header Version4(FileListener listener)
    {
        var wells = file
            .Root.Children()
            .OfType<IH5Group>()
            .Where(child => child.Name.StartsWith("Well_", StringComparison.Ordinal))
            .OrderBy(child => child.Name, StringComparer.Ordinal)
            .ToList();
        var well = wells[0];
        if (!well.LinkExists("Raw"))
        {
            var kind = well.Children()
                .Select(child => child.Name)
                .FirstOrDefault(name => name.EndsWith("Raw", StringComparison.Ordinal));
            throw new InputException(
                Path,
                $"{well.Name} {(kind is null ? "has no samples" : $"is compressed as {kind}, which Rig does not read")}; "
                    + "export it from BrainWave as uncompressed raw data"
            );
        }
        if (wells.Count > 1)
            listener.Tell($"{Path} has {wells.Count} wells; only {well.Name} is read.");
        var settings = JsonNode.Parse(file.Dataset("/ExperimentSettings").Read<string[]>()[0].TrimEnd('\0'));
        double Setting(string table, string key) =>
            (double?)settings?[table]?[key]
            ?? throw new InputException(Path, $"ExperimentSettings has no {table}.{key}");
        double Value(string key) => Setting("ValueConverter", key);
        var model = $"{settings?["MeaPlate"]?["Model"]}";
        bool Is(string name) => model.Contains(name, StringComparison.OrdinalIgnoreCase);
        return new Header(
            $"/{well.Name}/Raw",
            Setting("TimeConverter", "FrameRate"),
            Value("MinAnalogValue"),
            Value("ScaleFactor")
                * (Value("MaxAnalogValue") - Value("MinAnalogValue"))
                / (Value("MaxDigitalValue") - Value("MinDigitalValue")),
            false,
            [
                .. file.Numbers($"/{well.Name}/StoredChIdxs")
                    .Select(index => ((int)index / Side % Side, (int)index % Side)),
            ],
            Is("Stimulo") ? 81
                : Is("Accura") || Is("CorePlate") ? 60
                : DefaultPitchUm,
            ToSegments(file.Numbers("/TOC"))
        );
    }

    /// <param name="ranges">The first frame and the end frame of each stored chunk.</param>
    private static (long EndRow, long Shift)[] ToSegments(double[] ranges)
    {
        var (found, rows) = (new List<(long, long)>(), 0L);
        foreach (var range in ranges.Chunk(2))
        {
            var shift = (long)(range[0] - ranges[0]) - rows;
            found.Add((rows += (long)(range[1] - range[0]), shift));
        }
        return [.. found];
    }

    private sealed record Header(
        string Data,
        double RateHz,
        double LeastUv,
        double UvPerStep,
        bool Inverted,
        (int Row, int Column)[] Grid,
        double PitchUm,
        (long EndRow, long Shift)[] Segments
    );
}
