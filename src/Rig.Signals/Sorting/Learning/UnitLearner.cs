using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>
/// Decides when each electrode's noise and templates are looked at, and which templates become units.
/// </summary>
/// <remarks>
/// The electrodes are visited in turn, each about once a second, so that no block of samples has much to wait for.
/// Learning never ends: the learning time is only that before the first ids are given, in which templates can be made,
/// split and merged without anybody seeing it.
/// </remarks>
internal sealed class UnitLearner
{
    private const double LongestRoundMs = 1000;
    private const int FewestRoundsInLearning = 8;

    /// <summary>A whitener is made again after 1, 2, 4 and so on rounds, and in the end after every so many.</summary>
    private const int MostRoundsPerWhitener = 32;

    // The fewest spikes that make a template: at the end of the learning time, and otherwise.
    private const int MinSpikesAtFirst = 8;
    private const int MinSpikes = 14;

    /// <summary>Unclaimed spikes are clustered when there are this many new ones, or after this long.</summary>
    private const int UnclaimedPerClustering = 128;
    private const double UnclaimedWaitMs = 4000;

    /// <summary>
    /// A template is tested for a split after this many spikes, and half as often each time that it passes.
    /// </summary>
    private const int SpikesPerReview = 64;
    private const int MostDoublings = 2;

    /// <summary>A template that is no unit is dropped if it has matched nothing for this long.</summary>
    private const double LongestSilenceMs = 40_000;

    private readonly SorterParts parts;
    private readonly TemplateLibrary library;
    private readonly TemplateReview review;
    private readonly UnitPromoter promoter;
    private readonly long learningSamples;
    private readonly double roundSamples;
    private readonly long[] unclaimedSince;
    private readonly long[] clusteredAt;
    private readonly List<Template> visited = [];
    private long visits;

    /// <summary>Starts the learning time.</summary>
    public UnitLearner(SorterParts parts, UnitJudge judge, long learningSamples)
    {
        this.parts = parts;
        this.learningSamples = learningSamples;
        library = parts.Library;
        review = new TemplateReview(parts);
        promoter = new UnitPromoter(parts, judge, review);

        const double ShortestRoundMs = 100;
        var roundMs = learningSamples / parts.Timing.SamplesPerMs / FewestRoundsInLearning;
        roundSamples = Math.Clamp(roundMs, ShortestRoundMs, LongestRoundMs) * parts.Timing.SamplesPerMs;
        unclaimedSince = new long[parts.Layout.ChannelCount];
        clusteredAt = new long[parts.Layout.ChannelCount];
    }

    /// <summary>True until the first units have their ids.</summary>
    public bool IsLearning { get; private set; } = true;

    private int Channels => parts.Layout.ChannelCount;

    /// <summary>Makes the visits that are due by now.</summary>
    public void DoDueWork(SpikeDetector detector)
    {
        var visitsDue = Channels * parts.SamplesSeen / roundSamples;
        while (visits < (long)visitsDue)
        {
            var (round, channel) = Math.DivRem(visits, Channels);
            if (channel == 0)
                parts.Noise.RenewInTime();
            var isEarlyRenewal = round < MostRoundsPerWhitener && long.IsPow2(round + 1);
            if (isEarlyRenewal || round % MostRoundsPerWhitener == channel % MostRoundsPerWhitener)
                RenewWhitener((int)channel, detector);
            Visit((int)channel, detector);
            visits++;
        }

        if (IsLearning && parts.SamplesSeen >= learningSamples)
            FinishLearning(detector);
    }

    /// <summary>Ends the learning time now, if it is not over, with the spikes that have been seen so far.</summary>
    public void FinishLearning(SpikeDetector detector)
    {
        if (!IsLearning)
            return;

        for (var channel = 0; channel < Channels; channel++)
        {
            var whitener = parts.Noise.WhitenerOf(channel) ?? RenewWhitener(channel, detector);
            if (parts.Unclaimed[channel] is { Unseen: > 0, Count: >= MinSpikesAtFirst })
                ClusterUnclaimed(channel, whitener, MinSpikesAtFirst);
        }

        foreach (var template in library.All().ToList())
        {
            if (!template.IsRemoved)
                review.Merge(template);
        }

        SetTriggers(detector);
        foreach (var template in library.All().ToList())
            promoter.PromoteAtFirst(template, detector);
        IsLearning = false;
    }

