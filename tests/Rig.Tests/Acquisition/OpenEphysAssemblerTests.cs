using Rig.Acquisition.OpenEphys;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Generators;
using static Rig.Tests.Acquisition.OpenEphysWire;

namespace Rig.Tests.Acquisition;

/// <summary>
/// A stream of four channels at 10 kHz: the photodiode, an electrode, one unused, and another electrode.
/// </summary>
public sealed class OpenEphysAssemblerTests
{
    private readonly List<string> told = [];
    private readonly List<(long First, short[] Rows)> blocks = [];
    private readonly StreamSurvey stream = new(10_000, new HashSet<int> { 0, 1, 2, 3 });
    private readonly ChannelMap channelMap;
    private BlockAssembler assembler;
    private long number;

    public OpenEphysAssemblerTests()
    {
        using var folder = new TempFolder();
        var settings = new OpenEphysAcquisition
        {
            Probe = WriteProbe(folder, 1, 3),
            UvPerStep = 0.5,
            Adc = [new() { Name = "photodiode", Channel = 0 }],
        };
        channelMap = ChannelMap.Create(settings, stream);
        assembler = new BlockAssembler(stream, channelMap, told.Add);
    }

    [Fact]
    public void Add_OneBlock_GivesElectrodesThenAdcThenLines()
    {
        Add(Ttl(1, 701, 2, true, 0b100));
        Add(Ttl(2, 702, 15, true, 0x18004));
        Add(Data(3, 0, 700, [1, -2.5f, 0]));
        Add(Data(4, 1, 700, [10, -10.2f, 0.3f]));
        Add(Data(5, 2, 700, [9, 9, 9]));
        Add(Data(6, 3, 700, [20_000, -20_000, float.NaN]));

        Assert.Equal(
            [ChannelRole.Electrode, ChannelRole.Electrode, ChannelRole.Photodiode, ChannelRole.Digital],
            channelMap.Layout.Channels.Select(c => c.Role)
        );
        Assert.Equal([20, 32767, 3200, 0, -20, -32768, -8000, 4, 1, 0, 0, -32764], Assert.Single(blocks).Rows);
        Assert.Equal("CH4 is beyond ±16383.5 uV or not a number, and is clipped.", Assert.Single(told));
    }

    [Fact]
    public void Add_MessagesLostAtRandom_KeepsEveryWholeBlockAtItsOwnTime()
    {
        var (random, whole) = (new SeededRandom(1), new List<long>());
        for (var sample = 0; sample < 15_000; sample += 10)
        {
            int[] channels = [.. Enumerable.Range(0, 4).Where(_ => sample == 0 || random.Below(10) > 0)];
            Block(sample + 500, sample / 1e4, channels);
            if (channelMap.StreamChannels.All(channels.Contains))
                whole.Add(sample);
        }
        Assert.InRange(whole.Count, 1000, 1200);
        Assert.Equal(whole, blocks.Select(block => block.First));
        Assert.All(blocks, block => Assert.Equal(2 * (block.First + 500), block.Rows[1]));
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(0, false)]
    [InlineData(5020, true)]
    [InlineData(1_000_000_000_000, false)]
    public void Add_NumbersBeginAgain_GoesOnByTheWallClock(long sample, bool messageNumbersToo)
    {
        Block(5000, 100);
        Block(5010, 100.001);
        number = messageNumbersToo ? 0 : number;
        Block(sample, 103.001);
        Block(sample + 10, 103.002);

        Assert.InRange(blocks[2].First, 30_000, 30_010);
        Assert.Equal(blocks[2].First + 10, blocks[3].First);
        Assert.Contains("gap of 3.00 s", Assert.Single(told));
    }

    [Fact]
    public void Add_AnEventLost_TellsThatAnEdgeMayBeMissing()
    {
        Block(0, 0);
        number++;
        Block(10, 0.001);
        Assert.Contains("TTL edge may be missing", Assert.Single(told));
    }

