using System.Diagnostics;
using Rig.Core.Devices;
using Rig.Core.Generators;
using Rig.Core.Rigs;
using Rig.Simulation.Arrays;
using Rig.Simulation.Patch;
using Rig.Simulation.Retina;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Staging;

namespace Rig.Simulation;

/// <summary>
/// A simulated display, photodiode, retina and amplifier in one device. It reads the pixels that the stage draws, and
/// returns voltages through the interfaces that hardware uses.
/// </summary>
/// <remarks>
/// It has no thread of its own. Each call of <see cref="Read"/> advances the retina, in steps of 2 ms, to the end of
/// the block, and refreshes the display whenever that is due. The amplifier then turns the cells' activity into
/// samples, and the photodiode fills the last channel. In simulated time a block is made as fast as it can be; in real
/// time <see cref="Read"/> first waits for the wall clock. Other cells are drawn on the thread that asks for them, and
/// take the place of the old ones between two blocks.
/// </remarks>
public sealed class VirtualRig : ISampleSource, IOutputDevice, IAmplifierSwitch, ISimulatedTissue
{
    // The photodiode is on a 16-bit input that spans ±5 V.
    private const double PhotodiodeVoltsPerStep = 5.0 / 32768;
    private const double ShortestRealTimeBlockSeconds = 0.001;

    private readonly SimulationSettings settings;
    private readonly IRenderer renderer;
    private readonly Screen screen;
    private readonly IVirtualAmplifier amplifier;

    // The same object as the amplifier on a patch rig, and null on an array.
    private readonly VirtualPatchClamp? patchClamp;
    private readonly VirtualDisplay display;
    private readonly VirtualPhotodiode photodiode;
    private readonly SampleLoss loss;
    private readonly ChannelFaults channelFaults;
    private readonly UnplugFile? unplugFile;
    private readonly Stopwatch wallClock = new();

    // The tissue that was last asked for, and the one that the thread which reads is simulating.
    private volatile Tissue wantedTissue;
    private Tissue tissue;
    private long nextSample;

    /// <summary>Draws a retina at random, and sets up the simulated equipment around it.</summary>
    /// <param name="acquisition">The sample rate, and for an array its geometry and resolution.</param>
    /// <param name="settings">The properties of the cells, the display and the photodiode.</param>
    /// <param name="stage">The source of the frames. It is asked for one at each simulated refresh.</param>
    /// <param name="renderer">The renderer that the stage draws with, from which the pixels are read back.</param>
    /// <param name="screen">The display's geometry and refresh rate.</param>
    /// <param name="seed">Determines the retina, its spikes, the noise and the late frames.</param>
    /// <param name="realTime">Whether samples come at the pace of the wall clock, and not as fast as possible.</param>
    /// <param name="amplifiers">The patch-clamp amplifiers, each with its own cell. With none, it is an array.</param>
    /// <exception cref="ArgumentException">There is neither an amplifier nor a probe.</exception>
    /// <exception cref="Core.InputException">The settings name a channel that the rig does not have.</exception>
    /// <exception cref="Core.DeviceException">The settings' unplug file names the source or the stage.</exception>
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
        this.settings = settings;
        this.renderer = renderer;
        this.screen = screen;
        IsRealTime = realTime;
        var sampleRateHz = acquisition.SampleRateHz;
        var random = RandomOf(seed);

        if (amplifiers is { Count: > 0 })
        {
            patchClamp = new VirtualPatchClamp(amplifiers, sampleRateHz, settings, random.Fork("amplifier"));
            amplifier = patchClamp;
            Outputs = patchClamp.Outputs;
        }
        else
        {
            amplifier = CreateArray(acquisition, settings, random.Fork("amplifier"));
            Outputs = new OutputSchedule(names: [], closesLoop: false);
        }

        tissue = DrawTissue(seed, amplifier.Cells);
        wantedTissue = tissue;
        display = new VirtualDisplay(stage, screen, settings, random.Fork("display"));
        photodiode = new VirtualPhotodiode(
            settings.Photodiode,
            sampleRateHz,
            screen.RefreshHz,
            random.Fork("photodiode")
        );

        loss = new SampleLoss(settings, random.Fork("lost samples"));
        channelFaults = new ChannelFaults(settings, amplifier.Channels.Count, sampleRateHz, random);