    /// <summary>Leaves out the learning time, for a library that has its units already.</summary>
    public void SkipLearning(SpikeDetector detector)
    {
        for (var channel = 0; channel < Channels; channel++)
            RenewWhitener(channel, detector);
        IsLearning = false;
    }

    /// <summary>Gives every electrode the trigger level that its templates need.</summary>
    public void SetTriggers(SpikeDetector detector)
    {
        for (var channel = 0; channel < Channels; channel++)
            SetTrigger(channel, detector);
    }

    private Whitener RenewWhitener(int channel, SpikeDetector detector)
    {
        var whitener = parts.Noise.Renew(channel, detector);
        library.RenewViewsOn(channel, whitener);
        return whitener;
    }

    private void Visit(int channel, SpikeDetector detector)
    {
        if (parts.Noise.WhitenerOf(channel) is not { } whitener)
            return;

        // One clustering is enough work for one visit.
        var hasClustered = IsClusteringDue(channel);
        if (hasClustered)
            ClusterUnclaimed(channel, whitener, MinSpikes);

        foreach (var template in CopyOfTemplatesOn(channel))
        {
            if (template.IsRemoved || DropIfIdle(template))
                continue;

            var isReviewDue = template.Pool.Unseen >= SpikesPerReview << Math.Min(template.QuietReviews, MostDoublings);
            if (isReviewDue && !hasClustered)
            {
                hasClustered = true;
                Review(template, whitener);
            }
            else if (!template.IsUnit && template.Tally.Spikes < 4 * SpikesPerReview)
            {
                review.Merge(template);
            }

            if (!IsLearning)
                promoter.PromoteLate(template, detector);
        }
        SetTrigger(channel, detector);
    }

    private void SetTrigger(int channel, SpikeDetector detector)
    {
        parts.Triggers.Reset(channel);
        foreach (var view in library.ViewsOn(channel))
        {
            var noiseUv = detector.SettledNoiseUv(view.Template.Channel);
            if (noiseUv > 0)
                parts.Triggers.LowerFor(channel, -library.TroughOn(view.Template.Mean, slot: 0).Uv / noiseUv);
        }
    }

    private List<Template> CopyOfTemplatesOn(int channel)
    {
        visited.Clear();
        visited.AddRange(library.TemplatesOn(channel));
        return visited;
    }

    private bool IsClusteringDue(int channel)
    {
        var pool = parts.Unclaimed[channel];
        var hasWaited = parts.SamplesSeen - clusteredAt[channel] > UnclaimedWaitMs * parts.Timing.SamplesPerMs;
        var hasGrown = pool.Count >= MinSpikes && 2 * pool.Unseen >= pool.Count;
        return pool.Unseen >= UnclaimedPerClustering || (hasWaited && hasGrown);
    }

    private void ClusterUnclaimed(int channel, Whitener whitener, int minSpikes)
    {
        var pool = parts.Unclaimed[channel];
        var hasMadeAny = review.ClusterUnclaimed(
            channel,
            whitener,
            minSpikes,
            parts.SamplesSeen - unclaimedSince[channel]
        );
        clusteredAt[channel] = parts.SamplesSeen;

        // The spikes of a rare cell are left to gather, until the pool is full or some of it has found a template.
        if (hasMadeAny || pool.Count == SorterParts.UnclaimedPoolSize)
        {
            pool.Clear();
            unclaimedSince[channel] = parts.SamplesSeen;
        }
    }

    private void Review(Template template, Whitener whitener)
    {
        var hasChanged =
            review.Merge(template) || review.DropIfSum(template) || review.Split(template, whitener, MinSpikes);
        template.QuietReviews = hasChanged ? 0 : template.QuietReviews + 1;
        if (!template.IsRemoved)
            review.Recentre(template);
    }

    private bool DropIfIdle(Template template)
    {
        var silentSamples = parts.SamplesSeen - Math.Max(template.BornAt, template.Tally.LastSeenAt);
        if (template.IsUnit || silentSamples < LongestSilenceMs * parts.Timing.SamplesPerMs)
            return false;
        library.Remove(template, successor: null);
        return true;
    }
}