    [Fact]
    public void Add_StreamChanged_IsRefused()
    {
        static string Refusal(Action add) => Assert.Throws<DeviceException>(add).Message;
        Assert.Contains("was 10000 Hz and is now 30000 Hz", Refusal(() => Add(Data(1, 0, 0, [0], 30_000))));
        Assert.Contains("had 4 channels, and now also has channel 4", Refusal(() => Add(Data(1, 4, 0, [0]))));
        Assert.Contains(
            "channel 3 (from 0) no longer comes",
            Refusal(() =>
            {
                for (var i = 0; i < 30; i++)
                    Block(10 * i, 0, [0, 1, 2]);
            })
        );
        Assert.Contains(
            "lacks 1 that the rig file names, such as channel 7",
            Refusal(() => stream.RequireChannels([1, 7]))
        );
    }

    [Fact]
    public void Add_MutatedMessages_NeverCrashNorTurnTimeBack()
    {
        var (random, refused, completed) = (new SeededRandom(2), 0, 0);
        byte[] Mutate(byte[] bytes) =>
            (random.Below(bytes.Length), random.Below(60)) switch
            {
                (var at, 0) => bytes[..at],
                (var at, 1) => [.. bytes[..at], (byte)random.Below(256), .. bytes[(at + 1)..]],
                (var at, 2) =>
                [
                    .. bytes[..at],
                    .. Enumerable.Repeat("09-.e{[\"\\"u8[random.Below(9)], 1 + random.Below(12)),
                    .. bytes[at..],
                ],
                (var at, 3) => [.. bytes[..at], .. bytes[random.Below(bytes.Length)..]],
                _ => bytes,
            };
        for (var trial = 0; trial < 4000; trial++)
        {
            assembler = new BlockAssembler(stream, channelMap, told.Add);
            blocks.Clear();
            var error = Record.Exception(() =>
            {
                for (var i = 0; i < 100; i++)
                {
                    var message =
                        i % 5 == 0 ? Ttl(i, 2 * i, 1, true, 2) : Data(i, (i % 5) - 1, i / 5 * 10, new float[10]);
                    Add(new OpenEphysWire(Mutate(message.Header), Mutate(message.Payload)), i / 5000.0);
                }
            });
            Assert.True(error is null or DeviceException, $"{error}");
            foreach (var (block, next) in blocks.Zip(blocks.Skip(1)))
                Assert.InRange(next.First - block.First, 10, 51_000);
            (refused, completed) = (refused + (error is null ? 0 : 1), completed + blocks.Count);
        }
        Assert.InRange(refused, 10, 2000);
        Assert.InRange(completed, 30_000, 70_000);
    }

    [Fact]
    public void Add_InSteadyState_AllocatesNothing()
    {
        var messages = Enumerable
            .Range(0, 1000)
            .Select(i => i % 5 == 0 ? Ttl(i, 2 * i, 1, true, 2) : Data(i, (i % 5) - 1, i / 5 * 10, new float[10]))
            .ToList();
        messages[..10].ForEach(message => Add(message));
        var (before, completed) = (GC.GetAllocatedBytesForCurrentThread(), 0);
        for (var i = 10; i < messages.Count; i++)
            completed += assembler.Add(PluginMessage.Parse(messages[i].Header, messages[i].Payload), 0) ? 1 : 0;
        Assert.Equal((0, 198), (GC.GetAllocatedBytesForCurrentThread() - before, completed));
    }

    private void Block(long sample, double seconds, int[]? channels = null)
    {
        foreach (var channel in channels ?? [0, 1, 2, 3])
            Add(
                Data(
                    number + channel + 1,
                    channel,
                    sample,
                    [.. Enumerable.Repeat(channel == 3 ? sample % 16_000 : 0f, 10)]
                ),
                seconds
            );
        number += 4;
    }

    private void Add(OpenEphysWire message, double seconds = 0)
    {
        if (assembler.Add(PluginMessage.Parse(message.Header, message.Payload), seconds))
            blocks.Add((assembler.FirstSample, assembler.Samples.ToArray()));
    }
}
