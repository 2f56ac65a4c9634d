using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Rig.Signals.Sorting;

/// <summary>
/// The mean spike of one cell, or of several faint ones, with figures on the spikes that it has matched.
/// </summary>
/// <remarks>
/// Every template takes part in matching, and is subtracted from the spikes that overlap its own. Only one that can be
/// told from the rest is given an id, and is then a unit.
/// </remarks>
internal sealed class Template
{
    /// <summary>The <see cref="Id"/> of a template that is not a unit.</summary>
    public const int NoId = -1;

    /// <summary>A trough of this many SDs of the noise stands clear of the faint cells.</summary>
    public const float DeepSd = 5.5f;

    /// <summary>More contamination than this shows a second cell.</summary>
    private const double MixedShare = 0.1;

    /// <summary>Old spikes fade over about this many, so the template follows slow changes of size and shape.</summary>
    private const int MaxWeight = 120;

    // A spike moves the mean as if it differed from it by no more than this many SDs of the noise, and this share of
    // the mean's own depth. An unknown spike that overlaps it then does little harm.
    private const float MostDifferenceSd = 3;
    private const float MostDifferenceShare = 0.15f;

    /// <summary>Makes a template that has matched no spike yet.</summary>
    /// <param name="mean">Its waveform, which it keeps and changes.</param>
    /// <param name="weight">How many spikes that waveform is worth.</param>
    /// <param name="bornAt">The number of samples that the sorter had seen.</param>
    /// <param name="store">The memory for its pool.</param>
    public Template(SlotRows mean, int weight, long bornAt, FeatureStore store)
    {
        Mean = mean;
        Weight = Math.Min(weight, MaxWeight);
        BornAt = bornAt;
        Pool = new FeaturePool(store, mean.Channels.Length * WaveformBasis.Features);
    }

    /// <summary>The number that its spikes carry, or <see cref="NoId"/>. Older units have lower ids.</summary>
    public int Id { get; set; } = NoId;

    /// <summary>Whether it has been given its id, and so may have been seen outside the sorter.</summary>
    public bool IsUnit => Id != NoId;

    /// <summary>Its waveform, in µV, with its trough on the first slot.</summary>
    public SlotRows Mean { get; private set; }

    /// <summary>The electrode on which its spikes are deepest.</summary>
    public int Channel => Mean.Channel;

    /// <summary>The depth of its trough in SDs of the noise, when its views were made.</summary>
    public float DepthSd { get; set; }

    /// <summary>Whether it stands clear of the faint cells, of which every electrode has many.</summary>
    public bool IsDeep => DepthSd >= DeepSd;

    /// <summary>The energy of its whitened features on its own channel, in variances of the noise.</summary>
    public float Energy { get; set; }

    /// <summary>How many spikes it is the mean of, up to 120.</summary>
    public int Weight { get; private set; }

    /// <summary>The number of samples that the sorter had seen when it was made.</summary>
    public long BornAt { get; }

    /// <summary>
    /// The number of samples that had been seen when it got its id, or shed a second cell; 0 for a first unit.
    /// </summary>
    public long LabelledSince { get; set; }

    /// <summary>Its latest spikes, less any that overlapped them.</summary>
    public FeaturePool Pool { get; }

    /// <summary>The times and sizes of its spikes, and how surely they are its own.</summary>
    public SpikeTally Tally { get; set; } = new();

    /// <summary>The channels where its spikes can be detected, and on which it therefore has a view.</summary>
    public List<int> ViewChannels { get; } = [];

    /// <summary>How many spikes it has learnt from since its views were made.</summary>
    public int SpikesSinceViews { get; set; }

    /// <summary>Whether it is deep, and its intervals show that it holds several cells.</summary>
    public bool IsMixture => IsDeep && Tally.Errors.RefractoryShare > MixedShare;

    /// <summary>Its intervals, or those of a template that it was split from, have shown several cells.</summary>
    public bool HasBeenMixture { get; set; }

    /// <summary>How many reviews in a row have found it to be one cell.</summary>
    public int QuietReviews { get; set; }

    /// <summary>Its spikes are those of a unit, seen further along the axon, and so are not given out.</summary>
    public bool IsEcho { get; set; }

    /// <summary>The time of the latest spike that it was matched with, to a fraction of a sample.</summary>
    public double LastSample { get; set; } = double.NegativeInfinity;

    /// <summary>Its mean spike over the whole array; null until that has been averaged.</summary>
    public ElectricalImage? Image { get; set; }

    /// <summary>Its image is made again once the sorter has seen this many samples.</summary>
    public long NextImageAt { get; set; }

    /// <summary>It has been merged into another or dropped, and matches nothing more.</summary>
    public bool IsRemoved { get; set; }

    /// <summary>The template that took over its spikes; null if none has.</summary>
    public Template? Successor { get; set; }

    /// <summary>Itself or, if it has been removed, whichever template has its spikes now; null if none has.</summary>
    public Template? Survivor => IsRemoved ? Successor?.Survivor : this;

    /// <summary>The copy that <see cref="UnitMemory"/> made of it last.</summary>
    public LearntUnit? LastCopy { get; set; }

    /// <summary>Adds one more spike to the running mean.</summary>
    /// <param name="spike">The spike, aligned as the mean is.</param>
    /// <param name="noiseUv">The SD of the noise on each slot.</param>
    /// <param name="troughSample">Where the mean has its trough.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Learn(SlotRows spike, ReadOnlySpan<float> noiseUv, int troughSample)
    {
        Weight = Math.Min(Weight + 1, MaxWeight);
        SpikesSinceViews++;
        var share = Vector256.Create(1f / Weight);
        for (var slot = 0; slot < noiseUv.Length; slot++)
        {
            var meanRow = Mean[slot];
            var spikeRow = spike[slot];
            var depthUv = Math.Abs(meanRow[troughSample]);
            var mostUv = Vector256.Create((MostDifferenceSd * noiseUv[slot]) + (MostDifferenceShare * depthUv));
            for (var start = 0; start < meanRow.Length; start += Interpolation.Lanes)
            {
                var mean = Vector256.Create<float>(meanRow[start..]);
                var difference = Vector256.Create<float>(spikeRow[start..]) - mean;
                var limited = Vector256.ClampNative(difference, -mostUv, mostUv);
                Vector256.MultiplyAddEstimate(limited, share, mean).CopyTo(meanRow[start..]);
            }
        }
    }

    /// <summary>Takes another waveform, which later spikes will soon outweigh, and drops the pooled spikes.</summary>
    public void Replace(SlotRows mean, int weight)
    {
        Mean = mean;
        Weight = Math.Min(Weight, weight);
        Pool.ClearFor(mean.Channels.Length * WaveformBasis.Features);
    }
}
