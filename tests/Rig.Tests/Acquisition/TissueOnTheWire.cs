using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text.Json;
using NetMQ;
using NetMQ.Sockets;
using Rig.Acquisition.OpenEphys;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Recordings;
using Rig.Simulation;

namespace Rig.Tests.Acquisition;

/// <summary>Records realistic tissue with <c>rig run</c>, from a stand-in for Open Ephys on the wall clock.</summary>
/// <remarks>The rig file leaves detection at its defaults. The cells fire by themselves, and see no light.</remarks>
internal sealed class TissueOnTheWire : IDisposable
{
    private const int RateHz = 20_000;
    private const int BlockRows = RateHz / 25;
    private const double PitchUm = 60;

    /// <summary>This many samples of noise are the same nowhere else in a run.</summary>
    private const int AlignedSamples = 100;

    private readonly TempFolder folder = new();
    private readonly PublisherSocket data = new();
    private readonly ResponseSocket control = new();
    private readonly SyntheticArray array;
    private readonly SampleBlock block;
    private readonly List<(int Cell, long Sample)> truth = [];
    private readonly List<short> firstChannel = [];
    private readonly int port;
    private long messages;

    private TissueOnTheWire(int side, int cells, long seed)
    {
        var places = Enumerable.Range(0, side * side).Select(i => new PointUm(i % side * PitchUm, i / side * PitchUm));
        array = SyntheticArray.Realistic([.. places], RateHz, cells, seed);
        array.BackgroundSpiked = (cell, sample) => truth.Add((cell, sample));
        block = new SampleBlock(side * side, BlockRows);

        // The link's buffer pool must be in place before any message is.
        RuntimeHelpers.RunClassConstructor(typeof(ZmqLink).TypeHandle);
        data.Options.SendHighWatermark = 0;
        do port = data.BindRandomPort($"tcp://{IPAddress.Loopback}");
        while (!TryBindControl());
    }

    private double UvPerStep => array.Layout.Channels[0].UnitsPerStep;

    /// <summary>Shows noise for some seconds over a square array, and scores the whole recording.</summary>
    public static WireScore Record(string rigExecutable, int side, int cells, long seed, int seconds)
    {
        using var wire = new TissueOnTheWire(side, cells, seed);
        return wire.Record(rigExecutable, seconds);
    }

    public void Dispose()
    {
        data.Dispose();
        control.Dispose();
        folder.Dispose();
    }

    private bool TryBindControl()
    {
        try
        {
            control.Bind($"tcp://{IPAddress.Loopback}:{port + 1}");
            return true;
        }
        catch (NetMQException)
        {
            return false;
        }
    }

    private WireScore Record(string rigExecutable, int seconds)
    {
        string[] run = ["run", "checkerboard-noise", "--rig", WriteRig(), "--out", folder["run"]];
        using var rig = ChildProcess.Launch(rigExecutable, [.. run, "--set", $"duration_s={seconds}"]);
        var clock = Stopwatch.StartNew();
        while (!rig.HasExited && clock.Elapsed < ChildProcess.DefaultLimit)
        {
            if (block.EndSample < clock.Elapsed.TotalSeconds * RateHz)
                PublishBlock();
            else
                Thread.Sleep(5);
        }

        var result = rig.Finish();
        if (result.Status != 0)
            throw new InvalidOperationException($"rig run failed: {result.Error}");
        var recording = Recording.Open(folder["run"]);
        return new WireScore(recording, TruthOnRigsClock(recording), array.TroughsSd);
    }

    private void PublishBlock()
    {
        array.Next(block, (cell, sample) => truth.Add((cell, sample)));
        var valuesUv = new float[BlockRows];
        for (var channel = 0; channel < block.Channels; channel++)
        {
            for (var row = 0; row < BlockRows; row++)
                valuesUv[row] = (float)(UvPerStep * block.Buffer[(row * block.Channels) + channel]);
            var message = OpenEphysWire.Data(++messages, channel, block.FirstSample, valuesUv, RateHz);
            data.SendMoreFrame("DATA\0").SendMoreFrame(message.Header).SendFrame(message.Payload);
        }
        firstChannel.AddRange(Enumerable.Range(0, BlockRows).Select(row => block.Buffer[row * block.Channels]));

        if (control.TrySkipFrame())
            control.SendFrame("heartbeat received");
    }

    /// <summary>Rig counts from the first sample that it got, which is found by its values.</summary>
    private ILookup<int, long> TruthOnRigsClock(Recording recording)
    {
        var start = recording.FirstSample;
        var recorded = recording.ReadChannel(channel: 0, start, start + AlignedSamples);
        var publishedAt = firstChannel.ToArray().AsSpan().IndexOf(recorded);
        if (publishedAt < 0)
            throw new InvalidOperationException("The recording starts with samples that were never published.");
        return truth.ToLookup(spike => spike.Cell, spike => spike.Sample - publishedAt + start);
    }

    private string WriteRig()
    {
        var positions = array.Layout.ElectrodePositions.Select(place => new[] { place.X, place.Y });
        var probe = new { probes = new[] { new { si_units = "um", contact_positions = positions } } };
        folder.Write("probe.json", JsonSerializer.Serialize(probe));
        return folder.Write(
            "rig.toml",
            $"""
            [display]
            width_px = 64
            height_px = 64
            um_per_px = 10
            refresh_hz = 30
            [stage]
            offscreen = true
            [acquisition]
            kind = "open-ephys"
            port = {port}
            probe = "probe.json"
            uv_per_step = {UvPerStep.ToString(CultureInfo.InvariantCulture)}
            """
        );
    }
}
