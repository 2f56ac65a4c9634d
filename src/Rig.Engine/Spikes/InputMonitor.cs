using Rig.Core.Devices;
using Rig.Signals.Detection;

namespace Rig.Experiments.Live;

/// <summary>Watches one amplifier's input for saturation, and for a signal that has died.</summary>
/// <remarks>
/// The input is saturated from its first sample at the end of the range, and dead from the start of a long run of equal
/// samples. It is good again a little after the last such sample, when what follows it has recovered.
/// </remarks>
/// <param name="channel">The input's channel.</param>
/// <param name="sampleRateHz">Samples a second.</param>
/// <param name="report">Takes each change, and the input's health when that is first known.</param>
internal sealed class InputMonitor(int channel, double sampleRateHz, Action<ChannelChange> report)
{
    /// <summary>A pipette's noise changes the lowest bit far more often than this.</summary>
    private const double DeadSeconds = 0.1;

    /// <summary>The amplifier's own low-pass filter settles within this time.</summary>
    private const double AmplifierRecoverySeconds = 0.001;

    /// <summary>After a swing over the whole range, the spike detector's threshold is raised for this long.</summary>
    private const double DetectorRecoverySeconds = 0.015;

    /// <summary>A detector that has only ever seen a dead input needs this long to measure the noise.</summary>
    private const double RevivalSeconds = 0.05;

    private static readonly int SaturationSteps = new DetectorOptions().SaturationSteps;

    private ChannelHealth? health;
    private short? lastSteps;
    private long equalSamples;
    private long equalFromSample;
    private long goodFromSample;

    /// <summary>The last sample that was at the end of the range; null if none has been.</summary>
    public long? LastClippedSample { get; private set; }

    /// <summary>Takes the next block.</summary>
    /// <param name="block">All the channels.</param>
    /// <param name="detectsSpikes">Whether spikes are looked for in the amplifier's present mode.</param>
    public void Process(SampleBlock block, bool detectsSpikes)
    {
        var recoverySamples = ToSamples(detectsSpikes ? DetectorRecoverySeconds : AmplifierRecoverySeconds);
        var deadSamples = ToSamples(DeadSeconds);
        for (var row = 0; row < block.Count; row++)
        {
            var sample = block.FirstSample + row;
            var steps = block.Buffer[(row * block.Channels) + channel];
            var hasVaried = lastSteps is not null && steps != lastSteps;
            if (steps != lastSteps)
            {
                equalFromSample = sample;
                equalSamples = 0;
            }
            equalSamples++;
            lastSteps = steps;

            if (Math.Abs((int)steps) >= SaturationSteps)
            {
                LastClippedSample = sample;
                goodFromSample = Math.Max(goodFromSample, sample + 1 + recoverySamples);
                Set(ChannelHealth.Saturated, sample);
            }
            else if (equalSamples >= deadSamples)
            {
                goodFromSample = sample + 1 + ToSamples(RevivalSeconds);
                Set(ChannelHealth.Dead, equalFromSample);
            }
            else if (sample >= goodFromSample && hasVaried)
            {
                Set(ChannelHealth.Good, sample);
            }
        }
    }

    private long ToSamples(double seconds) => (long)Math.Ceiling(seconds * sampleRateHz);

    private void Set(ChannelHealth newHealth, long fromSample)
    {
        if (health == newHealth)
            return;
        health = newHealth;
        report(new ChannelChange(channel, newHealth, fromSample));
    }
}
