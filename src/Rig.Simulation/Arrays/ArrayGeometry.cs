using Rig.Core;
using Rig.Simulation.Physiology;

namespace Rig.Simulation.Arrays;

/// <summary>The electrodes and the sample rate for which cells are drawn.</summary>
/// <param name="Electrodes">Their positions in channel order, with the mean at the origin.</param>
/// <param name="SampleRateHz">The number of samples a second on each.</param>
internal sealed record ArrayGeometry(PointUm[] Electrodes, double SampleRateHz)
{
    // The amplifier's anti-aliasing filter blurs a spike by this SD.
    private const double BlurSamples = 0.35;

    private readonly PointUm lowest = new(Electrodes.Min(place => place.X), Electrodes.Min(place => place.Y));
    private readonly PointUm highest = new(Electrodes.Max(place => place.X), Electrodes.Max(place => place.Y));

    /// <summary>The band-pass after which spikes and noise are measured.</summary>
    public SpikeBand Band { get; } = new(SampleRateHz);

    /// <summary>The time from one sample to the next.</summary>
    public double SampleMs => 1000 / SampleRateHz;

    /// <summary>The distance of the furthest electrode from the origin.</summary>
    public double RadiusUm => Electrodes.Max(place => place.DistanceTo(default));

    /// <summary>Returns how far a point lies outside the rectangle that holds the electrodes, or 0 within it.</summary>
    public double DistanceOutsideUm(PointUm point) =>
        point.DistanceTo(
            new PointUm(Math.Clamp(point.X, lowest.X, highest.X), Math.Clamp(point.Y, lowest.Y, highest.Y))
        );

    /// <summary>Returns the SD that a Gaussian trough has after the amplifier.</summary>
    public double BlurredMs(double troughSdMs) => double.Hypot(troughSdMs, BlurSamples * SampleMs);

    /// <summary>Lists the channels within a distance of a point, in rising order.</summary>
    public List<int> ChannelsNear(PointUm point, double reachUm)
    {
        var channels = new List<int>();
        for (var channel = 0; channel < Electrodes.Length; channel++)
        {
            var offset = Electrodes[channel] - point;
            if ((offset.X * offset.X) + (offset.Y * offset.Y) <= reachUm * reachUm)
                channels.Add(channel);
        }
        return channels;
    }

    /// <summary>Returns the depth of a waveform's trough after the band-pass, averaged over sampling phases.</summary>
    /// <param name="waveform">Gives the waveform at a time in ms from its start.</param>
    public double FilteredTrough(Func<double, double> waveform)
    {
        const int phases = 2;
        Span<double> samples = stackalloc double[(int)(ComingSamples.LongestSpikeMs / SampleMs)];
        var sum = 0.0;
        for (var phase = 0; phase < phases; phase++)
        {
            for (var i = 0; i < samples.Length; i++)
                samples[i] = waveform((i + ((double)phase / phases)) * SampleMs);
            sum += Band.Trough(samples);
        }
        return sum / phases;
    }
}
