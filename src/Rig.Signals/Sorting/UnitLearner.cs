using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>Finds units, by deciding which snippets are clustered and when.</summary>
/// <remarks>
/// During the learning time each electrode's snippets go into a pool. The pools are clustered one after another over
/// the last eighth of that time, so that no block of samples has to wait for them all. Afterwards only the snippets
/// that no template explains are pooled, and a pool is clustered whenever it fills. The electrodes are also checked in
/// rotation for units that have grown alike.
/// </remarks>
internal sealed class UnitLearner
{
    // The size of a pool, and the fewest spikes that make a unit, during the learning time.
    private const int LearningPoolSize = 256;
    private const int MinLearningSpikes = 10;

    // The same afterwards. More spikes are asked for, since a late pool holds only what fitted no template.
    private const int LatePoolSize = 64;
    private const int MinLateSpikes = 20;

    /// <summary>The learning time is divided into this many parts, and clustering is spread over the last.</summary>
    private const double LearningParts = 8;

    /// <summary>Every electrode is checked for duplicate units once in this time.</summary>
    private const double DuplicateCheckMs = 10_000;

    private readonly TemplateLibrary library;
    private readonly long learningSamples;
    private readonly double duplicateCheckSamples;
    private readonly Clustering clustering = new(LearningPoolSize);

    /// <summary>A pool for each electrode, made when it is first needed.</summary>
    private readonly SnippetPool?[] pools;

    private int clusteredChannels;
    private long duplicateChecksDone;

    /// <summary>Starts the learning time.</summary>
    /// <param name="library">Receives the templates that are found.</param>
    /// <param name="channels">The number of electrodes.</param>
    /// <param name="learningSamples">The length of the learning time.</param>
    /// <param name="samplesPerMs">The sample rate, in kHz.</param>
    public UnitLearner(TemplateLibrary library, int channels, long learningSamples, double samplesPerMs)
    {
        this.library = library;
        this.learningSamples = learningSamples;
        duplicateCheckSamples = DuplicateCheckMs * samplesPerMs;
        pools = new SnippetPool?[channels];
    }

    /// <summary>True until every electrode has been clustered and the first units have their ids.</summary>
    public bool IsLearning { get; private set; } = true;

    /// <summary>Pools a snippet of the learning time, unless its electrode has been clustered already.</summary>
    public void AddWhileLearning(ReadOnlySpan<float> snippet, int channel)
    {
        if (channel >= clusteredChannels)
            PoolOf(channel, snippet.Length, LearningPoolSize).Offer(snippet);
    }

    /// <summary>Pools a snippet that no template explains, and looks for new units once there are enough.</summary>
    public void AddUnexplained(ReadOnlySpan<float> snippet, int channel, SpikeDetector detector)
    {
        var pool = PoolOf(channel, snippet.Length, LatePoolSize);
        pool.Offer(snippet);
        if (!pool.IsFull)
            return;

        var noiseUv = detector.NoiseUv(channel);
        foreach (var cluster in clustering.FindTemplates(pool, channel, noiseUv, MinLateSpikes))
        {
            if (!IsKnownWithFaintNeighbour(cluster, noiseUv))
                library.Add(cluster, noiseUv);
        }

        library.ActivateNewUnits(detector);
    }

    /// <summary>Does the clustering and the checks for duplicates that are due after so many samples in all.</summary>
    public void DoDueWork(long samplesSeen, SpikeDetector detector)
    {
        var duplicateChecksDue = pools.Length * samplesSeen / duplicateCheckSamples;
        if (IsLearning)
        {
            // This is negative until the last part of the learning time, and reaches 1 at its end.
            var dueShare = (LearningParts * samplesSeen / learningSamples) - (LearningParts - 1);
            var dueChannels = (int)Math.Min(pools.Length, pools.Length * dueShare);
            ClusterUpTo(dueChannels, detector);

            // The checks that fall within the learning time are skipped.
            duplicateChecksDone = (long)duplicateChecksDue;
        }

        while (!IsLearning && duplicateChecksDone < duplicateChecksDue)
        {
            var channel = (int)(duplicateChecksDone % pools.Length);
            library.MergeDuplicates(channel, detector.SettledNoiseUv(channel));
            duplicateChecksDone++;
        }
    }

    /// <summary>Ends the learning time now, if it is not over, with the snippets pooled so far.</summary>
    public void FinishLearning(SpikeDetector detector) => ClusterUpTo(pools.Length, detector);

    /// <summary>Leaves out the learning time, for a library that has its units already.</summary>
    public void SkipLearning()
    {
        clusteredChannels = pools.Length;
        IsLearning = false;
    }

    private SnippetPool PoolOf(int channel, int snippetLength, int capacity)
    {
        ref var pool = ref pools[channel];
        pool ??= new SnippetPool(snippetLength, capacity);
        return pool;
    }

    private bool IsKnownWithFaintNeighbour(Template cluster, float noiseUv)
    {
        var knownTemplates = library.TemplatesOn(cluster.Channel);
        return knownTemplates.Exists(known => WaveformComparison.IsKnownWithFaintNeighbour(known, cluster, noiseUv));
    }

    /// <summary>Clusters the electrodes before a given one, and ends the learning time once all are done.</summary>
    private void ClusterUpTo(int endChannel, SpikeDetector detector)
    {
        while (clusteredChannels < endChannel)
        {
            ClusterLearningPool(clusteredChannels, detector.SettledNoiseUv(clusteredChannels));
            clusteredChannels++;
        }

        if (clusteredChannels < pools.Length || !IsLearning)
            return;

        for (var channel = 0; channel < pools.Length; channel++)
            library.MergeDuplicates(channel, detector.SettledNoiseUv(channel));
        library.ActivateNewUnits(detector);
        IsLearning = false;
    }

    private void ClusterLearningPool(int channel, float noiseUv)
    {
        var pool = pools[channel];
        if (pool is not null && pool.Count >= MinLearningSpikes && noiseUv > 0)
        {
            foreach (var cluster in clustering.FindTemplates(pool, channel, noiseUv, MinLearningSpikes))
                library.Add(cluster, noiseUv);
        }

        pools[channel] = null;
    }
}
