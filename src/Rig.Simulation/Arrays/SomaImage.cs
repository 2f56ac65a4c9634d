using System.Numerics;
using Rig.Core;
using Rig.Core.Generators;
using Rig.Simulation.Physiology;

namespace Rig.Simulation.Arrays;

/// <summary>What the electrodes around a cell's body see of its spikes.</summary>
/// <remarks>
/// There are three sources, each with its own place and time course. The soma has a biphasic spike. The axon's initial
/// segment has a narrow, triphasic one that comes first. The dendrites return the current, a little later and with the
/// opposite sign; in a few cells they dominate, so that the spike is mainly positive. The waveform therefore differs
/// from one electrode to the next. Neighbouring channels are grouped into vectors, which makes adding a spike fast.
/// </remarks>
internal sealed class SomaImage
{
    // These were fitted, with the density of the mosaics, to the depths and footprints of real units.
    private const double MedianPeakUv = 40;
    private const double PeakLogSd = 0.95;
    private const double MedianFalloffUm = 60;
    private const double FalloffLogSd = 0.25;

    // The band-pass and the shrinkage in bursts leave this share of a typical trough.
    private const double TypicalKeptShare = 0.62;

    private const double PositiveCellShare = 0.05;
    private const double SegmentDistanceUm = 30;
    private const double MaxReachUm = 250;
    private const double TableStepMs = 0.02;

    private readonly ArrayGeometry geometry;
    private readonly CurrentSource soma;
    private readonly CurrentSource segment;
    private readonly CurrentSource dendrites;

    // The time courses of the soma, the segment and the dendrites, as X, Y and Z.
    private readonly Vector3[] timeCourses;
    private readonly ChannelGroup[] groups;

    /// <summary>Draws the image of a cell at a place, whose axon leaves in the direction of a unit vector.</summary>
    public SomaImage(PointUm place, PointUm axonDirection, ArrayGeometry geometry, SeededRandom random)
    {
        this.geometry = geometry;

        // A cell that lies deeper in the tissue is both fainter and more spread out.
        var depth = random.LogNormal(median: 1, FalloffLogSd);
        var peakUv = random.LogNormal(MedianPeakUv, PeakLogSd) / (depth * TypicalKeptShare);
        var falloffUm = MedianFalloffUm * depth;
        var isPositive = random.Uniform() < PositiveCellShare;
        soma = new CurrentSource(place, isPositive ? peakUv / 2 : peakUv, falloffUm);

        var toSegment = new PointUm(SegmentDistanceUm * axonDirection.X, SegmentDistanceUm * axonDirection.Y);
        segment = new CurrentSource(place + toSegment, soma.PeakUv * random.Uniform(low: 0.1, high: 0.4), falloffUm);

        var (sin, cos) = Math.SinCos(random.Uniform(low: 0, high: Math.Tau));
        var dendriteUm = random.Uniform(low: 40, high: 80);
        var dendritesUv = peakUv * (isPositive ? 1 : random.Uniform(low: 0.05, high: 0.25));
        dendrites = new CurrentSource(place + new PointUm(dendriteUm * cos, dendriteUm * sin), dendritesUv, falloffUm);

        var troughSdMs = geometry.BlurredMs(random.LogNormal(median: 0.095, logSd: 0.22));
        TroughMs = SpikeShape.SdsBefore * troughSdMs;
        timeCourses = DrawTimeCourses(troughSdMs, random);

        var reachUm = Math.Max(soma.ReachUm, dendriteUm + dendrites.ReachUm);
        Channels = geometry.ChannelsNear(place, Math.Min(MaxReachUm, reachUm));
        groups = Group(Channels);
        MoveBy(default);
    }

    /// <summary>The time from the start of a spike to the soma's trough.</summary>
    public double TroughMs { get; }

    /// <summary>The channels that see it.</summary>
    public IReadOnlyList<int> Channels { get; }

    /// <summary>Returns roughly how large the spike is on a channel.</summary>
    public double RoughUv(int channel) => Vector3.Dot(SizesAt(geometry.Electrodes[channel]), Vector3.One);

    /// <summary>Returns a channel's waveform before any drift, as a function of ms from the spike's start.</summary>
    public Func<double, double> Waveform(int channel)
    {
        var sizes = Channels.Contains(channel) ? SizesAt(geometry.Electrodes[channel]) : Vector3.Zero;
        return ms => Vector3.Dot(sizes, TimeCoursesAt(ms));
    }

