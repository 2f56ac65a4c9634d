using Rig.Core;
using Rig.Core.Generators;
using Rig.Simulation.Physiology;

namespace Rig.Simulation.Arrays;

/// <summary>One cell of realistic tissue as an array sees it: its image, and how that changes between spikes.</summary>
/// <remarks>
/// A spike's size is the product of its shrinkage in a burst, a jitter, a slow wander and the run-down of the tissue.
/// The slow changes, and the cell's place, are brought up to date at a spike if they are more than a second old.
/// </remarks>
internal sealed class ArrayCell
{
    private const double SizeJitter = 0.05;
    private const double WanderLogSd = 0.06;
    private const double HalvingSeconds = 4 * 3600;
    private const double UpdateSeconds = 1;
    private const int CandidateChannels = 4;

    private readonly SomaImage somaImage;
    private readonly AxonImage? axonImage;
    private readonly SeededRandom random;
    private readonly SlowWander sizeWander;
    private SpikeShrinkage shrinkage;
    private double nextUpdateSeconds;
    private double slowScale = 1;
    private double scaleSum;
    private long spikeCount;

    /// <summary>Draws how a cell's spikes change, and finds the channel on which they are deepest.</summary>
    public ArrayCell(
        PointUm soma,
        CellType type,
        SomaImage somaImage,
        AxonImage? axonImage,
        ArrayGeometry geometry,
        SeededRandom random
    )
    {
        Soma = soma;
        Type = type;
        this.somaImage = somaImage;
        this.axonImage = axonImage;
        this.random = random;
        shrinkage = new SpikeShrinkage(random);
        sizeWander = new SlowWander(periodSeconds: 200, random);

        var sizes = somaImage.Channels.Select(channel => (Channel: channel, SizeUv: somaImage.RoughUv(channel)));
        var largest = sizes.Concat(axonImage?.Sizes ?? []).OrderByDescending(size => size.SizeUv);
        foreach (var (channel, _) in largest.Take(CandidateChannels))
        {
            var troughUv = geometry.FilteredTrough(Waveform(channel));
            if (troughUv > RestedTroughUv)
            {
                BestChannel = channel;
                RestedTroughUv = troughUv;
            }
        }
        if (RestedTroughUv > 0)
            TroughSeconds = LowestMs(Waveform(BestChannel)) / 1000;
    }

    /// <summary>Where its body lies at first.</summary>
    public PointUm Soma { get; }

    /// <summary>The mosaic that it belongs to.</summary>
    public CellType Type { get; }

    /// <summary>The channel on which its trough is deepest after the band-pass.</summary>
    public int BestChannel { get; }

    /// <summary>The depth of that trough for a rested cell, before any drift. It is 0 if no channel sees it.</summary>
    public double RestedTroughUv { get; }

    /// <summary>The time from the start of a spike to its trough on the best channel.</summary>
    public double TroughSeconds { get; }

    /// <summary>The mean depth of its troughs so far, or a rested cell's if it has not yet fired.</summary>
    public double MeanTroughUv => spikeCount > 0 ? RestedTroughUv * scaleSum / spikeCount : RestedTroughUv;

    /// <summary>Returns a rested cell's waveform on a channel, in µV, as a function of ms from its start.</summary>
    public Func<double, double> Waveform(int channel)
    {
        var fromSoma = somaImage.Waveform(channel);
        var fromAxon = axonImage?.Waveform(channel);
        return fromAxon is null ? fromSoma : ms => fromSoma(ms) + fromAxon(ms);
    }

    /// <summary>Returns the mean depth that its troughs would have, before any drift, if it fired a train.</summary>
    public double ExpectedTroughUv(SpontaneousTrain train)
    {
        const int spikes = 200;
        var rehearsal = shrinkage;
        var seconds = 0.0;
        var sum = 0.0;
        for (var i = 0; i < spikes; i++)
        {
            seconds += train.DrawIntervalSeconds();
            sum += rehearsal.Fire(seconds);
        }
        return RestedTroughUv * sum / spikes;
    }

    /// <summary>Adds a spike to the coming samples.</summary>
    /// <param name="coming">The samples, from the spike's first on.</param>
    /// <param name="elapsedSamples">How long before the first sample the spike started, from 0 to 1.</param>
    /// <param name="ageSeconds">How long the tissue has been on the array.</param>
    /// <param name="slide">How the tissue moves over the array.</param>
    public void Fire(ComingSamples coming, double elapsedSamples, double ageSeconds, TissueSlide slide)
    {
        if (ageSeconds >= nextUpdateSeconds)
        {
            nextUpdateSeconds = ageSeconds + UpdateSeconds;
            slowScale = Math.Exp(WanderLogSd * sizeWander.At(ageSeconds)) / (1 + (ageSeconds / HalvingSeconds));
            somaImage.MoveBy(slide.At(ageSeconds));
        }

        var scale = slowScale * shrinkage.Fire(ageSeconds) * (1 + (SizeJitter * random.Gaussian()));
        somaImage.AddTo(coming, elapsedSamples, (float)scale);
        axonImage?.AddTo(coming, elapsedSamples, (float)scale);
        scaleSum += scale;
        spikeCount++;
    }

    private static double LowestMs(Func<double, double> waveform)
    {
        const double stepMs = 0.025;
        var steps = Enumerable.Range(0, (int)(ComingSamples.LongestSpikeMs / stepMs));
        return stepMs * steps.MinBy(step => waveform(step * stepMs));
    }
}
