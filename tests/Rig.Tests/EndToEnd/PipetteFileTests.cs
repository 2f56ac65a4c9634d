using System.Runtime.InteropServices;
using Rig.Acquisition.Files;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Recordings.Log;

namespace Rig.Tests.EndToEnd;

public sealed class PipetteFileTests : IDisposable
{
    private readonly TempFolder folder = new();
    private int files;

    public void Dispose() => folder.Dispose();

    [Theory]
    [Long]
    [InlineData("2019_07_24_0055_fsi", 948)]
    [InlineData("171116sh_0018", 117)]
    public void Detect_RealCurrentClamp_FindsEachCrossingOfZeroOnce(string name, int reference)
    {
        var path = TestData.Real($"pipette/{name}.abf");
        var mv = Read(path).Values;
        long[] crossings = [.. Enumerable.Range(1, mv.Length - 1).Where(i => mv[i - 1] <= 0 && mv[i] > 0)];
        Assert.Equal(reference, crossings.Length, tolerance: 1.0);
        AssertMatches(crossings, Detect(path), toleranceSamples: 20);
    }

    [Fact]
    public void Detect_RealTriphasicSpikes_FindsEachTroughOnce()
    {
        long[] troughs = [.. File.ReadLines(TestData.Real("pipette/purkinje-troughs.txt")).Select(long.Parse)];
        AssertMatches(troughs, Detect(TestData.Real("pipette/purkinje.npy"), "--rate-hz", "15000"), 5);
    }

    [Theory]
    [InlineData("model_vc_step", 200_000, -140.137)]
    [InlineData("05210017_vc_abf1", 720_000, -136.292)]
    public void Detect_RealVoltageClamp_ReadsItAndFindsNothing(string name, int values, double firstPa)
    {
        var path = TestData.Real($"pipette/{name}.abf");
        var (layout, read) = Read(path);
        Assert.Equal((20_000, "pA", values), (layout.SampleRateHz, layout.Channels[0].Units, read.Length));
        Assert.Equal(firstPa, read[0], 0.001);
        Assert.Empty(Detect(path));
    }

    [Theory]
    [InlineData(1, false, 0)]
    [InlineData(1, true, 0)]
    [InlineData(1, false, -70)]
    [InlineData(2, false, 0)]
    [InlineData(2, true, 0)]
    [InlineData(2, false, -70)]
    public void Open_AbfOfEachKind_GivesItsValuesInItsUnits(int version, bool isFloat, float offset)
    {
        float[][] channels = [new PipetteTrace(1000, 1, seed: 1).Samples, new PipetteTrace(1000, 1, seed: 2).Samples];
        var (layout, values) = Read(Write(".abf", AbfWriter.Bytes(version, channels, sweeps: 4, isFloat, offset)));
        Assert.Equal((AbfWriter.RateHz, 2000), (layout.SampleRateHz, values.Length));
        Assert.All(layout.Channels, channel => Assert.Equal(("Vm", "mV"), (channel.Name, channel.Units)));
        Assert.All(values.Index(), value => Assert.Equal(channels[value.Index % 2][value.Index / 2], value.Item, 0.01));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Open_AbfCutOrWithAnyHeaderByteSpoilt_ReadsOrNamesTheFile(int version)
    {
        var whole = AbfWriter.Bytes(version, [new float[40]], sweeps: 2);
        foreach (var length in new[] { 4, 100, 3000, whole.Length - 1 })
            Assert.Contains(
                "cut short",
                Assert.Throws<InputException>(() => Read(Write(".abf", whole[..length]))).Message
            );

        foreach (var place in Enumerable.Range(0, whole.Length - 80).Where(i => i < 340 || whole[i] != 0))
        {
            byte[] spoilt = [.. whole];
            spoilt[place] = 0xFF;
            var path = Write(".abf", spoilt);
            if (Record.Exception(() => Read(path)) is { } error)
                Assert.Contains(path, Assert.IsType<InputException>(error).Message);
        }
    }

    [Fact]
    public void Detect_SpikesBesideTheJumpsBetweenSweeps_FindsJustThose()
    {
        var trace = new PipetteTrace(AbfWriter.RateHz, seconds: 1, seed: 3);
        double[] spikeSeconds = [0.002, 0.1, 0.15, 0.2497, 0.4, 0.5003, 0.6, 0.748, 0.752, 0.9985];
        foreach (var seconds in spikeSeconds)
            trace.AddSpike(seconds, PipetteTrace.Shape("biphasic"), size: -60);
        for (var sweep = 1; sweep < 4; sweep++)
            trace.Add(0.25 * sweep, PipetteTrace.Shape("step"), sweep == 2 ? 200 : -200, lengthMs: 1000);

        var path = Write(".abf", AbfWriter.Bytes(version: 2, [trace.Samples], sweeps: 4));
        AssertMatches([.. trace.Spikes], Detect(path), toleranceSamples: 2);
    }

    [Theory]
    [InlineData("", 20)]
    [InlineData("--threshold 60", 10)]
    [InlineData("--threshold-sd 500", 0)]
    [InlineData("--polarity Positive", 0)]
    [InlineData("--polarity negative --threshold 25", 20)]
    public void Detect_WithAThresholdOrPolarity_ObeysItInTextAndBinary(string flags, int count)
    {
        var trace = new PipetteTrace(20_000, seconds: 0.5, seed: 5);
        for (var n = 0; n < 20; n++)
            trace.AddSpike(0.02 * (n + 1), PipetteTrace.Shape("biphasic"), size: n % 2 == 0 ? -100 : -40);
        short[] steps = [.. trace.Samples.Select(value => (short)Math.Round(value))];

        string[] given = ["--rate-hz", "20000", .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries)];
        var found = Detect(
            Write(".bin", MemoryMarshal.AsBytes(steps.AsSpan()).ToArray()),
            [.. given, "--channels", "1"]
        );
        Assert.Equal(count, found.Length);
        Assert.DoesNotContain(found, sample => trace.Spikes.TrueForAll(top => Math.Abs(top - sample) > 3));
        Assert.Equal(found, Detect(folder.Write("trace.txt", string.Join('\n', steps)), given));
    }

