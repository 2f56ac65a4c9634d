using System.Diagnostics;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Generators;
using Rig.Core.Plugins;
using Rig.Core.Settings;

namespace PluginNamespace;

/// <summary>
/// The keys of <c>[acquisition]</c> for this driver. Rig checks them before it calls <see cref="Open"/>.
/// </summary>
[Source("plugin-name-source", "An example source: one electrode with noise, and spikes that ignore the light.")]
public sealed record NoiseSettings : IDeviceSettings
{
    /// <summary>The key is <c>sample_rate_hz</c>. The last word of a name gives its unit.</summary>
    [Parameter("Samples a second.", min: 10_000, max: 50_000)]
    public double SampleRateHz { get; init; } = 10_000;

    /// <summary>The key is <c>spike_rate_hz</c>.</summary>
    [Parameter("The mean rate of the made-up spikes.", min: 0, max: 200)]
    public double SpikeRateHz { get; init; } = 20;

    /// <summary>
    /// Connect to your device here, and throw a <see cref="DeviceException"/> if it cannot be reached.
    /// </summary>
    public ISampleSource Open(Action<string> tell, CancellationToken cancel) => new NoiseSource(this);
}

/// <summary>Makes up samples as the computer's clock goes. Replace it with calls to your device.</summary>
/// <remarks>
/// Rig calls <see cref="Read"/> over and over from its real-time thread, so that method must not allocate, lock or log.
/// Test a source with <c>rig check --rig plugin-name --source</c>.
/// </remarks>
internal sealed class NoiseSource(NoiseSettings settings) : ISampleSource
{
    private const double UvPerStep = 0.25;
    private const double NoiseUv = 5;
    private const double SpikeUv = -100;
    private const double SpikeSeconds = 0.001;
    private const int PollEveryMs = 2;

    private readonly Stopwatch clock = new();
    private readonly SeededRandom random = new(seed: 1);
    private long nextSample;
    private double secondsSinceSpike = double.PositiveInfinity;

    /// <inheritdoc/>
    public SourceLayout Layout { get; } =
        new(
            settings.SampleRateHz,
            Channels: [new Channel("electrode", ChannelRole.Electrode, UvPerStep, "uV")],
            ElectrodePositions: [new PointUm(0, 0)]
        );

    /// <inheritdoc/>
    public bool IsRealTime => true;

    private long SamplesWaiting => (long)(clock.Elapsed.TotalSeconds * settings.SampleRateHz) - nextSample;

    /// <inheritdoc/>
    public void Start() => clock.Start();

    /// <inheritdoc/>
    public bool Read(SampleBlock block)
    {
        if (SamplesWaiting < block.Capacity)
            Thread.Sleep(PollEveryMs);

        // If your device loses samples, add their number to nextSample. Rig then records a gap, and keeps its time.
        block.FirstSample = nextSample;
        block.Count = (int)Math.Min(SamplesWaiting, block.Capacity);
        for (var i = 0; i < block.Count; i++)
            block.Samples[i] = (short)Math.Round(NextMicrovolts() / UvPerStep);

        nextSample = block.EndSample;
        return true;
    }

    /// <inheritdoc/>
    public void Dispose() => clock.Stop();

    private double NextMicrovolts()
    {
        secondsSinceSpike += 1 / settings.SampleRateHz;
        var startsSpike = random.Uniform() < settings.SpikeRateHz / settings.SampleRateHz;
        if (startsSpike)
            secondsSinceSpike = 0;

        var microvolts = NoiseUv * random.Gaussian();
        if (secondsSinceSpike < SpikeSeconds)
            microvolts += SpikeUv * Math.Sin(Math.PI * secondsSinceSpike / SpikeSeconds);
        return microvolts;
    }
}
