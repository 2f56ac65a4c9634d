namespace Rig.Signals.Detection;

/// <summary>The latest peaks of a pipette's trace, spikes or not, by which a new one can be judged.</summary>
/// <remarks>
/// Noise hides the form of one faint peak, but not the median form of many like it. And a command has two edges, so
/// its transients come in mirror images, which spikes never do.
/// </remarks>
internal sealed class PeakHistory
{
    private const int Capacity = 96;

    // Peaks are of one kind if their sizes and widths are within these ratios.
    private const double KindSizeRatio = 2;
    private const double KindWidthRatio = 4;

    // One is the other's mirror image if their sizes and widths are within these.
    private const double MirrorSizeRatio = 1.2;
    private const double MirrorWidthRatio = 1.3;

    private readonly PipettePeak[] peaks = new PipettePeak[Capacity];
    private readonly PeakShape[] kind = new PeakShape[Capacity];
    private readonly double[] values = new double[Capacity];
    private long count;

    private ReadOnlySpan<PipettePeak> Kept => peaks.AsSpan(0, (int)Math.Min(count, Capacity));

    /// <summary>Keeps a peak in place of the oldest.</summary>
    public void Add(in PipettePeak peak)
    {
        peaks[count % Capacity] = peak;
        count++;
    }

    /// <summary>The median form of the peaks like this one, which must have been added.</summary>
    public PeakShape UsualShape(in PipettePeak peak)
    {
        var members = 0;
        foreach (ref readonly var other in Kept)
        {
            if (other.Sign != peak.Sign || !AreAlike(peak, other, KindSizeRatio, KindWidthRatio))
                continue;
            kind[members] = other.Shape;
            members++;
        }

        return new PeakShape(
            Median(members, static shape => shape.SizeSd),
            Median(members, static shape => shape.RiseMs),
            Median(members, static shape => shape.FallMs),
            Median(members, static shape => shape.Tail),
            Median(members, static shape => shape.Rebound)
        );
    }

    /// <summary>
    /// Whether peaks of this one's size and width, with no rebound, point both ways about equally often.
    /// </summary>
    public bool IsMirrored(in PipettePeak peak)
    {
        if (peak.Shape.HasRebound)
            return false;

        var same = 0;
        var opposite = 0;
        foreach (ref readonly var other in Kept)
        {
            if (other.Shape.HasRebound || !AreAlike(peak, other, MirrorSizeRatio, MirrorWidthRatio))
                continue;
            if (other.Sign == peak.Sign)
                same++;
            else
                opposite++;
        }
        return opposite > 0 && 2 * opposite >= same;
    }

    private static bool AreAlike(in PipettePeak first, in PipettePeak second, double sizeRatio, double widthRatio) =>
        IsWithin(first.Size, second.Size, sizeRatio) && IsWithin(first.Shape.WidthMs, second.Shape.WidthMs, widthRatio);

    private static bool IsWithin(double first, double second, double ratio) =>
        first <= ratio * second && second <= ratio * first;

    private double Median(int members, Func<PeakShape, double> feature)
    {
        for (var i = 0; i < members; i++)
            values[i] = feature(kind[i]);
        values.AsSpan(0, members).Sort();
        return (values[(members - 1) / 2] + values[members / 2]) / 2;
    }
}
