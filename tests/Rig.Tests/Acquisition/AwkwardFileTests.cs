using PureHDF;
using Rig.Acquisition.Files;
using Rig.Core.Devices;
using Rig.Core.Files;

namespace Rig.Tests.Acquisition;

/// <summary>Files of samples as other programs really leave them.</summary>
public sealed class AwkwardFileTests : IDisposable
{
    private const int Rows = 400;
    private const string Stream = "oe/continuous/Board-100.data";

    private readonly TempFolder folder = new();
    private readonly List<string> told = [];

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(Rows - 30, Rows - 30)]
    [InlineData(Rows + 2, Rows)]
    public void OpenEphys_WithMoreOrFewerNumbersThanSamples_ReadsTheShorterAndSaysSo(int numbers, int expectedRows)
    {
        var rows = Read(WriteOpenEphys(Enumerable.Range(5000, numbers)));

        Assert.Equal(Enumerable.Range(0, expectedRows), rows.Select(row => (int)row.Values[0]));
        Assert.Contains(told, line => line.Contains($"only the first {expectedRows} are read"));
    }

    [Fact]
    public void OpenEphys_WithStaleNumbersAtItsStart_PutsThoseSamplesJustBeforeTheRest()
    {
        var rows = Read(WriteOpenEphys([.. Enumerable.Range(90_000, 64), .. Enumerable.Range(0, Rows - 64)]));

        Assert.Equal(Enumerable.Range(0, Rows), rows.Select(row => (int)row.Sample));
        Assert.Contains(told, line => line.Contains("jumps back after its first 64 samples"));
    }

    [Fact]
    public void OpenEphys_WithEventsOfAPlugin_HasThemOnItsDigitalChannel()
    {
        Npy.Write<short>(folder["oe/events/Network-108.data/TTL/states.npy"], [2, -2], 2);
        Npy.Write<long>(folder["oe/events/Network-108.data/TTL/sample_numbers.npy"], [100, 150], 2);

        var rows = Read(WriteOpenEphys(Enumerable.Range(0, Rows)));

        Assert.Equal(Enumerable.Range(100, 50), rows.Where(row => row.Values[^1] == 2).Select(row => (int)row.Sample));
    }

    [Theory]
    [InlineData(32_768, true)]
    [InlineData(0, false)]
    public void FlatBinary_ThatIsUnsigned_IsSaidToLookSo(int zero, bool isUnsigned)
    {
        var values = Enumerable.Range(0, Rows).Select(row => (ushort)(zero + (row % 41) - 20));
        var path = folder.Write("flat.bin", [.. values.SelectMany(BitConverter.GetBytes)]);

        Read(
            new FileAcquisition
            {
                Path = path,
                SampleRateHz = 10_000,
                Channels = 2,
            }
        );

        Assert.Equal(isUnsigned, told.Exists(line => line.Contains("look unsigned")));
    }

    [Fact]
    public void Npy_InVolts_NamesTheGainToGive()
    {
        Npy.Write<double>(
            folder["volts.npy"],
            [.. Enumerable.Range(0, Rows).Select(row => 1e-5 * Math.Sin(row))],
            Rows / 2,
            2
        );

        var result = RigCli.Run("detect", folder["volts.npy"], "--rate-hz", "20000", "--out", folder["spikes.csv"]);

        Assert.Contains("give --uv-per-step 1e6", result.Error);
    }

    [Fact]
    public void Text_WithATimeColumnAndSweepsInColumns_GivesThoseSweeps()
    {
        var lines = Enumerable.Range(0, Rows).Select(row => $"{row}e-4;{row % 7};{-row % 5}");

        var sweeps = TextSweeps.Read(folder.Write("sweeps.csv", $"time;a;b\n{string.Join('\n', lines)}"));

        Assert.Equal([Rows, Rows], sweeps.Select(sweep => sweep.Length));
        Assert.Equal((6, -1), (sweeps[0][6], sweeps[1][6]));
    }

    [Fact]
    public void Brw_OfBrainWave6_HasItsRateAndItsGain()
    {
        const string Info = """
            {"SignalConverter": {"SampleToTimeConverter": {"FrameRateHertz": 18000}, "DigitalToAnalogConverter": {
            "MinAnalogValueMicroVolt": -2000, "MaxAnalogValueMicroVolt": 2000,
            "MinDigitalValue": 0, "MaxDigitalValue": 4000}}}
            """;
        var well = new H5Group
        {
            ["Raw"] = Enumerable.Repeat((ushort)2050, 2 * Rows).ToArray(),
            ["StoredChIdxs"] = Enumerable.Range(0, 2).ToArray(),
        };
        var file = new H5File
        {
            ["ExperimentInfo"] = Enumerable.Repeat(Info, 1).ToArray(),
            ["TOC"] = new long[,]
            {
                { 0, Rows },
            },
            ["Well_A1"] = well,
        };
        file.Write(folder["six.brw"]);

        using var source = Open(new FileAcquisition { Path = folder["six.brw"] });

        Assert.Equal((18_000, 1), (source.Layout.SampleRateHz, source.Layout.Channels[0].UnitsPerStep));
        Assert.Equal(50, Read(new FileAcquisition { Path = folder["six.brw"] })[0].Values[0]);
    }

    [Fact]
    [Long]
    public void Nwb_OfTwoGainsAndAGap_HasBoth()
    {
        var python = Python.With("h5py");
        var source = WriteOpenEphys([.. Enumerable.Range(0, 100), .. Enumerable.Range(150, Rows - 100)]);
        folder.Write("probe.json", """{"probes":[{"si_units":"um","contact_positions":[[0,0],[300,0]]}]}""");
        var rig = folder.Write(
            "replay.toml",
            $$"""
            display = { width_px = 32, height_px = 32, um_per_px = 10, refresh_hz = 60 }
            acquisition = { kind = "file", path = '{{source.Path}}', probe = "probe.json" }
            """
        );
        RigCli.Run("run", "spot", "--rig", rig, "--renderer", "reference", "--out", folder["run"]);
        RigCli.Succeed("export", folder["run"], "--nwb", folder["run.nwb"]);

        const string Script = """
            import h5py, sys
            nwb = h5py.File(sys.argv[1])
            gap = nwb["intervals/invalid_times"]
            gains = nwb["acquisition/electrodes/channel_conversion"][:]
            print(*[round(float(value), 4) for value in [*gains, *gap["start_time"][:], *gap["stop_time"][:]]])
            """;
        Assert.Equal("1.0 10.0 0.01 0.015", Python.Run(python, "-c", Script, folder["run.nwb"]).Trim());
    }

    /// <summary>Two channels, each of whose samples is the number of its row.</summary>
    private FileAcquisition WriteOpenEphys(IEnumerable<int> numbers)
    {
        folder.Write(
            "oe/structure.oebin",
            """
            {"continuous": [{"folder_name": "Board-100.data/", "stream_name": "data", "sample_rate": 10000,
              "channels": [{"channel_name": "CH1", "bit_volts": 0.2}, {"channel_name": "CH2", "bit_volts": 2}]}],
             "events": [{"folder_name": "Network-108.data/TTL/", "stream_name": "data"}]}
            """
        );
        var values = Enumerable.Range(0, 2 * Rows).Select(index => (short)(index / 2));
        folder.Write($"{Stream}/continuous.dat", [.. values.SelectMany(BitConverter.GetBytes)]);
        long[] stored = [.. numbers];
        Npy.Write<long>(folder[$"{Stream}/sample_numbers.npy"], stored, stored.Length);
        return new FileAcquisition { Path = folder["oe"] };
    }

    private FileSource Open(FileAcquisition file) =>
        FileSource.Open(file, realTime: false, told.Add, CancellationToken.None);

    private List<(long Sample, short[] Values)> Read(FileAcquisition file)
    {
        using var source = Open(file);
        var block = new SampleBlock(source.Layout.Channels.Count, capacity: 50);
        var rows = new List<(long Sample, short[] Values)>();
        while (source.Read(block))
            rows.AddRange(
                block.Samples.ToArray().Chunk(block.Channels).Select((row, index) => (block.FirstSample + index, row))
            );
        return rows;
    }
}
