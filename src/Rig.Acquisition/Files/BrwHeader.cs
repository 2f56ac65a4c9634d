using System.Text.Json.Nodes;
using PureHDF;
using Rig.Core;

namespace Rig.Acquisition.Files;

/// <summary>What a 3Brain <c>.brw</c> file says about its samples, in the same form for versions 3 and 4.</summary>
/// <param name="DatasetName">The path of the samples within the file.</param>
/// <param name="RateHz">Samples a second on each channel.</param>
/// <param name="MinUv">The voltage that a stored 0 means, in µV.</param>
/// <param name="UvPerStep">What one step of the converter is worth, in µV.</param>
/// <param name="IsInverted">True if the samples were stored with their sign reversed.</param>
/// <param name="ElectrodePositions">Where each stored channel is, measured from the centre of the chip.</param>
/// <param name="Segments">The parts that were recorded without a pause.</param>
internal sealed record BrwHeader(
    string DatasetName,
    double RateHz,
    double MinUv,
    double UvPerStep,
    bool IsInverted,
    IReadOnlyList<PointUm> ElectrodePositions,
    FileSegment[] Segments
)
{
    /// <summary>A chip is a square grid of 64 × 64 electrodes.</summary>
    private const int ElectrodesPerSide = 64;

    // The distance between neighbouring electrodes depends on the model of chip.
    private const double StimuloPitchUm = 81;
    private const double AccuraAndCorePlatePitchUm = 60;
    private const double DefaultPitchUm = 42;

    /// <summary>True if the file has the group in which version 3 describes the recording.</summary>
    public static bool IsVersion3(Hdf5Reader file) => file.Root.LinkExists("3BRecInfo");

    /// <summary>True for a group such as <c>Well_A1</c>, in which version 4 keeps the data of one chip.</summary>
    public static bool IsWell(IH5Object child) => child.Name.StartsWith("Well_", StringComparison.Ordinal);

    /// <summary>Reads the header of either version. Of a plate with several wells, it describes the first.</summary>
    /// <exception cref="InputException">The samples are compressed or absent, or a setting is missing.</exception>
    public static BrwHeader Read(Hdf5Reader file, ReadContext context) =>
        IsVersion3(file) ? ReadVersion3(file) : ReadVersion4(file, context);

    private static BrwHeader ReadVersion3(Hdf5Reader file)
    {
        const string SamplesName = "/3BData/Raw";
        if (!file.Root.LinkExists(SamplesName))
        {
            throw new InputException(
                file.FilePath,
                "it has no uncompressed samples (3BData/Raw); export it from BrainWave as raw data"
            );
        }

        var electrodes = file.ReadRecordTable("/3BRecInfo/3BMeaStreams/Raw/Chs");
        var rateHz = ReadVariable("SamplingRate");
        var minUv = ReadVariable("MinVolt");
        var maxUv = ReadVariable("MaxVolt");
        var levelCount = Math.Pow(2, ReadVariable("BitDepth"));
        return new BrwHeader(
            SamplesName,
            rateHz,
            minUv,
            UvPerStep: (maxUv - minUv) / levelCount,
            IsInverted: ReadVariable("SignalInversion") < 0,
            ElectrodePositions: [.. electrodes.Select(Version3Position)],
            Segments: [new FileSegment(EndRow: (long)ReadVariable("NRecFrames"), SampleOffset: 0)]
        );

        double ReadVariable(string name) => file.ReadNumberTable($"/3BRecInfo/3BRecVars/{name}")[0];
    }

    private static BrwHeader ReadVersion4(Hdf5Reader file, ReadContext context)
    {
        var wellName = ChooseWell(file, context);
        var hasInfoOnly = !file.Root.LinkExists("ExperimentSettings") && file.Root.LinkExists("ExperimentInfo");
        var settingsName = hasInfoOnly ? "ExperimentInfo" : "ExperimentSettings";
        var settingsText = file.GetDataset($"/{settingsName}").Read<string[]>()[0];
        var settings = JsonNode.Parse(settingsText.TrimEnd('\0'));
        if (hasInfoOnly)
        {
            settings = WithEarlierNames(settings?["SignalConverter"]);
            context.Tell($"{file.FilePath} is from BrainWave 6, so its pitch is taken as {DefaultPitchUm} µm.");
        }

        var rateHz = Setting("TimeConverter", "FrameRate");
        var minUv = Setting("ValueConverter", "MinAnalogValue");
        var scale = Setting("ValueConverter", "ScaleFactor");
        var maxUv = Setting("ValueConverter", "MaxAnalogValue");
        var maxLevel = Setting("ValueConverter", "MaxDigitalValue");
        var minLevel = Setting("ValueConverter", "MinDigitalValue");

        var pitchUm = PitchUmOf(model: $"{settings?["MeaPlate"]?["Model"]}");
        var electrodeIndices = file.ReadNumberTable($"/{wellName}/StoredChIdxs");
        return new BrwHeader(
            DatasetName: $"/{wellName}/Raw",
            rateHz,
            minUv,
            UvPerStep: scale * (maxUv - minUv) / (maxLevel - minLevel),
            IsInverted: false,
            ElectrodePositions: [.. electrodeIndices.Select(index => Version4Position((int)index, pitchUm))],
            Segments: ReadVersion4Segments(file)
        );

        double Setting(string table, string key)
        {
            var value = (double?)settings?[table]?[key];
            return value ?? throw new InputException(file.FilePath, $"{settingsName} has no {table}.{key}");
        }
    }

    /// <summary>BrainWave 6 keeps the same numbers under other names, and has no scale factor.</summary>
    private static JsonObject WithEarlierNames(JsonNode? converter)
    {
        double? Level(string key) => (double?)converter?["DigitalToAnalogConverter"]?[key];
        var rateHz = (double?)converter?["SampleToTimeConverter"]?["FrameRateHertz"];
        return new JsonObject
        {
            ["TimeConverter"] = new JsonObject { ["FrameRate"] = rateHz },
            ["ValueConverter"] = new JsonObject
            {
                ["MinAnalogValue"] = Level("MinAnalogValueMicroVolt"),
                ["MaxAnalogValue"] = Level("MaxAnalogValueMicroVolt"),
                ["MinDigitalValue"] = Level("MinDigitalValue"),
                ["MaxDigitalValue"] = Level("MaxDigitalValue"),
                ["ScaleFactor"] = 1.0,
            },
        };
    }

    /// <summary>Returns the name of the first well, which must hold uncompressed samples.</summary>
    private static string ChooseWell(Hdf5Reader file, ReadContext context)
    {
        var groups = file.Root.Children().OfType<IH5Group>();
        var wells = groups.Where(group => IsWell(group)).OrderBy(group => group.Name, StringComparer.Ordinal).ToList();
        var well = wells[0];
        if (!well.LinkExists("Raw"))
        {
            // Compressed samples have a name such as EventsBasedSparseRaw.
            var names = well.Children().Select(child => child.Name);
            var compression = names.FirstOrDefault(name => name.EndsWith("Raw", StringComparison.Ordinal));
            var problem = compression is null
                ? "has no samples"
                : $"is compressed as {compression}, which Rig does not read";
            throw new InputException(
                file.FilePath,
                $"{well.Name} {problem}; export it from BrainWave as uncompressed raw data"
            );
        }

        if (wells.Count > 1)
            context.Tell($"{file.FilePath} has {wells.Count} wells; only {well.Name} is read.");
        return well.Name;
    }

    private static FileSegment[] ReadVersion4Segments(Hdf5Reader file)
    {
        // The table of contents has two sample numbers for each segment: its first, and the one after its last.
        const int NumbersPerSegment = 2;
        var contents = file.ReadNumberTable("/TOC");
        var fileStartNumber = contents[0];

        var segments = new List<FileSegment>();
        long rowsSoFar = 0;
        foreach (var entry in contents.Chunk(NumbersPerSegment))
        {
            var startNumber = entry[0];
            var endNumber = entry[1];

            var sampleOffset = (long)(startNumber - fileStartNumber) - rowsSoFar;
            rowsSoFar += (long)(endNumber - startNumber);
            segments.Add(new FileSegment(EndRow: rowsSoFar, sampleOffset));
        }

        return [.. segments];
    }

    private static double PitchUmOf(string model)
    {
        if (ModelIs("Stimulo"))
            return StimuloPitchUm;
        if (ModelIs("Accura") || ModelIs("CorePlate"))
            return AccuraAndCorePlatePitchUm;
        return DefaultPitchUm;

        bool ModelIs(string name) => model.Contains(name, StringComparison.OrdinalIgnoreCase);
    }

    /// <summary>Version 3 gives an electrode's row and column, counted from 1.</summary>
    private static PointUm Version3Position(Dictionary<string, object> electrode)
    {
        var row = Convert.ToInt32(electrode["Row"], provider: null) - 1;
        var column = Convert.ToInt32(electrode["Col"], provider: null) - 1;
        return GridPosition(row, column, DefaultPitchUm);
    }

    /// <summary>
    /// Version 4 numbers the electrodes from 0, row by row. The row starts again after each whole chip.
    /// </summary>
    private static PointUm Version4Position(int index, double pitchUm)
    {
        var row = (index / ElectrodesPerSide) % ElectrodesPerSide;
        var column = index % ElectrodesPerSide;
        return GridPosition(row, column, pitchUm);
    }

    /// <summary>Row 0 is at the top of the chip, and Rig's y points up.</summary>
    private static PointUm GridPosition(int row, int column, double pitchUm)
    {
        const double Centre = (ElectrodesPerSide - 1) / 2.0;
        return new PointUm((column - Centre) * pitchUm, (Centre - row) * pitchUm);
    }
}
