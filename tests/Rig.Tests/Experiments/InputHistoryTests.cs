using System.IO.Compression;
using Rig.Core.Devices;
using Rig.Experiments.Live;
using Rig.Recordings;

namespace Rig.Tests.Experiments;

public class InputHistoryTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Copy_OfAnOldTrial_LeavesMemoryOnlyIfItIsOnDisk(bool saved)
    {
        using var folder = new TempFolder();
        ZipFile.ExtractToDirectory(TestData.InRepository("tests/Rig.Tests/Samples/recording-v1.zip"), folder["sample"]);
        var layout = new SourceLayout(
            1000,
            [new("a", ChannelRole.Amplifier, 1, "V"), new("b", ChannelRole.Photodiode, 1, "V")],
            []
        );
        using var writer = new RecordingWriter(
            folder["run"],
            Recording.Open(folder["sample"]).Metadata with
            {
                Acquisition = layout,
            }
        );
        var block = new SampleBlock(2, 30_000) { FirstSample = 500, Count = 30_000 };
        for (var i = 0; i < block.Buffer.Length; i++)
            block.Buffer[i] = (short)(i % 2 == 0 ? i / 2 : -i / 2);
        var history = new InputHistory(layout) { Saved = writer };
        history.Add(block);
        if (saved)
            writer.Write(block);

        var old = history.Copy(510, 513);
        for (var trial = 0; trial < 100; trial++)
            history.Copy(500, 30_500);
        Assert.Equal([10, 11, 12, -10, -11, -12], old.Read(0).Concat(old.Read(1)));

        // Only a trial that is still in memory can do without the file.
        writer.Dispose();
        File.Delete(writer.Files.Samples);
        Assert.Equal(saved, Xunit.Record.Exception(() => old.Read(0)) is IOException);
    }
}
