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

    /// <summary>Delays are tried in steps of this, to either side of each of the first few troughs.</summary>
    private const double DelayStepMs = 0.12;
    private const int DelaySteps = 2;
    private const int MostTroughs = 3;

    /// <summary>A template with under this share of another's rate must be this many times as far from it.</summary>
    private const double RareShare = 0.12;
    private const float RareDistance = 2.5f;

    /// <summary>So must one that follows the other as the late spikes of a burst do.</summary>
    private const float BurstDistance = 3;

    /// <summary>A template is judged rare only once the other has had time for this many spikes.</summary>
    private const int MinSpikesToJudge = 24;

    private readonly BurstTest bursts = new(parts.Timing);
    private readonly TemplateLibrary library = parts.Library;
    private readonly MeanFeatures ownMean = new();
    private readonly MeanFeatures otherMean = new();

    /// <summary>The template that a new cluster is a copy of, or null.</summary>
    public Template? OfCluster(MeanFeatures mean, int channel, Template? except) =>
        Find(mean, channel, except, own: null);

    /// <summary>The template that another is a copy of, or null.</summary>
    public Template? OfTemplate(Template template) =>
        FeaturesOf(template) is { } mean ? Find(mean, template.Channel, template, template) : null;

    /// <summary>
    /// A template's features on its own electrodes, until the next call; null if their noise is unknown.
    /// </summary>
    public MeanFeatures? FeaturesOf(Template template)
    {
        if (parts.Noise.WhitenerOf(template.Channel) is not { } whitener)
            return null;

        ownMean.Reset(parts.Layout.FeatureCount(template.Channel), template.Weight);
        template.Mean.Project(parts.Basis, parts.Timing.TemplateBefore, ownMean.InUv);
        ownMean.Whiten(parts.Basis, whitener);
        return ownMean;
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

        // The parts of a mixture were cut finely, and must not be joined again for that.
        var allowed = own is { HasBeenMixture: true } && other.HasBeenMixture ? Variation.InMixture : Variation.Usual;

        // A spike with a large peak has a trough on either side of it, and may be found at either.
        var least = float.MaxValue;
        var leastInBurst = float.MaxValue;
        var levelUv = MinDepthShare * library.TroughOn(other.Mean, slot: 0).Uv;
        Span<Trough> troughs = stackalloc Trough[MostTroughs];
        foreach (var trough in other.Mean.FindTroughs(slot, 2 * parts.Timing.TemplateBefore, levelUv, troughs))
        {
            for (var step = -DelaySteps; step <= DelaySteps; step++)
            {
                var place = trough.Place + (step * DelayStepMs * parts.Timing.SamplesPerMs);
                otherMean.Reset(mean.InUv.Length, other.Weight);
                library.ProjectOn(channel, other.Mean, place, otherMean.InUv);
                CopyUnknownSlots(mean, otherMean, channel, other.Channel);
                otherMean.Whiten(parts.Basis, whitener);
                least = Math.Min(least, distance.Between(mean, otherMean, allowed));
                leastInBurst = Math.Min(leastInBurst, distance.Between(mean, otherMean, allowed, mayBeBurst: true));
            }
        }

        if (own is null)
            return least;
        if (leastInBurst < BurstDistance && AreOneCellsBursts(own, other))
            return leastInBurst / BurstDistance;

        // A rare deep cell is no variant of the faint ones around it.
        var mayBeVariant = other.IsDeep || !own.IsDeep;
        return mayBeVariant && IsRareBeside(own, other) ? least / RareDistance : least;
    }

    /// <summary>A faint template has a few spikes of every cell around it, so both must be deep.</summary>
    private bool AreOneCellsBursts(Template first, Template second)
    {
        var (shallower, deeper) = first.DepthSd < second.DepthSd ? (first, second) : (second, first);
        return shallower.IsDeep && bursts.Follows(shallower.Tally, deeper.Tally);
    }

    /// <summary>Electrodes that only one of two waveforms has say nothing about whether they differ.</summary>
    private void CopyUnknownSlots(MeanFeatures from, MeanFeatures to, int channel, int otherChannel)
    {
        var channels = parts.Layout.Channels(channel);
        for (var slot = 0; slot < channels.Length; slot++)
        {
            var start = slot * WaveformBasis.Features;
            if (parts.Layout.SlotOf(channels[slot], otherChannel) == SnippetLayout.NoSlot)
                from.InUv.Slice(start, WaveformBasis.Features).CopyTo(to.InUv[start..]);
        }
    }

    private bool IsRareBeside(Template template, Template other)
    {
        var rate = (template.Tally.Spikes + 1.0) / (parts.SamplesSeen - template.BornAt + 1);
        var hasHadTime = other.Tally.RatePerSample * (parts.SamplesSeen - template.BornAt) > MinSpikesToJudge;
        return hasHadTime && Math.Max(rate, template.Tally.RatePerSample) < RareShare * other.Tally.RatePerSample;
    }
}
