namespace Rig.Signals.Detection;

/// <summary>
/// Measures the peaks in a pipette's trace, and discards those that belong to steps and square pulses.
/// </summary>
/// <remarks>
/// From the top it walks down each flank, until the trace climbs higher than the top again or the flank's time is up.
/// The lowest point on the way is the flank's foot. Everything is measured between the top and the feet, so an offset
/// or a drift changes nothing.
/// </remarks>
/// <param name="trace">Must hold <see cref="FallMs"/> after each peak, unless the trace ends sooner.</param>
internal sealed class PeakGauge(PipetteWindow trace)
{
    /// <summary>How long a peak's fall is followed, which is the detector's delay.</summary>
    public const double FallMs = 5;

    private const double RiseMs = 4;

    /// <summary>Of two tops this close, only the higher is a peak.</summary>
    private const double MinSpacingMs = 0.8;

    /// <summary>The lobes of one spike are no further apart than this.</summary>
    private const double LobeSpacingMs = 1.6;

    /// <summary>Of two lobes the earlier is the main one, unless the later is this many times larger.</summary>
    private const double LaterLobeRatio = 1.1;

    /// <summary>The level before a peak is the mean over this time, ending three half-rises before the top.</summary>
    private const double BaselineMs = 0.8;

    private const double HalfRisesToBaseline = 3;

    /// <summary>If one flank is a smaller share of the other, the peak is the corner of a step.</summary>
    private const double MinFlankShare = 0.35;

    /// <summary>At least this share of a peak lies beyond the baseline.</summary>
    private const double MinHeightShare = 0.35;

    /// <summary>
    /// A peak stands alone if it is this many median deviations high, which is 6 SDs of Gaussian noise.
    /// </summary>
    private const double MinSpreadsIfAlone = 9;

    /// <summary>A square pulse is nearly as wide near its top as near its foot. A Gaussian has 0.46.</summary>
    private const double MaxSquareness = 0.8;

    /// <summary>How far the lowest of a few milliseconds of noise lies below its mean, in SDs.</summary>
    private const double NoiseFootSd = 2.5;

    // A peak that is briefer than this, and leaves the trace shifted by this share of its size, begins a step.
    private const double MaxTransientWidthMs = 0.5;
    private const double MinStepShare = 0.03;

    // Shares of the way down a flank.
    private const double NearTop = 0.25;
    private const double HalfWay = 0.5;
    private const double NearFoot = 0.75;
    private const double TailEnd = 0.85;

    private const int Backwards = -1;
    private const int Forwards = 1;

    private readonly double[] surroundings = new double[(2 * trace.SamplesIn(FallMs)) + 1];

    /// <summary>Whether no sample nearby goes further this way. Of equal samples, the first is the top.</summary>
    public bool IsTop(long sample, int sign)
    {
        var top = sign * trace[sample];
        var reach = trace.SamplesIn(MinSpacingMs);
        for (var offset = 1; offset <= reach; offset++)
        {
            if (sample - offset >= trace.FirstSample && sign * trace[sample - offset] >= top)
                return false;
            if (sample + offset <= trace.LastSample && sign * trace[sample + offset] > top)
                return false;
        }
        return sample > trace.FirstSample && sample < trace.LastSample;
    }

    /// <summary>Measures the peak at a top; null if it is part of a step or a square pulse.</summary>
    public PipettePeak? Measure(long sample, int sign, double noiseSd)
    {
        var rise = FlankOf(sample, sign, Backwards);
        var fall = FlankOf(sample, sign, Forwards);
        var size = Math.Min(rise.Depth, fall.Depth);
        var larger = Math.Max(rise.Depth, fall.Depth);
        if (size <= 0)
            return null;

        var isCut = IsCutShort(rise.Depth < fall.Depth ? rise : fall);
        if (size < MinFlankShare * larger && !isCut)
            return null;

        var topWidthMs = MsToDescend(rise, NearTop) + MsToDescend(fall, NearTop);
        var footWidthMs = MsToDescend(rise, NearFoot) + MsToDescend(fall, NearFoot);
        if (topWidthMs > MaxSquareness * footWidthMs)
            return null;

        var riseMs = MsToDescend(rise, HalfWay);
        var fallMs = MsToDescend(fall, HalfWay);
        var tail = (MsToDescend(fall, TailEnd) - fallMs) / fallMs;
        var climb = ClimbOf(rise, riseMs);
        var rebound = (fall.Depth - climb - (NoiseFootSd * noiseSd)) / size;
        var slowing = (MsToDescend(fall, NearFoot) - fallMs) / (fallMs - MsToDescend(fall, NearTop));
        var shape = new PeakShape(size / noiseSd, riseMs, fallMs, tail, rebound) { Slowing = slowing };
        if (isCut)
            return new PipettePeak(sample, sign, larger, Height: larger, shape, IsSideLobe: false, IsCut: true);

        // A slope that was there before the peak explains as much of a shift after it.
        var slope = Math.Max(0, rise.Depth - climb - (NoiseFootSd * noiseSd));
        var staysShifted = climb - fall.Depth - slope > Math.Max(noiseSd, MinStepShare * size);

        // The gap between two lobes has flanks too, but it only comes back to the baseline.
        var (baseline, spread) = SurroundingsOf(sample);
        var height = sign * (trace[sample] - baseline);
        if (height < MinHeightShare * size)
            return null;

        var isSideLobe = LobeAtFoot(fall) > LaterLobeRatio * size || LaterLobeRatio * LobeAtFoot(rise) >= size;
        return new PipettePeak(sample, sign, size, height, shape, isSideLobe, IsCut: false)
        {
            StandsAlone = height > MinSpreadsIfAlone * spread,
            MayBeginStep = staysShifted && shape.WidthMs < MaxTransientWidthMs,
        };
    }