    /// <summary>Puts the cell at an offset from where it lay at first.</summary>
    public void MoveBy(PointUm shift)
    {
        Span<float> somaUv = stackalloc float[Vector<float>.Count];
        Span<float> segmentUv = stackalloc float[Vector<float>.Count];
        Span<float> dendritesUv = stackalloc float[Vector<float>.Count];
        foreach (ref var group in groups.AsSpan())
        {
            for (var lane = 0; lane < Vector<float>.Count; lane++)
            {
                var isUsed = (group.UsedLanes & (1 << lane)) != 0;
                var sizes = isUsed ? SizesAt(geometry.Electrodes[group.FirstChannel + lane] - shift) : Vector3.Zero;
                somaUv[lane] = sizes.X;
                segmentUv[lane] = sizes.Y;
                dendritesUv[lane] = sizes.Z;
            }
            group.SomaUv = new Vector<float>(somaUv);
            group.SegmentUv = new Vector<float>(segmentUv);
            group.DendritesUv = new Vector<float>(dendritesUv);
        }
    }

    /// <summary>Adds one spike.</summary>
    /// <param name="coming">The samples, from the spike's first on.</param>
    /// <param name="elapsedSamples">How long before the first sample the spike started, from 0 to 1.</param>
    /// <param name="scale">Its size, relative to a rested cell's.</param>
    public void AddTo(ComingSamples coming, double elapsedSamples, float scale)
    {
        var sampleMs = geometry.SampleMs;
        var rows = Math.Min(coming.Rows, (int)(timeCourses.Length * TableStepMs / sampleMs));
        for (var ahead = 0; ahead < rows && groups.Length > 0; ahead++)
        {
            var now = scale * TimeCoursesAt((ahead + elapsedSamples) * sampleMs);
            var row = coming.Row(ahead);
            foreach (ref readonly var group in groups.AsSpan())
            {
                var channels = row[group.FirstChannel..];
                var addedUv = (now.X * group.SomaUv) + (now.Y * group.SegmentUv) + (now.Z * group.DendritesUv);
                (new Vector<float>(channels) + addedUv).CopyTo(channels);
            }
        }
    }

    private static ChannelGroup[] Group(IReadOnlyList<int> channels)
    {
        var groups = new List<ChannelGroup>();
        foreach (var channel in channels)
        {
            if (groups.Count == 0 || channel >= groups[^1].FirstChannel + Vector<float>.Count)
                groups.Add(new ChannelGroup { FirstChannel = channel });
            var last = groups[^1];
            last.UsedLanes |= 1 << (channel - last.FirstChannel);
            groups[^1] = last;
        }
        return [.. groups];
    }

    private Vector3[] DrawTimeCourses(double troughSdMs, SeededRandom random)
    {
        var leadShare = random.LogNormal(median: 0.08, logSd: 0.6);
        var somaShape = new SpikeShape(troughSdMs, leadShare, ReboundShare: random.Uniform(low: 0.33, high: 0.58));
        var segmentShape = AxonWaveform.ShapeFor(geometry);
        var segmentLeadMs = random.Uniform(low: 0.03, high: 0.12);
        var dendriteLagMs = random.Uniform(low: 0, high: 0.15);

        var table = new Vector3[(int)((TroughMs + (SpikeShape.SdsAfter * troughSdMs)) / TableStepMs)];
        for (var i = 0; i < table.Length; i++)
        {
            var ms = (i * TableStepMs) - TroughMs;
            table[i] = new Vector3(
                (float)somaShape.At(ms),
                (float)segmentShape.At(ms + segmentLeadMs),
                (float)-somaShape.At(ms - dendriteLagMs)
            );
        }
        return table;
    }

    private Vector3 SizesAt(PointUm point) =>
        new((float)soma.UvAt(point), (float)segment.UvAt(point), (float)dendrites.UvAt(point));

    private Vector3 TimeCoursesAt(double ms)
    {
        var position = ms * (1 / TableStepMs);
        var index = (int)position;
        if (index + 1 >= timeCourses.Length)
            return Vector3.Zero;
        return timeCourses[index] + ((float)(position - index) * (timeCourses[index + 1] - timeCourses[index]));
    }

    /// <summary>The sizes of the three sources on consecutive channels. A lane that is not used has zeros.</summary>
    private struct ChannelGroup
    {
        public int FirstChannel;
        public int UsedLanes;
        public Vector<float> SomaUv;
        public Vector<float> SegmentUv;
        public Vector<float> DendritesUv;
    }
}
