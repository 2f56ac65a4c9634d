namespace Rig.Signals.Sorting;

/// <summary>Finds the known template, if any, that a mean waveform is only another copy of.</summary>
/// <remarks>
/// Besides plain copies, two kinds keep turning up. The late spikes of a burst are a smaller copy that follows the
/// first. And a cell's spikes that happen to overlap a faint one's are a rare copy with something added.
/// </remarks>
internal sealed class DuplicateFinder(SorterParts parts, WaveformDistance distance)
{
    /// <summary>
    /// Two copies are each at least this deep on the other's electrode, as a share of their own depth.
    /// </summary>
    private const float MinDepthShare = 0.4f;

    /// <summary>Delays are tried in steps of this, to either side of the trough.</summary>
    private const double DelayStepMs = 0.15;
    private const int DelaySteps = 1;

    /// <summary>A template with under this share of another's rate must be this many times as far from it.</summary>
    private const double RareShare = 0.12;
    private const float RareDistance = 2.5f;

    /// <summary>A copy that follows another in bursts may be this much smaller.</summary>
    private const float MinSizeRatioInBurst = 0.35f;

    /// <summary>A template is judged rare only once the other has had time for this many spikes.</summary>
    private const int MinSpikesToJudge = 24;

    private readonly SpikeTimeTests spikeTimes = new(parts.Timing);
    private readonly TemplateLibrary library = parts.Library;

    /// <summary>The template that a new cluster is a copy of, or null.</summary>
    public Template? OfCluster(MeanFeatures mean, int channel, Template? except) =>
        Find(mean, channel, except, own: null);

    /// <summary>The template that another is a copy of, or null.</summary>
    public Template? OfTemplate(Template template) => Find(FeaturesOf(template), template.Channel, template, template);

    /// <summary>A template's features on its own electrodes.</summary>
    public MeanFeatures FeaturesOf(Template template)
    {
        var features = new float[parts.Layout.FeatureCount(template.Channel)];
        template.Mean.Project(parts.Basis, parts.Timing.TemplateBefore, features);
        return new MeanFeatures(features, template.Weight);
    }

    private Template? Find(MeanFeatures mean, int channel, Template? except, Template? own)
    {
        if (parts.Noise.WhitenerOf(channel) is not { } whitener)
            return null;

        Template? closest = null;
        var leastDistance = WaveformDistance.Distinct;
        foreach (var nearChannel in parts.Layout.Channels(channel))
        {
            foreach (var other in library.TemplatesOn(nearChannel))
            {
                var apart = other == except ? float.MaxValue : DistanceTo(other, mean, channel, whitener, own);
                if (apart < leastDistance)
                {
                    leastDistance = apart;
                    closest = other;
                }
            }
        }
        return closest;
    }

    private float DistanceTo(Template other, MeanFeatures mean, int channel, Whitener whitener, Template? own)
    {
        var slot = parts.Layout.SlotOf(channel, other.Channel);
        if (slot == SnippetLayout.NoSlot)
            return float.MaxValue;
        var trough = library.TroughOn(other.Mean, slot);
        if (trough.Uv > MinDepthShare * library.TroughOn(other.Mean, slot: 0).Uv)
            return float.MaxValue;

        var minSizeRatio =
            own is not null && spikeTimes.FollowsInBursts(own.Tally, other.Tally)
                ? MinSizeRatioInBurst
                : WaveformDistance.MinSizeRatio;
        var seen = new MeanFeatures(new float[mean.Values.Length], other.Weight);
        var least = float.MaxValue;
        for (var step = -DelaySteps; step <= DelaySteps; step++)
        {
            library.ProjectOn(
                channel,
                other.Mean,
                trough.Place + (step * DelayStepMs * parts.Timing.SamplesPerMs),
                seen.Values
            );
            CopyUnknownSlots(mean, seen, channel, other.Channel);
            least = Math.Min(least, distance.Between(mean, seen, whitener, minSizeRatio));
        }
        return own is not null && IsRareBeside(own, other) ? least / RareDistance : least;
    }

    /// <summary>Electrodes that only one of two waveforms has say nothing about whether they differ.</summary>
    private void CopyUnknownSlots(MeanFeatures from, MeanFeatures to, int channel, int otherChannel)
    {
        var channels = parts.Layout.Channels(channel);
        for (var slot = 0; slot < channels.Length; slot++)
        {
            var start = slot * WaveformBasis.Features;
            if (parts.Layout.SlotOf(channels[slot], otherChannel) == SnippetLayout.NoSlot)
                Array.Copy(from.Values, start, to.Values, start, WaveformBasis.Features);
        }
    }

    private bool IsRareBeside(Template template, Template other)
    {
        var rate = (template.Tally.Spikes + 1.0) / (parts.SamplesSeen - template.BornAt + 1);
        var hasHadTime = other.Tally.RatePerSample * (parts.SamplesSeen - template.BornAt) > MinSpikesToJudge;
        return hasHadTime && Math.Max(rate, template.Tally.RatePerSample) < RareShare * other.Tally.RatePerSample;
    }
}