    private Flank FlankOf(long top, int sign, int direction)
    {
        var reach = Math.Min(trace.SamplesIn(direction == Forwards ? FallMs : RiseMs), Room(top, direction));
        var flank = new Flank(top, sign, direction, Depth: 0, Foot: top);
        for (var offset = 1; offset <= reach; offset++)
        {
            var depth = DepthAt(flank, offset);
            if (depth < 0)
                break;
            if (depth > flank.Depth)
                flank = flank with { Depth = depth, Foot = top + (direction * offset) };
        }
        return flank;
    }

    /// <summary>How many samples the stretch has on one side of a sample.</summary>
    private long Room(long sample, int direction) =>
        direction == Forwards ? trace.LastSample - sample : sample - trace.FirstSample;

    private bool IsCutShort(Flank flank) =>
        Room(flank.Foot, flank.Direction) == 0 && Math.Abs(flank.Foot - flank.Top) < trace.SamplesIn(LobeSpacingMs);

    private double DepthAt(Flank flank, long offset) =>
        flank.Sign * (trace[flank.Top] - trace[flank.Top + (flank.Direction * offset)]);

    /// <summary>The time from the top to a share of the way down a flank, interpolated between samples.</summary>
    private double MsToDescend(Flank flank, double share)
    {
        var wanted = share * flank.Depth;
        var offset = 1;
        while (DepthAt(flank, offset) < wanted)
            offset++;

        var below = DepthAt(flank, offset);
        var above = DepthAt(flank, offset - 1);
        return (offset - ((below - wanted) / (below - above))) / trace.SamplesPerMs;
    }

    /// <summary>The median of the trace on both sides of a sample, and the median distance from that.</summary>
    private (double Baseline, double Spread) SurroundingsOf(long sample)
    {
        var first = Math.Max(trace.FirstSample, sample - trace.SamplesIn(FallMs));
        var last = Math.Min(trace.LastSample, sample + trace.SamplesIn(FallMs));
        var values = surroundings.AsSpan(0, (int)(last - first + 1));
        for (var i = 0; i < values.Length; i++)
            values[i] = trace[first + i];
        values.Sort();
        var baseline = values[values.Length / 2];

        foreach (ref var value in values)
            value = Math.Abs(value - baseline);
        values.Sort();
        return (baseline, Spread: values[values.Length / 2]);
    }

    /// <summary>How far the top is from the level just before the peak began.</summary>
    private double ClimbOf(Flank rise, double riseMs)
    {
        var room = Room(rise.Top, Backwards);
        var nearest = Math.Min(room, trace.SamplesIn(Math.Min(RiseMs, HalfRisesToBaseline * riseMs)) + 1);
        var furthest = Math.Min(room, nearest + trace.SamplesIn(BaselineMs));
        var sum = 0.0;
        for (var offset = nearest; offset <= furthest; offset++)
            sum += DepthAt(rise, offset);
        return sum / (furthest - nearest + 1);
    }

    /// <summary>
    /// The size of the lobe of the other sign at a flank's foot, or 0 if that is too far off to belong.
    /// </summary>
    private double LobeAtFoot(Flank flank)
    {
        var reach = trace.SamplesIn(LobeSpacingMs);
        if (Math.Abs(flank.Foot - flank.Top) > reach)
            return 0;

        // Looking no further than a lobe's width keeps the gap between two spikes from passing for a lobe.
        var farSide = flank with { Top = flank.Foot, Sign = -flank.Sign };
        var farDepth = 0.0;
        for (var offset = 1; offset <= Math.Min(reach, Room(flank.Foot, flank.Direction)); offset++)
            farDepth = Math.Max(farDepth, DepthAt(farSide, offset));
        return Math.Min(flank.Depth, farDepth);
    }

    /// <summary>
    /// One side of a peak, which goes down by <c>Depth</c> from the sample <c>Top</c> to <c>Foot</c>.
    /// </summary>
    private readonly record struct Flank(long Top, int Sign, int Direction, double Depth, long Foot);
}
