using Rig.Core;
using Rig.Core.Generators;
using Rig.Simulation.Physiology;

namespace Rig.Simulation.Arrays;

/// <summary>What the electrodes along a cell's axon see of its spikes.</summary>
/// <remarks>
/// The axon runs straight from the soma, and the spike travels along it at about 1 m/s. Its size rises and falls on
/// the way, as the axon comes nearer to the array and leaves it again.
/// </remarks>
internal sealed class AxonImage
{
    /// <summary>The distance from the soma at which an axon is lost from view.</summary>
    public const double LengthUm = 1500;

    /// <summary>The share of cells whose axons can be seen. It gives the real share of axonal spikes.</summary>
    public const double VisibleShare = 0.3;

    // Nearer to the soma than this, the soma's own image holds the axon's initial segment.
    private const double StartUm = 60;
    private const double MedianPeakUv = 38;
    private const double FalloffUm = 55;
    private const double UndulationShare = 0.3;

    private readonly AxonWaveform waveform;
    private readonly double sampleMs;
    private readonly Contact[] contacts;

    /// <summary>Draws an axon's size and speed, and finds the electrodes that see it.</summary>
    /// <param name="soma">Where it starts.</param>
    /// <param name="direction">Its direction, as a unit vector.</param>
    /// <param name="somaTroughMs">The time from the start of a spike until it leaves the soma.</param>
    /// <param name="waveform">The waveform of all axons.</param>
    /// <param name="geometry">The array.</param>
    /// <param name="random">Draws its properties.</param>
    public AxonImage(
        PointUm soma,
        PointUm direction,
        double somaTroughMs,
        AxonWaveform waveform,
        ArrayGeometry geometry,
        SeededRandom random
    )
    {
        this.waveform = waveform;
        sampleMs = geometry.SampleMs;
        var section = new CurrentSource(default, random.LogNormal(MedianPeakUv, logSd: 0.35), FalloffUm);
        var speedUmPerMs = random.Uniform(low: 800, high: 1500);
        var undulationUm = random.Uniform(low: 300, high: 900);
        var undulationPhase = random.Uniform(low: 0, high: Math.Tau);

        // An axon has many contacts and is small on all of them, so it is cut off sooner than a soma.
        var reachUm = (section with { PeakUv = section.PeakUv / 2 }).ReachUm;
        var found = new List<Contact>();
        for (var channel = 0; channel < geometry.Electrodes.Length; channel++)
        {
            var offset = geometry.Electrodes[channel] - soma;
            var alongUm = (offset.X * direction.X) + (offset.Y * direction.Y);
            var acrossUm = (offset.Y * direction.X) - (offset.X * direction.Y);
            if (Math.Abs(acrossUm) > reachUm || alongUm is < StartUm or > LengthUm)
                continue;

            var nearness = 1 + (UndulationShare * Math.Sin(undulationPhase + (Math.Tau * alongUm / undulationUm)));
            var sizeUv = nearness * section.UvAt(new PointUm(0, acrossUm));
            var startMs = Math.Max(0, somaTroughMs + (alongUm / speedUmPerMs) - waveform.TroughMs);
            found.Add(new Contact(channel, (float)sizeUv, (float)(startMs / sampleMs)));
        }
        contacts = [.. found];
    }

    /// <summary>The channels that see it, and the size of the spike on each.</summary>
    public IEnumerable<(int Channel, double SizeUv)> Sizes =>
        contacts.Select(contact => (contact.Channel, (double)contact.SizeUv));

    /// <summary>Returns a channel's waveform, as a function of ms from the spike's start at the soma.</summary>
    public Func<double, double> Waveform(int channel)
    {
        var contact = Array.Find(contacts, contact => contact.Channel == channel);
        return ms => contact.SizeUv == 0 ? 0 : contact.SizeUv * waveform.At(ms - (contact.DelaySamples * sampleMs));
    }

    /// <inheritdoc cref="SomaImage.AddTo"/>
    public void AddTo(ComingSamples coming, double elapsedSamples, float scale)
    {
        foreach (var contact in contacts)
        {
            var start = contact.DelaySamples - elapsedSamples;
            var ahead = (int)Math.Max(0, Math.Ceiling(start));
            var samples = waveform.Samples(ahead - start);
            var length = Math.Clamp(coming.Rows - ahead, 0, samples.Length);
            coming.Add(contact.Channel, ahead, samples.AsSpan(0, length), scale * contact.SizeUv);
        }
    }

    /// <summary>An electrode that sees the axon, and when the waveform starts there.</summary>
    private readonly record struct Contact(int Channel, float SizeUv, float DelaySamples);
}
