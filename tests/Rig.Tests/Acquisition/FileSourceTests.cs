using Rig.Acquisition.Files;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Files;
using Rig.Core.Generators;

namespace Rig.Tests.Acquisition;

/// <summary>Files in each format, written once by Python.</summary>
public sealed class FileSamples : IDisposable
{
    private readonly TempFolder folder = new();
    private bool made;

    public string this[string name]
    {
        get
        {
            if (!made)
                Run("made", folder.Root);
            made = true;
            return folder[name];
        }
    }

    public static void Run(params string[] args) =>
        Python.Run(
            Python.With("h5py", "neo"),
            [TestData.InRepository("tests/Rig.Tests/Acquisition/FileSamples.py"), .. args]
        );

    public void Dispose() => folder.Dispose();
}

public class FileSourceTests(FileSamples samples) : IClassFixture<FileSamples>
{
    [Theory]
    [InlineData("mcs", "formats/mcs/W8SpikeCutoutsAndTimestampsAndRawData.h5", 20_000)]
    [InlineData("open-ephys", "formats/open-ephys-0.5", 40_000)]
    public void Read_RealFile_EqualsH5pyOrNeo(string kind, string name, double rateHz)
    {
        using var folder = new TempFolder();
        FileSamples.Run(kind, TestData.Real(name), folder["expected.npy"]);
        var read = ReadAll(new FileAcquisition { Path = TestData.Real(name) });
        Assert.Equal(rateHz, read.Layout.SampleRateHz);
        AssertValues(folder["expected.npy"], read, toleranceSteps: 0.01);
    }

    [Theory]
    [InlineData("mcs.h5")]
    [InlineData("unsigned.raw")]
    [InlineData("signed.raw")]
    [InlineData("100.brw")]
    [InlineData("102.brw")]
    [InlineData("4.brw")]
    [InlineData("open-ephys")]
    [InlineData("rows.npy")]
    [InlineData("columns.npy")]
    [InlineData("sweeps.txt")]
    public void Read_EachFormat_GivesItsValuesExactly(string name) =>
        AssertValues(samples[$"{name}.expected.npy"], ReadAll(Sample(name)), 0.01);

    [Theory]
    [InlineData("wide.h5")]
    [InlineData("fortran.npy")]
    public void Read_ValuesBeyondInt16_RoundsThemAndSaysSo(string name)
    {
        var read = ReadAll(Sample(name));
        AssertValues(samples[$"{name}.expected.npy"], read, 0.501);
        Assert.Contains(read.Notes, note => note.Contains("rounded to steps of"));
        Assert.InRange(read.Steps.Max(), 28_000, 32_000);
    }

    [Theory]
    [InlineData("mcs.h5")]
    [InlineData("open-ephys")]
    public void Read_FileWithAGap_KeepsTheTimeOfLaterSamples(string name) =>
        Assert.Equal([.. Enumerable.Range(0, 1000), .. Enumerable.Range(1100, 2000)], ReadAll(Sample(name)).Indices);

    [Fact]
    public void Read_TtlEvents_BecomeADigitalChannel()
    {
        var read = ReadAll(Sample("open-ephys"));
        Assert.Equal(4, read.Layout.IndexOf(ChannelRole.Digital));
        Assert.Equal(
            read.Indices.Select(i =>
                i switch
                {
                    < 10 => 4,
                    < 20 => 0,
                    < 1050 => 1,
                    < 2000 => 0,
                    _ => 2,
                }
            ),
            read.Steps.Chunk(5).Select(row => (int)row[4])
        );
    }

    [Theory]
    [InlineData("mcs.h5")]
    [InlineData("unsigned.raw")]
    public void Open_McsFileWithAProbe_PlacesChannelsByLabel(string name) =>
        Assert.Equal(
            [new(-100, -500), new(-700, 500), new(-700, -100), new PointUm(700, -500)],
            ReadAll(
                Sample(name) with
                {
                    Probe = TestData.InRepository("rig-configs/probes/mea60.json"),
                }
            ).Layout.ElectrodePositions
        );

    [Theory]
    [InlineData("102.brw")]
    [InlineData("4.brw")]
    public void Open_Brw_TakesGeometryFromTheFile(string name) =>
        Assert.Equal(
            [new(-1323, 1323), new(-1281, 1323), new(-1323, 1281), new PointUm(1323, -1323)],
            ReadAll(Sample(name)).Layout.ElectrodePositions
        );

