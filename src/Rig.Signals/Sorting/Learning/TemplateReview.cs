namespace Rig.Signals.Sorting;

/// <summary>Makes, splits, merges and drops templates.</summary>
internal sealed class TemplateReview
{
    /// <summary>A cluster whose whitened length is less than this is too like noise to have a template.</summary>
    private const float MinLengthSd = 5.3f;

    /// <summary>A waveform that was rebuilt from features is worth no more than this many real spikes.</summary>
    private const int RebuiltWeight = 24;

    /// <summary>A part is split off only if it has this share of a template's spikes.</summary>
    private const double MinPartShare = 0.08;

    /// <summary>A template moves to another electrode once it is this many times as deep there.</summary>
    private const float MoveDepthRatio = 1.1f;

    private readonly SorterParts parts;
    private readonly TemplateLibrary library;
    private readonly Clustering clustering;
    private readonly DuplicateFinder duplicates;
    private readonly OverlapTest overlaps;

    /// <summary>Makes the reviewer of one library.</summary>
    public TemplateReview(SorterParts parts)
    {
        this.parts = parts;
        library = parts.Library;
        var distance = new WaveformDistance(parts.Timing);
        clustering = new Clustering(parts.Basis, distance, FeaturePool.Capacity);
        duplicates = new DuplicateFinder(parts, distance);
        overlaps = new OverlapTest(parts);
    }

    /// <summary>Clusters an electrode's unclaimed spikes, and gives a template to each cluster that has none.</summary>
    /// <param name="pool">The spikes.</param>
    /// <param name="channel">The electrode.</param>
    /// <param name="whitener">Its whitener.</param>
    /// <param name="minSpikes">The fewest spikes that make a cluster.</param>
    /// <param name="overSamples">The time in which the spikes were gathered.</param>
    /// <returns>Whether any template was made.</returns>
    public bool ClusterUnclaimed(FeaturePool pool, int channel, Whitener whitener, int minSpikes, long overSamples)
    {
        var hasMadeAny = false;
        foreach (var cluster in clustering.FindMeans(pool, whitener, minSpikes, Variation.Usual, onlyIfSeveral: false))
            hasMadeAny |= TryAdd(cluster, channel, whitener, (double)overSamples / cluster.Spikes, parent: null);
        return hasMadeAny;
    }

    /// <summary>Splits a template if its latest spikes are of several cells. The largest part keeps any id.</summary>
    /// <returns>Whether it was split.</returns>
    public bool Split(Template template, Whitener whitener, int minSpikes)
    {
        var pooled = template.Pool.Count;
        var minPart = Math.Max(minSpikes, (int)(MinPartShare * pooled));
        template.HasBeenMixture |= template.IsMixture;
        var variation = template.IsMixture ? Variation.InMixture : Variation.Usual;
        var clusters = clustering.FindMeans(template.Pool, whitener, minPart, variation, onlyIfSeveral: true);

        var isSplit = false;
        for (var part = 1; part < clusters.Count; part++)
        {
            var intervalSamples = template.Tally.MeanIntervalSamples * pooled / clusters[part].Spikes;
            isSplit |= TryAdd(clusters[part], template.Channel, whitener, intervalSamples, template);
        }

        // A deep template also sheds the spikes for which others have templates already.
        if (!isSplit && !(template.IsDeep && clusters.Count > 1))
            return false;

        var mean = CopyOf(template.Mean, template.Channel, delay: 0);
        Correct(mean, clusters[0]);
        // Its id keeps the mixed spikes that it has had, so it is good only once they are well behind it.
        if (isSplit && template is { IsUnit: true, IsMixture: true })
            template.LabelledSince = parts.SamplesSeen;
        if (isSplit)
            template.Tally.Errors = new SpikeErrors();
        library.Reshape(template, mean, RebuiltWeight);
        return true;
    }

