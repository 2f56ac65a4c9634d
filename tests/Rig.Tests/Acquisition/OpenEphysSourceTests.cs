using System.Collections.Concurrent;
using System.Net;
using NetMQ;
using NetMQ.Sockets;
using Rig.Acquisition.OpenEphys;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Hosting;

namespace Rig.Tests.Acquisition;

public sealed class OpenEphysSourceTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly PublisherSocket data = new();
    private readonly ResponseSocket control = new();
    private readonly ConcurrentQueue<string> told = new();
    private readonly int port;

    public OpenEphysSourceTests()
    {
        // The link's buffer pool must be in place before any message is.
        System.Runtime.CompilerServices.RuntimeHelpers.RunClassConstructor(typeof(ZmqLink).TypeHandle);
        data.Options.SendHighWatermark = 0;
        do port = data.BindRandomPort($"tcp://{IPAddress.Loopback}");
        while (Record.Exception(() => control.Bind($"tcp://{IPAddress.Loopback}:{port + 1}")) is NetMQException);
    }

    public void Dispose()
    {
        data.Dispose();
        control.Dispose();
        folder.Dispose();
    }

    [Fact]
    [Long]
    public async Task Read_AWholeArrayThenSilence_GivesEverySampleThenFails()
    {
        const int Channels = 252,
            Rows = 600,
            Blocks = 25;
        var (cancel, number, sample) = (TestContext.Current.CancellationToken, 0, 0);
        void Publish()
        {
            for (var channel = 0; channel < Channels; channel++)
            {
                var message = OpenEphysWire.Data(
                    ++number,
                    channel,
                    sample,
                    [.. Enumerable.Range(100 * channel, Rows).Select(v => (float)v)],
                    30_000
                );
                data.SendMoreFrame("DATA\0").SendMoreFrame(message.Header).SendFrame(message.Payload);
            }
            sample += Rows;
        }
        var settings = new OpenEphysAcquisition
        {
            Port = port,
            Probe = TestData.InRepository("rig-configs/probes/mea252.json"),
            UvPerStep = 1,
            GiveUpS = 8,
        };
        var opening = Task.Factory.StartNew(
            () => settings.Open(told.Enqueue, cancel),
            cancel,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        for (; !opening.IsCompleted; Thread.Sleep(20))
            Publish();
        using var source = await opening;
        source.Start();
        data.SendFrame("no header");
        for (var i = 0; i < Blocks; i++)
            Publish();

        var (block, next, wrong) = (new SampleBlock(Channels + 1, 250), 0L, 0);
        var error = Assert.Throws<DeviceException>(() =>
        {
            for (; source.Read(block); next += block.Count)
            {
                for (var i = 0; i < block.Count * Channels; i++)
                {
                    var (row, channel) = Math.DivRem(i, Channels);
                    wrong +=
                        block.FirstSample == next && block.Buffer[i + row] == (100 * channel) + ((next + row) % Rows)
                            ? 0
                            : 1;
                }
            }
        });
        Assert.Equal((30_000, 0), (source.Layout.SampleRateHz, wrong));
        Assert.InRange(next, Blocks * Rows, sample);
        Assert.Contains($"No samples have come from Open Ephys at 127.0.0.1:{port} for 8 s", error.Message);
        Assert.Contains(told, line => line.Contains("cannot be read"));
        Assert.Contains(told, line => line.Contains("Rig waits up to 8 s"));
        Assert.True(control.TryReceiveFrameString(TimeSpan.FromSeconds(10), out var heartbeat));
        Assert.Contains("\"type\":\"heartbeat\"", heartbeat);
    }

    [Fact]
    [Long]
    public void Open_NothingPublished_SaysWhatToCheck()
    {
        var settings = new OpenEphysAcquisition
        {
            Port = port,
            Probe = OpenEphysWire.WriteProbe(folder, 0),
            GiveUpS = 3,
        };
        Assert.Contains(
            "start acquisition",
            Assert
                .Throws<DeviceException>(() => settings.Open(told.Enqueue, TestContext.Current.CancellationToken))
                .Message
        );
        Assert.StartsWith("Waiting up to", Assert.Single(told));
    }

    [Fact]
    public void Load_TheExampleRig_ListensOnLoopback()
    {
        var settings = Assert.IsType<OpenEphysAcquisition>(
            RigFile.Load(TestData.InRepository("rig-configs/open-ephys-lightcrafter.toml")).Acquisition
        );
        Assert.Equal(("127.0.0.1", "photodiode"), (settings.Address, settings.Adc[0].Name));
        Assert.Contains(
            "already has",
            Assert.Single((settings with { Adc = [new() { Name = "photodiode", Channel = 251 }] }).Problems()).Cause
        );
    }
}