    [Fact]
    public void Open_CompressedWell_IsRefusedByName() =>
        Assert.Contains(
            "EventsBasedSparseRaw",
            Assert.Throws<InputException>(() => ReadAll(Sample("sparse.brw"))).Cause
        );

    [Theory]
    [InlineData("mcs.h5")]
    [InlineData("4.brw")]
    [InlineData("unsigned.raw")]
    [InlineData("rows.npy")]
    public void Open_TruncatedFile_SaysItIsCutShort(string name)
    {
        using var folder = new TempFolder();
        var cut = Sample(name) with { Path = folder.Write(name, File.ReadAllBytes(samples[name])[..^1001]) };
        Assert.Contains("cut short", Assert.Throws<InputException>(() => ReadAll(cut)).Cause);
    }

    [Theory]
    [InlineData("unsigned.raw", 170)]
    [InlineData("rows.npy", 80)]
    [InlineData("fortran.npy", 80)]
    public void Read_MutatedHeader_GivesSamplesOrInputExceptionInBoundedMemory(string name, int headerBytes)
    {
        using var folder = new TempFolder();
        var (random, original, refused) = (new SeededRandom(5), File.ReadAllBytes(samples[name]), 0);
        for (var trial = 0; trial < 400; trial++)
        {
            var bytes = original.ToList();
            for (var edits = 1 + random.Below(3); edits > 0; edits--)
            {
                var (at, value) = (
                    random.Below(headerBytes),
                    random.Below(2) == 0 ? (byte)random.Below(256) : "0099-.,;e()\n"u8[random.Below(12)]
                );
                bytes.RemoveRange(at, random.Below(3));
                bytes.InsertRange(at, Enumerable.Repeat(value, random.Below(3)));
            }
            var (file, before) = (
                Sample(name) with
                {
                    Path = folder.Write(name, [.. bytes]),
                },
                GC.GetAllocatedBytesForCurrentThread()
            );
            if (Record.Exception(() => ReadAll(file)) is { } error)
            {
                Assert.IsType<InputException>(error);
                refused++;
            }
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 16 << 20);
        }
        Assert.InRange(refused, 100, 399);
    }

    [Fact]
    public void Read_GrowingFile_DeliversWholeRowsAndEndsAfterSilence()
    {
        using var folder = new TempFolder();
        using var writer = new FileStream(
            folder["live.bin"],
            FileMode.Create,
            FileAccess.Write,
            FileShare.ReadWrite,
            bufferSize: 0
        );
        var file = new FileAcquisition
        {
            Path = folder["live.bin"],
            SampleRateHz = 10_000,
            Channels = 2,
            FollowSilenceS = 0.1,
        };
        using var source = FileSource.Open(file, realTime: false, _ => { }, CancellationToken.None);
        var block = new SampleBlock(2, 10);
        source.Start();
        writer.Write([1, 0, 2, 0, 3]);
        Assert.True(source.Read(block));
        Assert.Equal([1, 2], block.Samples.ToArray());
        writer.Write([0, 4, 0]);
        Assert.True(source.Read(block));
        Assert.Equal([3, 4], block.Samples.ToArray());
        Assert.Equal(1, block.FirstSample);
        RigCli.WaitUntil(() => !source.Read(block), "the silence to end the file");
    }

    private static void AssertValues(string expectedPath, Content read, double toleranceSteps)
    {
        var (expected, shape) = Npy.Read<double>(expectedPath);
        Assert.Equal([read.Indices.Count, read.Layout.ElectrodePositions.Count], shape);
        var worst = expected
            .Select(
                (uv, i) =>
                    Math.Abs(
                        (uv / read.Layout.Channels[i % shape[1]].UnitsPerStep)
                            - read.Steps[(i / shape[1] * read.Layout.Channels.Count) + (i % shape[1])]
                    )
            )
            .Max();
        Assert.InRange(worst, 0, toleranceSteps);
    }

    private static Content ReadAll(FileAcquisition file)
    {
        List<string> notes = [];
        using var source = FileSource.Open(file, realTime: false, notes.Add, CancellationToken.None);
        var (content, block) = (
            new Content(source.Layout, [], [], notes),
            new SampleBlock(source.Layout.Channels.Count, 333)
        );
        source.Start();
        while (source.Read(block))
        {
            content.Steps.AddRange(block.Samples);
            content.Indices.AddRange(Enumerable.Range((int)block.FirstSample, block.Count));
        }
        return content;
    }

    private FileAcquisition Sample(string name) => new() { Path = samples[name], SampleRateHz = 10_000 };

    private sealed record Content(SourceLayout Layout, List<short> Steps, List<int> Indices, List<string> Notes);
}