    /// <summary>Merges a template with any that it is a copy of. The older unit keeps its id.</summary>
    /// <returns>Whether it was merged.</returns>
    public bool Merge(Template template)
    {
        if (duplicates.OfTemplate(template) is not { } other)
            return false;

        var busier =
            template.Tally.RatePerSample > other.Tally.RatePerSample && template.Weight >= other.Weight
                ? template
                : other;
        var quieter = busier == template ? other : template;
        var isQuieterOlder = quieter.IsUnit && (!busier.IsUnit || quieter.Id < busier.Id);
        if (!isQuieterOlder)
        {
            library.Remove(quieter, successor: busier);
            return true;
        }

        library.Remove(busier, successor: quieter);
        quieter.Tally.MeanIntervalSamples = busier.Tally.MeanIntervalSamples;
        library.Reshape(quieter, busier.Mean, busier.Weight);
        return true;
    }

    /// <summary>Drops a template that is no unit if it is only the sum of two others.</summary>
    /// <returns>Whether it was dropped.</returns>
    public bool DropIfSum(Template template)
    {
        if (template.IsUnit || parts.Noise.WhitenerOf(template.Channel) is not { } whitener)
            return false;
        if (!overlaps.IsSum(duplicates.FeaturesOf(template)!, template.Channel, template.Tally.RatePerSample, whitener))
            return false;

        library.Remove(template, successor: null);
        return true;
    }

    /// <summary>Follows a template whose trough has drifted in time, or to another electrode.</summary>
    public void Recentre(Template template)
    {
        var mean = template.Mean;
        var deepestSlot = 0;
        var deepest = library.TroughOn(mean, slot: 0);
        var deepestUv = MoveDepthRatio * deepest.Uv;
        for (var slot = 1; slot < mean.Channels.Length; slot++)
        {
            var trough = library.TroughOn(mean, slot);
            if (trough.Uv < deepestUv)
            {
                deepestSlot = slot;
                deepest = trough;
                deepestUv = trough.Uv;
            }
        }

        const double MostOffsetMs = 0.05;
        var offset = deepest.Place - parts.Timing.TemplateBefore;
        if (deepestSlot == 0 && Math.Abs(offset) < MostOffsetMs * parts.Timing.SamplesPerMs)
            return;

        // Electrodes that it has not had start from zero, and must be learnt quickly.
        var weight = deepestSlot == 0 ? template.Weight : RebuiltWeight;
        library.Reshape(template, CopyOf(mean, mean.Channels[deepestSlot], -offset), weight);
    }

    private bool TryAdd(MeanFeatures cluster, int channel, Whitener whitener, double intervalSamples, Template? parent)
    {
        var energy = cluster.Energy - ((float)cluster.Whitened.Length / cluster.Spikes);
        if (energy < MinLengthSd * MinLengthSd || !library.HasRoomOn(channel))
            return false;
        if (duplicates.OfCluster(cluster, channel, except: parent) is not null)
            return false;
        if (overlaps.IsSum(cluster, channel, 1 / intervalSamples, whitener))
            return false;

        var mean = parent is null ? library.NewMean(channel) : CopyOf(parent.Mean, channel, delay: 0);
        Correct(mean, cluster);
        var template = new Template(mean, Math.Min(cluster.Spikes, RebuiltWeight), parts.SamplesSeen, library.Store);
        template.Tally.MeanIntervalSamples = intervalSamples;
        template.HasBeenMixture = parent?.HasBeenMixture ?? false;
        library.Add(template);
        return true;
    }

    /// <summary>Changes a waveform as little as it can, so that it has these features.</summary>
    private void Correct(SlotRows mean, MeanFeatures wanted)
    {
        Span<float> lacking = stackalloc float[wanted.InUv.Length];
        mean.Project(parts.Basis, parts.Timing.TemplateBefore, lacking);
        FeatureMath.Scale(lacking, -1);
        FeatureMath.AddScaled(wanted.InUv, 1, lacking);
        for (var slot = 0; slot < mean.Channels.Length; slot++)
            parts.Basis.AddRebuilt(lacking.Slice(slot * WaveformBasis.Features, WaveformBasis.Features), mean[slot]);
    }

    private SlotRows CopyOf(SlotRows mean, int channel, double delay)
    {
        var copy = library.NewMean(channel);
        copy.Add(mean, delay, scale: 1);
        return copy;
    }
}