    [Theory]
    [InlineData("--polarity up", "negative, positive or auto")]
    [InlineData("--threshold -20", "--polarity negative")]
    [InlineData("--threshold 20 --threshold-sd 5", "not both")]
    [InlineData("--uv-per-step 2", "own gain")]
    public void Detect_BadFlagsForAPipette_NamesTheCause(string flags, string cause)
    {
        var path = Write(".abf", AbfWriter.Bytes(version: 2, [new float[40]]));
        var result = RigCli.Run(["detect", path, "--out", folder["spikes.csv"], .. flags.Split(' ')]);
        Assert.Equal(2, result.Status);
        Assert.Contains(cause, result.Error);
    }

    [Fact]
    [Long]
    public void Run_ThresholdInTheRigFile_IsObeyedAndRecorded()
    {
        var rig = SmallPatchRig.Write(folder, amplifier: "spike_polarity = 'negative'\nspike_threshold_pa = 900");
        var recording = SmallRig.Run(folder, "spot", rig, 1, "contrast=-1", "diameter_um=400", "repeats=2");
        var state = recording.All<AmplifierState>().First();
        Assert.Equal((SpikePolarity.Negative, 900), (state.SpikePolarity, state.SpikeThresholdPa));
        Assert.True(SmallRig.Truth(recording).Cells[0].Spikes > 5);
        Assert.Equal(0, recording.SpikeCounts.GetValueOrDefault(0));
    }

    private static (SourceLayout Layout, double[] Values) Read(string path)
    {
        using var source = FileSource.Open(new() { Path = path }, realTime: false, _ => { }, CancellationToken.None);
        var channels = source.Layout.Channels;
        var block = new SampleBlock(channels.Count, 4096);
        List<double> values = [];
        while (source.Read(block))
        {
            foreach (var steps in block.Samples)
                values.Add(steps * channels[values.Count % channels.Count].UnitsPerStep);
        }
        return (source.Layout, [.. values]);
    }

    /// <summary>Misses and extra events together are at most 2% of the reference.</summary>
    private static void AssertMatches(long[] reference, long[] found, int toleranceSamples)
    {
        var hits = reference.Count(top => found.Any(sample => Math.Abs(sample - top) <= toleranceSamples));
        Assert.InRange(reference.Length - hits + found.Length - hits, 0, 0.02 * reference.Length);
    }

    private string Write(string extension, byte[] bytes)
    {
        var path = folder[$"{files++}{extension}"];
        File.WriteAllBytes(path, bytes);
        return path;
    }

    private long[] Detect(string path, params string[] flags)
    {
        var table = folder[$"{files++}.csv"];
        RigCli.Succeed(["detect", path, "--out", table, .. flags]);
        return [.. File.ReadLines(table).Skip(1).Select(row => long.Parse(row.Split(',')[0]))];
    }
}
