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

    // The fewest spikes that make a template: at the end of the learning time, otherwise, and of deep spikes.
    private const int MinSpikesAtFirst = 8;
    private const int MinSpikes = 14;
    private const int MinDeepSpikes = 9;

    /// <summary>Unclaimed spikes are clustered when there are this many new ones, or after this long.</summary>
    private const int UnclaimedPerClustering = 128;
    private const double UnclaimedWaitMs = 4000;

    /// <summary>
    /// A template is tested for a split after this many spikes, and half as often each time that it passes.
    /// </summary>
    private const int SpikesPerReview = 64;
    private const int MostDoublings = 2;

    /// <summary>
    /// A new template is tested for a merge in each of its first rounds, and then only at its reviews.
    /// </summary>
    private const int RoundsOfMergeTests = 3;

    /// <summary>A template that is no unit is dropped if it has matched nothing for this long.</summary>
    private const double LongestSilenceMs = 40_000;

    /// <summary>
    /// So is one that has had hardly any of the spikes that its cluster promised. The cluster was then of something
    /// that another template now explains, such as the filter's ringing after a large spike.
    /// </summary>
    private const int SpikesToExpect = 30;
    private const int FewestOfExpected = 4;

    private readonly SorterParts parts;
    private readonly TemplateLibrary library;
    private readonly TemplateReview review;
    private readonly UnitPromoter promoter;
    private readonly long learningSamples;
    private readonly double roundSamples;
    private readonly LearningSpikes learningSpikes;
    private readonly List<Template> visited = [];
    private long visits;

    /// <summary>Starts the learning time.</summary>
    public UnitLearner(SorterParts parts, UnitJudge judge, LearningSpikes learningSpikes, long learningSamples)
    {
        this.parts = parts;
        this.learningSamples = learningSamples;
        library = parts.Library;
        review = new TemplateReview(parts);
        promoter = new UnitPromoter(parts, judge, review);

        const double ShortestRoundMs = 100;
        var roundMs = learningSamples / parts.Timing.SamplesPerMs / FewestRoundsInLearning;
        roundSamples = Math.Clamp(roundMs, ShortestRoundMs, LongestRoundMs) * parts.Timing.SamplesPerMs;
        this.learningSpikes = learningSpikes;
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

        promoter.ContinueLate();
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
            foreach (var unclaimed in (UnclaimedSpikes[])[parts.DeepUnclaimed[channel], parts.FaintUnclaimed[channel]])
            {
                if (unclaimed.Pool is { Unseen: > 0, Count: >= MinSpikesAtFirst })
                    ClusterUnclaimed(unclaimed, channel, whitener, MinSpikesAtFirst);
            }
        }

        foreach (var template in library.All().ToList())
        {
            var hasNewSpikes = template is { IsRemoved: false, IsDeep: true, Pool.Unseen: > 0 };
            if (hasNewSpikes)
                Review(template, parts.Noise.WhitenerOf(template.Channel)!);
            if (!template.IsRemoved)
                review.Merge(template);
        }

        SetTriggers();
        learningSpikes.MatchAgain();
        promoter.PromoteAtFirst(detector);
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
    public void SetTriggers()
    {
        for (var channel = 0; channel < Channels; channel++)
            SetTrigger(channel);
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
        var hasClustered =
            ClusterIfDue(parts.DeepUnclaimed[channel], channel, whitener, MinDeepSpikes)
            || ClusterIfDue(parts.FaintUnclaimed[channel], channel, whitener, MinSpikes);

        foreach (var template in CopyOfTemplatesOn(channel))
        {
            if (template.IsRemoved || DropIfIdle(template))
                continue;

            var doublings = template.IsMixture ? 0 : Math.Min(template.QuietReviews, MostDoublings);
            var isReviewDue = template.Pool.Unseen >= SpikesPerReview << doublings;
            if (isReviewDue && !hasClustered)
            {
                hasClustered = true;
                Review(template, whitener);
            }
            else if (!template.IsUnit && parts.SamplesSeen - template.BornAt < RoundsOfMergeTests * roundSamples)
            {
                review.Merge(template);
            }

            if (!IsLearning)
                promoter.ConsiderLate(template, detector);
        }
        SetTrigger(channel);
    }

    private void SetTrigger(int channel)
    {
        parts.Triggers.Reset(channel);
        foreach (var template in library.ViewsOn(channel).Templates)
        {
            if (!template.IsEcho)
                parts.Triggers.LowerFor(channel, template.DepthSd);
        }
    }

    private List<Template> CopyOfTemplatesOn(int channel)
    {
        visited.Clear();
        visited.AddRange(library.TemplatesOn(channel));
        return visited;
    }

    private bool ClusterIfDue(UnclaimedSpikes unclaimed, int channel, Whitener whitener, int minSpikes)
    {
        var pool = unclaimed.Pool;
        var hasWaited = parts.SamplesSeen - unclaimed.ClusteredAt > UnclaimedWaitMs * parts.Timing.SamplesPerMs;
        var hasGrown = pool.Count >= minSpikes && 3 * pool.Unseen >= pool.Count;
        var isDue = pool.Unseen >= UnclaimedPerClustering || (hasWaited && hasGrown);
        if (isDue)
            ClusterUnclaimed(unclaimed, channel, whitener, minSpikes);
        return isDue;
    }

    private void ClusterUnclaimed(UnclaimedSpikes unclaimed, int channel, Whitener whitener, int minSpikes)
    {
        var overSamples = parts.SamplesSeen - unclaimed.GatheredSince;
        var hasMadeAny = review.ClusterUnclaimed(unclaimed.Pool, channel, whitener, minSpikes, overSamples);
        unclaimed.ClusteredAt = parts.SamplesSeen;

        // The spikes of a rare cell are left to gather, until the pool is full or some of it has found a template.
        if (hasMadeAny || unclaimed.Pool.Count == FeaturePool.Capacity)
        {
            unclaimed.Pool.Clear();
            unclaimed.GatheredSince = parts.SamplesSeen;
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
        var isSilent = silentSamples > LongestSilenceMs * parts.Timing.SamplesPerMs;
        var expectedSpikes = (parts.SamplesSeen - template.BornAt) * template.Tally.RatePerSample;
        var isUnfounded = expectedSpikes > SpikesToExpect && template.Tally.Spikes < FewestOfExpected;
        if (template.IsUnit || !(isSilent || isUnfounded))
            return false;

        library.Remove(template, successor: null);
        return true;
    }
}
