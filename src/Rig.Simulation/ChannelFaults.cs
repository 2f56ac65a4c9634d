using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Generators;

namespace Rig.Simulation;

/// <summary>Makes some channels dead, and saturates others in stretches at random times.</summary>
/// <remarks>
/// The stretches follow from the seed alone, so they are drawn again for the truth and need not be kept in real time.
/// </remarks>
internal sealed class ChannelFaults
{
    private const double SparedSeconds = 2;
    private const string Purpose = "saturation";

    private readonly SimulationSettings settings;
    private readonly double sampleRateHz;
    private readonly SeededRandom seed;
    private readonly SeededRandom random;
    private readonly int[] deadChannels;
    private readonly int[] saturatedChannels;
    private TrueSaturation stretch;

    /// <summary>Draws the first stretch.</summary>
    /// <param name="settings">Names the channels.</param>
    /// <param name="channels">The number of electrodes or amplifier inputs.</param>
    /// <param name="sampleRateHz">Samples a second.</param>
    /// <param name="seed">Is forked for the times of the stretches.</param>
    /// <exception cref="InputException">The settings name a channel that the rig does not have.</exception>
    public ChannelFaults(SimulationSettings settings, int channels, double sampleRateHz, SeededRandom seed)
    {
        this.settings = settings;
        this.sampleRateHz = sampleRateHz;
        this.seed = seed;
        deadChannels = Checked("dead_channels", settings.DeadChannels, channels);
        saturatedChannels = Checked("saturated_channels", settings.SaturatedChannels, channels);
        random = seed.Fork(Purpose);
        stretch = FirstStretch(random);
    }

    /// <summary>Overwrites the faulty channels of a block. Blocks must come in order.</summary>
    public void Apply(SampleBlock block)
    {
        if (deadChannels.Length == 0 && saturatedChannels.Length == 0)
            return;

        for (var row = 0; row < block.Count; row++)
        {
            var sample = block.FirstSample + row;
            while (sample >= stretch.ToSample)
                stretch = StretchAfter(stretch.ToSample, random);

            if (sample >= stretch.FromSample)
                Overwrite(block, row, saturatedChannels, short.MaxValue);
            if (sample >= settings.DeadAtS * sampleRateHz)
                Overwrite(block, row, deadChannels, steps: 0);
        }
    }

    /// <summary>The saturated stretches that began before a sample.</summary>
    public List<TrueSaturation> SaturationsBefore(long endSample)
    {
        var sameRandom = seed.Fork(Purpose);
        var stretches = new List<TrueSaturation>();
        var next = FirstStretch(sameRandom);
        while (next.FromSample < endSample)
        {
            stretches.Add(next);
            next = StretchAfter(next.ToSample, sameRandom);
        }
        return stretches;
    }

    private static int[] Checked(string key, IReadOnlyList<int>? named, int channels)
    {
        foreach (var channel in named ?? [])
        {
            if (channel < 0 || channel >= channels)
                throw new InputException(
                    "[simulation]",
                    $"{key} has {channel}, but the channels are 0 to {channels - 1}"
                );
        }
        return [.. named ?? []];
    }

    private static void Overwrite(SampleBlock block, int row, int[] channels, short steps)
    {
        foreach (var channel in channels)
            block.Buffer[(row * block.Channels) + channel] = steps;
    }

    private TrueSaturation FirstStretch(SeededRandom draws)
    {
        var saturates = saturatedChannels.Length > 0 && settings.SaturatedShare > 0;
        return saturates
            ? StretchAfter((long)(SparedSeconds * sampleRateHz), draws)
            : new TrueSaturation(long.MaxValue, long.MaxValue);
    }

    private TrueSaturation StretchAfter(long sample, SeededRandom draws)
    {
        var lengthSamples = (long)Math.Ceiling(settings.SaturatedMs * sampleRateHz / 1000);
        var meanWaitSamples = lengthSamples * (1 - settings.SaturatedShare) / settings.SaturatedShare;

        // The limit keeps a vanishing share from overflowing the index.
        var waitSamples = Math.Min(meanWaitSamples * draws.Exponential(), long.MaxValue / 4);
        var fromSample = sample + (long)waitSamples;
        return new TrueSaturation(fromSample, fromSample + lengthSamples);
    }
}
