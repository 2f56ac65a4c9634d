using System.Diagnostics;
using Rig.Core.Devices;
using Rig.Core.Generators;
using Rig.Core.Rigs;
using Rig.Simulation.Patch;
using Rig.Simulation.Retina;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Staging;

namespace Rig.Simulation;

/// <summary>A display, photodiode, retina and amplifier in one device. It reads the stage's pixels, and returns voltages.</summary>
public sealed class VirtualRig : ISampleSource, IOutputDevice, IAmplifierSwitch
{
    private const double VoltsPerStep = 5.0 / 32768;
    private const double RealTimeBlockSeconds = 0.001;

    private readonly SimulationSettings settings;
    private readonly IVirtualAmplifier amplifier;
    private readonly VirtualPatch? patch;
    private readonly VirtualRetina retina;
    private readonly VirtualDisplay display;
    private readonly VirtualPhotodiode photodiode;
    private readonly Stopwatch clock = new();
    private long nextSample;

    /// <param name="renderer">The one that the stage draws with.</param>
    /// <param name="seed">Draws the retina, its spikes, the noise and the late frames.</param>
    /// <param name="amplifiers">With any, it is a patch rig and not an array.</param>
    public VirtualRig(
        VirtualAcquisition acquisition,
        SimulationSettings settings,
        Presenter stage,
        IRenderer renderer,
        Screen screen,
        long seed,
        bool realTime,
        IReadOnlyList<AmplifierDescription>? amplifiers = null
    )
    {
        (this.settings, IsRealTime) = (settings, realTime);
        var random = new SeededRandom(seed).Fork("virtual rig");
        patch = amplifiers is [_, ..]
            ? new VirtualPatch(amplifiers, acquisition.SampleRateHz, settings, random.Fork("amplifier"))
            : null;
        Outputs = patch?.Outputs ?? new OutputSchedule([], closesLoop: false);
        var kinds = settings.Kinds ?? (patch is null ? [CellKind.Linear, CellKind.Subunit] : [CellKind.Subunit]);
        amplifier = (IVirtualAmplifier?)patch
            ?? new VirtualArray(
                ProbeFile.Read(
                    acquisition.Probe ?? throw new ArgumentException("An array needs a probe.", nameof(acquisition))
                ),
                acquisition.SampleRateHz,
                acquisition.UvPerStep,
                settings,
                random.Fork("amplifier")
            );
        retina = new VirtualRetina(screen, settings, kinds, amplifier.Somata, random.Fork("retina"));
        display = new VirtualDisplay(stage, renderer, screen, settings, retina.Mosaic, random.Fork("display"));
        photodiode = new VirtualPhotodiode(
            settings.Photodiode,
            acquisition.SampleRateHz,
            screen.RefreshHz,
            random.Fork("photodiode")
        );
        Layout = new SourceLayout(
            acquisition.SampleRateHz,
            [.. amplifier.Channels, new Channel("photodiode", ChannelRole.Photodiode, VoltsPerStep, "V")],
            amplifier.ElectrodePositions
        );
    }

    public SourceLayout Layout { get; }

    public bool IsRealTime { get; }

    public OutputSchedule Outputs { get; }

    /// <summary>For <c>truth.json</c>, once the rig has stopped.</summary>
    public Truth Truth =>
        new(
            [
                .. retina.Cells.Select(
                    (cell, i) =>
                        new TrueCell(
                            cell.Position.X,
                            cell.Position.Y,
                            cell.Kind,
                            cell.IsOn ? "on" : "off",
                            cell.DiameterUm,
                            patch?.Cells[i].Spikes ?? cell.Spikes
                        )
                        {
                            AngleDeg = cell.AngleDeg,
                            Patch = patch?.Cells[i].Truth,
                        }
                ),
            ],
            display.LateFrames,
            display.SkippedFrames
        );

    public void Start() => clock.Start();

    public void SetMode(int amplifier, AmplifierMode mode) => patch?.Modes[amplifier] = mode;

    public bool Read(SampleBlock block)
    {
        var rate = Layout.SampleRateHz;
        (block.FirstSample, block.Count) = (nextSample, IsRealTime ? AwaitSamples(block.Capacity) : block.Capacity);
        nextSample = block.EndSample;
        while (retina.Seconds * rate < nextSample)
        {
            while (display.NextRefreshSeconds < retina.Seconds + VirtualRetina.StepSeconds)
            {
                var (seconds, light) = display.Refresh();
                photodiode.BeginRefresh(seconds * rate, seconds >= settings.PhotodiodeFailsAtS ? 0 : light);
            }
            display.Illuminate(retina);
            retina.Step(amplifier);
            patch?.Follow(retina);
        }
        amplifier.Fill(block);
        if (patch is null)
            Outputs.Next(block.FirstSample, [], []);
        for (var row = 1; row <= block.Count; row++)
            block.Buffer[(row * block.Channels) - 1] = short.CreateSaturating(photodiode.NextVolts() / VoltsPerStep);
        return true;
    }

    public void Dispose() => clock.Stop();

    private int AwaitSamples(int most)
    {
        while (true)
        {
            var due = (long)(clock.Elapsed.TotalSeconds * Layout.SampleRateHz) - nextSample;
            if (due >= RealTimeBlockSeconds * Layout.SampleRateHz)
                return (int)Math.Min(due, most);
            Thread.Sleep(1);
        }
    }
}
