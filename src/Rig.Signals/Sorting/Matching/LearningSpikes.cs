using System.Runtime.InteropServices;
using Rig.Core;
using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>Keeps the events of the learning time, and labels them once there are units.</summary>
/// <remarks>
/// A deep event is kept with its features, and is matched again with the templates as they finally are. That also shows
/// how well the youngest templates do, which have had few spikes of their own. Shallow events are far commoner, so each
/// keeps only the template that it had at the time.
/// </remarks>
internal sealed class LearningSpikes(SorterParts parts, TemplateMatcher matcher)
{
    /// <summary>Events are kept in lists of this many, so that none has to be copied as they grow.</summary>
    private const int EventsPerChunk = 1 << 13;

    /// <summary>An event keeps its features from this multiple of the highest trigger level on.</summary>
    private const float DeepShare = 1.08f;

    /// <summary>A template that has matched fewer spikes than this since it last changed is judged anew.</summary>
    private const int YoungSpikes = 60;

    private readonly List<List<KeptEvent>> chunks = [];

    /// <summary>
    /// The features of the deep events, in order. The pools get this memory when the learning is over.
    /// </summary>
    private readonly List<Memory<ushort>> pages = [];
    private int deepEvents;

    /// <summary>Keeps an event that is final.</summary>
    public void Add(SpikeEvent finished, SpikeDetector detector)
    {
        var match = finished.Match.Quality == FitQuality.Wrong ? default : finished.Match;
        var isDeep = finished.TroughUv < -DeepShare * parts.Triggers.HighestSd * detector.NoiseUv(finished.Channel);
        var isWanted = isDeep ? match.Template is not null || !finished.MayBeRinging : MayBecomeUnit(match.Template);
        if (!isWanted)
            return;

        // Later fits may have explained an unknown cell as a sum of faint ones, and taken part of it away.
        var isExplained = match is { Quality: FitQuality.Close, Template.IsDeep: true };
        var features = isExplained ? finished.Features : finished.FirstFeatures;
        if (isDeep)
            KeepFeatures(features.AsSpan(0, parts.Layout.FeatureCount(finished.Channel)));

        if (chunks.Count == 0 || chunks[^1].Count == EventsPerChunk)
            chunks.Add(new List<KeptEvent>(EventsPerChunk));
        chunks[^1]
            .Add(
                new KeptEvent
                {
                    Template = match.Template,
                    Sample = isDeep ? finished.TroughSample : match.Sample,
                    TroughUv = finished.TroughUv,
                    Channel = (short)finished.Channel,
                    IsDetectorsOwn = finished.Generation == 0,
                    HasFeatures = isDeep,
                }
            );
    }

    /// <summary>Matches the deep events again, and counts them towards the young templates.</summary>
    public void MatchAgain()
    {
        // The matcher looks at each template's last spike, which must be the last of these for the while.
        var lastSampleNow = new Dictionary<Template, double>();
        var young = new HashSet<Template>();
        foreach (var template in parts.Library.All())
        {
            lastSampleNow[template] = template.LastSample;
            template.LastSample = double.NegativeInfinity;
            if (template.Tally.Errors.Spikes < YoungSpikes && template.IsDeep && young.Add(template))
                template.Tally = new SpikeTally { MeanIntervalSamples = template.Tally.MeanIntervalSamples };
        }

        var featureBuffer = new float[FeatureMath.MaxCount];
        var deepEvent = 0;
        foreach (var chunk in chunks)
        {
            foreach (ref var kept in CollectionsMarshal.AsSpan(chunk))
            {
                if (!kept.HasFeatures)
                    continue;
                var features = featureBuffer.AsSpan(0, parts.Layout.FeatureCount(kept.Channel));
                FeatureMath.Unpack(Packed(deepEvent)[..features.Length], features);
                deepEvent++;
                MatchAgain(ref kept, features, young);
            }
        }

        foreach (var (template, sample) in lastSampleNow)
            template.LastSample = sample;
    }

    /// <summary>Gives out every event that was kept, with the unit that its template now has.</summary>
    public void LabelInto(OrderedSpikeBuffer output, SpikeDetector detector)
    {
        var lastSamples = new Dictionary<Template, double>();
        foreach (var kept in chunks.SelectMany(chunk => chunk))
        {
            var template = kept.Template?.Survivor;
            if (template is { IsUnit: true })
            {
                // A spike that had no template yet may have made an event on each of several electrodes.
                if (!IsSameSpike(kept.Sample, lastSamples.GetValueOrDefault(template, double.NegativeInfinity)))
                    output.Add(new Spike(WholeSample(kept.Sample), template.Channel, kept.TroughUv, template.Id));
                lastSamples[template] = kept.Sample;
                continue;
            }

            var isPastThreshold = kept.TroughUv < -parts.Triggers.ThresholdSd * detector.SettledNoiseUv(kept.Channel);
            var isOwnSpike = template is null ? kept.IsDetectorsOwn : !template.IsEcho;
            if (isPastThreshold && isOwnSpike)
                output.Add(new Spike(WholeSample(kept.Sample), kept.Channel, kept.TroughUv));
        }
    }

    /// <summary>Forgets every event.</summary>
    public void Clear()
    {
        pages.ForEach(parts.Library.Store.Return);
        pages.Clear();
        chunks.Clear();
        deepEvents = 0;
    }

    private static long WholeSample(double sample) => Math.Max(0, (long)Math.Round(sample));

    private void KeepFeatures(ReadOnlySpan<float> features)
    {
        if (deepEvents % FeatureStore.SpikesPerPage == 0)
            pages.Add(parts.Library.Store.Borrow());
        FeatureMath.Pack(features, Packed(deepEvents));
        deepEvents++;
    }

    private Span<ushort> Packed(int deepEvent)
    {
        var (page, place) = Math.DivRem(deepEvent, FeatureStore.SpikesPerPage);
        return pages[page].Span.Slice(place * FeatureMath.MaxCount, FeatureMath.MaxCount);
    }

    private bool MayBecomeUnit(Template? template) =>
        template is not null && !parts.Triggers.IsHopeless(template.DepthSd);

    private bool IsSameSpike(double sample, double otherSample) =>
        Math.Abs(sample - otherSample) < SpikeTally.CoincidenceMs * parts.Timing.SamplesPerMs;

    private void MatchAgain(ref KeptEvent kept, ReadOnlySpan<float> features, HashSet<Template> young)
    {
        var match = matcher.Match(kept.Channel, kept.Sample, features, nearSpikes: null);
        kept.Template = match.Quality == FitQuality.Wrong ? null : match.Template;
        if (match.Rival is { } rival && young.Contains(rival))
            rival.Tally.Errors.CountPossibleMiss(match.RivalProbability);
        if (kept.Template is not { } template)
            return;

        kept.Sample = match.Sample;
        if (young.Contains(template) && !IsSameSpike(match.Sample, template.LastSample))
            template.Tally.Count(
                match.Sample,
                kept.TroughUv,
                match.Probability,
                parts.Timing.SamplesPerMs,
                parts.SamplesSeen
            );
        template.LastSample = match.Sample;
    }

    /// <summary>An event. Its time is that of its trough until it has been matched again, if it has features.</summary>
    private struct KeptEvent
    {
        public Template? Template;
        public double Sample;
        public float TroughUv;
        public short Channel;
        public bool IsDetectorsOwn;
        public bool HasFeatures;
    }
}