        var photodiodeChannel = new Channel("photodiode", ChannelRole.Photodiode, PhotodiodeVoltsPerStep, "V");
        Layout = new SourceLayout(
            sampleRateHz,
            [.. amplifier.Channels, photodiodeChannel],
            amplifier.ElectrodePositions
        );
        unplugFile = settings.UnplugFile is { } path ? new UnplugFile(path, stage) : null;
    }

    /// <inheritdoc/>
    public SourceLayout Layout { get; }

    /// <inheritdoc/>
    public bool IsRealTime { get; }

    /// <inheritdoc/>
    public OutputSchedule Outputs { get; }

    /// <inheritdoc/>
    public long TissueSeed => wantedTissue.Seed;

    /// <summary>
    /// What the present cells really are and which frames really went wrong, for <c>truth.json</c>. Read it only once
    /// the rig has stopped.
    /// </summary>
    public Truth Truth =>
        new(wantedTissue.Describe(), display.LateFrames, display.SkippedFrames)
        {
            Saturations = channelFaults.SaturationsBefore(nextSample),
        };

    /// <inheritdoc/>
    public void UseTissue(long seed)
    {
        if (seed != TissueSeed)
            wantedTissue = DrawTissue(seed, amplifier.DrawCells(RandomOf(seed).Fork("amplifier")));
    }

    /// <inheritdoc/>
    public void Start() => wallClock.Start();

    /// <inheritdoc/>
    public void SetMode(int amplifier, AmplifierMode mode) => patchClamp?.SetMode(amplifier, mode);

    /// <inheritdoc/>
    public bool Read(SampleBlock block)
    {
        unplugFile?.RequireSource();
        TakeWantedTissue();
        Simulate(block);
        while (loss.IsLost(block.FirstSample / Layout.SampleRateHz))
            Simulate(block);
        return true;
    }

    /// <inheritdoc/>
    public void Dispose()
    {
        wallClock.Stop();
        unplugFile?.Dispose();
    }

    private static SeededRandom RandomOf(long seed) => new SeededRandom(seed).Fork("virtual rig");

    private Tissue DrawTissue(long seed, RecordedCells cells)
    {
        CellKind[] defaultKinds = patchClamp is null ? [CellKind.Linear, CellKind.Subunit] : [CellKind.Subunit];
        var kinds = settings.Kinds ?? defaultKinds;
        var retina = new VirtualRetina(screen, settings, kinds, cells, RandomOf(seed).Fork("retina"));
        return new Tissue(seed, cells, retina, new RetinaLight(retina, renderer, screen, settings));
    }

    private void TakeWantedTissue()
    {
        var wanted = wantedTissue;
        if (ReferenceEquals(wanted, tissue))
            return;
        wanted.Retina.TakeOverFrom(tissue.Retina);
        amplifier.Use(wanted.Cells);
        tissue = wanted;
    }

    private void Simulate(SampleBlock block)
    {
        block.Count = IsRealTime ? AwaitSamples(block.Capacity) : block.Capacity;
        block.FirstSample = nextSample;
        nextSample = block.EndSample;

        while (tissue.Retina.Seconds * Layout.SampleRateHz < block.EndSample)
            StepRetina();

        amplifier.Fill(block);
        channelFaults.Apply(block);
        FillPhotodiode(block);

        // Patch clamp advances the outputs at every sample. An array has only digital lines, and does so once a block.
        if (patchClamp is null)
            Outputs.Next(block.FirstSample, [], []);
    }

    private static IVirtualAmplifier CreateArray(
        VirtualAcquisition acquisition,
        SimulationSettings settings,
        SeededRandom random
    )
    {
        if (acquisition.Probe is null)
            throw new ArgumentException("An array needs a probe.", nameof(acquisition));

        var contacts = ProbeFile.Read(acquisition.Probe);
        return ArrayFactory.Create(contacts, acquisition.SampleRateHz, acquisition.UvPerStep, settings, random);
    }

    /// <summary>Waits until the wall clock is a block ahead of the samples, and returns how many to make.</summary>
    private int AwaitSamples(int maxSamples)
    {
        while (true)
        {
            var dueSamples = (long)(wallClock.Elapsed.TotalSeconds * Layout.SampleRateHz) - nextSample;
            if (dueSamples >= ShortestRealTimeBlockSeconds * Layout.SampleRateHz)
                return (int)Math.Min(dueSamples, maxSamples);
            Thread.Sleep(millisecondsTimeout: 1);
        }
    }

    private void StepRetina()
    {
        var retina = tissue.Retina;
        var stepEndSeconds = retina.Seconds + VirtualRetina.StepSeconds;
        while (display.NextRefreshSeconds < stepEndSeconds)
        {
            var (onsetSeconds, markerLight) = display.Refresh(tissue.Light);
            var hasPhotodiodeFailed = onsetSeconds >= (settings.PhotodiodeFailsAtS ?? double.PositiveInfinity);
            var isDark = hasPhotodiodeFailed || unplugFile is { IsPhotodiodeUnplugged: true };
            photodiode.BeginRefresh(onsetSeconds * Layout.SampleRateHz, isDark ? 0 : markerLight);
        }

        tissue.Light.Illuminate();
        retina.Step(amplifier);
        patchClamp?.TakeSynapticInput(retina);
    }

    private void FillPhotodiode(SampleBlock block)
    {
        var lastChannel = block.Channels - 1;
        for (var row = 0; row < block.Count; row++)
        {
            var steps = photodiode.NextVolts() / PhotodiodeVoltsPerStep;
            block.Buffer[(row * block.Channels) + lastChannel] = short.CreateSaturating(steps);
        }
    }
}
