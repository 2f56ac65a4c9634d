using System.Runtime.InteropServices;
using Rig.Core.Files;
using Rig.Core.Generators;
using Rig.Recordings;

namespace Rig.Tests.EndToEnd;

public sealed class DetectTests : IDisposable
{
    private const int Channels = 4,
        Samples = 20_000;
    private static readonly (int Sample, int Channel)[] Planted =
    [
        .. Enumerable.Range(0, 30).Select(i => (1000 + (600 * i), i % Channels)),
    ];
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Detect_FlatBinary_FindsThePlantedSpikes()
    {
        var summary = Detect(
            Flat(),
            "--rate-hz",
            "10000",
            "--channels",
            "4",
            "--uv-per-step",
            "0.5",
            "--threshold-sd",
            "8"
        ).Json;
        Assert.Equal((30, Samples), ((int)summary["spikes"]!, (int)summary["samples"]!));
        AssertFound(Planted);
    }

    [Fact]
    public void Detect_ProbeOnSomeChannels_ReportsTheFilesOwnNumbers()
    {
        var probe = folder.Write(
            "probe.json",
            """{"probes":[{"si_units":"um","contact_positions":[[0,0],[500,0]],"device_channel_indices":[3,1]}]}"""
        );
        Detect(
            Flat(),
            "--rate-hz",
            "10000",
            "--channels",
            "4",
            "--uv-per-step",
            "0.5",
            "--threshold-sd",
            "8",
            "--probe",
            probe
        );
        AssertFound([.. Planted.Where(spike => spike.Channel is 1 or 3)]);
    }

    [Fact]
    public void Detect_RealCellAttachedSweeps_CountsWithinFivePercent()
    {
        var counts = Detect(TestData.Real("cell-attached/sweeps.txt"), "--rate-hz", "10000").Json[
            "spikes_by_channel"
        ]!.AsArray();
        int[] reference = [98, 78, 78, 86, 74, 34];
        Assert.Equal(reference.Length, counts.Count);
        Assert.All(reference.ZipExactly(counts), pair =>
            Assert.InRange((int)pair.Second!, 0.95 * pair.First, 1.05 * pair.First)
        );
    }

    [Theory]
    [InlineData("--channels 4", "give --rate-hz")]
    [InlineData("--rate-hz 10000 --channels 7", "the number of channels is wrong")]
    [InlineData("--rate-hz 10000 --channels 0", "--channels")]
    [InlineData("--rate-hz 10000 --channels 4 --probe mea60", "has 4 channels")]
    [InlineData("--rate-hz 10000 --channels 4 --probe mea61", "mea60")]
    public void Detect_BadInput_NamesTheCauseAndLeavesNoTable(string flags, string cause)
    {
        var result = RigCli.Run(["detect", Flat(), "--out", folder["spikes.csv"], .. flags.Split(' ')]);
        Assert.Equal(2, result.Status);
        Assert.Contains(cause, result.Error);
        Assert.False(File.Exists(folder["spikes.csv"]));
    }

    [Theory]
    [Long]
    [InlineData("")]
    [InlineData("--realtime")]
    public void Run_FileShorterThanTheProtocol_RecordsItAndSaysThatItEnded(string flag)
    {
        var rig = folder.Write(
            "replay.toml",
            $"""
            [display]
            width_px = 40
            height_px = 30
            um_per_px = 30
            refresh_hz = 60
            [acquisition]
            kind = "file"
            path = '{Flat()}'
            sample_rate_hz = 10000
            channels = 4
            uv_per_step = 0.5
            [detection]
            sort = false
            """
        );
        var result = RigCli.Run([
            "run",
            "chirp",
            "--rig",
            rig,
            "--out",
            folder["run"],
            "--renderer",
            "reference",
            .. flag.Split(' ', StringSplitOptions.RemoveEmptyEntries),
        ]);
        Assert.Contains("file ended after 2 s", result.Error);
        var recording = Recording.Open(folder["run"]);
        Assert.InRange(recording.Frames.Count, 110, 121);
        Assert.Equal(File.ReadAllBytes(folder["flat.bin"]), File.ReadAllBytes(recording.Files.Samples));
        var spikes = recording.ReadSpikes().ToList();
        Assert.All(Planted, planted =>
            Assert.Contains(spikes, spike =>
                spike.Channel == planted.Channel && Math.Abs(spike.Sample - planted.Sample) <= 2
            )
        );

        Detect(folder["run"], "--threshold-sd", "8");
        AssertFound(Planted);
    }

    private CliResult Detect(string file, params string[] flags) =>
        RigCli.Succeed(["detect", file, "--out", folder["spikes.csv"], "--json", .. flags]);

    private void AssertFound((int Sample, int Channel)[] expected)
    {
        Assert.Equal("sample,channel,amplitude_uv", File.ReadLines(folder["spikes.csv"]).First());
        var table = NumberTable.Read(folder["spikes.csv"]);
        Assert.Equal(expected.Select(spike => (double)spike.Channel), table.Column(1));
        Assert.All(expected.ZipExactly(table.Column(0)), pair =>
            Assert.InRange(pair.Second - pair.First.Sample, -2, 2)
        );
        Assert.All(table.Column(2), uv => Assert.InRange(uv, -150, -60));
    }

    /// <summary>Troughs of 150 µV in noise of 5 µV, at 0.5 µV a step.</summary>
    private string Flat()
    {
        var random = new SeededRandom(3);
        short[] steps = [.. Enumerable.Range(0, Samples * Channels).Select(_ => (short)(10 * random.Gaussian()))];
        foreach (var (sample, channel) in Planted)
        {
            for (var lag = -5; lag <= 5; lag++)
                steps[((sample + lag) * Channels) + channel] -= (short)(300 * Math.Exp(-lag * lag / 3.0));
        }
        return folder.Write("flat.bin", MemoryMarshal.AsBytes(steps.AsSpan()).ToArray());
    }
}
