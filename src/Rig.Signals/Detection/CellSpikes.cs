namespace Rig.Signals.Detection;

/// <summary>What has been learnt of a patched cell's spikes: which way they point, and how large they are.</summary>
/// <remarks>
/// Each peak with the form of a spike votes for its own direction, with a weight that grows with its size. The typical
/// size is the upper quartile of the last sixteen, so it follows a drifting seal but not one burst or one artefact.
/// Peaks far below it are ignored, until so many have come with no spike between them that the seal must have changed.
/// </remarks>
/// <param name="fixedSign">1 or −1 if the direction is given, and 0 if it is to be learnt.</param>
/// <param name="sampleRateHz">Samples a second.</param>
internal sealed class CellSpikes(int fixedSign, double sampleRateHz)
{
    /// <summary>
    /// In a clean trace, synaptic events and a neighbour's spikes clear the noise but not this share.
    /// </summary>
    public const double MinShareOfTypical = 0.15;

    private const int KeptSizes = 16;
    private const int SpikesToBeSure = 3;
    private const double MaxVote = 4;
    private const double MaxLead = 20;
    private const double MinBroadShare = 0.25;

    // The rise of a spike stays within these multiples of the typical one.
    private const double MinRiseRatio = 0.4;
    private const double MaxRiseRatio = 4;

    // The cell is learnt afresh after this many small spikes, over at least this time, with none of the typical size.
    private const int SmallSpikesToRelearn = 20;
    private const double SecondsToRelearn = 3;

    private readonly double[] sizes = new double[KeptSizes];
    private readonly double[] sorted = new double[KeptSizes];
    private int learntSign;
    private double lead;
    private double broadShare;
    private double typicalRiseMs;
    private int smallSpikes;
    private long firstSmallSample;

    /// <summary>1 if spikes point up, −1 if they point down, and 0 if that is not yet known.</summary>
    public int Sign => fixedSign == 0 ? learntSign : fixedSign;

    /// <summary>The size of a full spike in the trace's units; 0 until there has been one.</summary>
    public double TypicalSize { get; private set; }

    /// <summary>How many spikes it has learnt from since it last began afresh.</summary>
    public long Count { get; private set; }

    /// <summary>Whether there have been enough spikes for them not to be a chance artefact.</summary>
    public bool IsSure => Count >= SpikesToBeSure;

    /// <summary>Whether many of its spikes are the large, broad ones of a whole-cell recording.</summary>
    public bool IsBroad => broadShare > MinBroadShare;

    /// <summary>Learns from a peak that has the form of a spike.</summary>
    public void Learn(in PipettePeak peak)
    {
        if (fixedSign == -peak.Sign)
            return;
        if (peak.Size < MinShareOfTypical * TypicalSize)
        {
            if (!HaveSpikesShrunk(peak))
                return;
            Forget();
        }

        // A stray blip that came before the first true spike says nothing of the cell.
        if (!IsSure && TypicalSize < MinShareOfTypical * peak.Size)
            Forget();

        var vote = Count == 0 ? 1 : Math.Min(MaxVote, peak.Size / TypicalSize);
        if (peak.Sign == -Sign)
        {
            lead -= vote;
            if (lead >= 0)
                return;
            Forget();
        }

        learntSign = peak.Sign;
        lead = Math.Min(MaxLead, lead + vote);
        smallSpikes = 0;
        AddSize(peak.Size);

        var averaged = Math.Min(Count, KeptSizes);
        var isBroad = peak.Shape.IsLarge && !peak.Shape.IsNarrow;
        typicalRiseMs += (peak.Shape.RiseMs - typicalRiseMs) / averaged;
        broadShare += ((isBroad ? 1 : 0) - broadShare) / averaged;
    }

    /// <summary>
    /// Whether a peak rises about as fast as the cell's spikes, which a bridge artefact or a slow wave does not.
    /// </summary>
    public bool HasRiseOf(in PipettePeak peak) =>
        peak.IsCut || peak.Shape.RiseMs / typicalRiseMs is > MinRiseRatio and < MaxRiseRatio;

    private bool HaveSpikesShrunk(in PipettePeak peak)
    {
        if (!peak.Shape.HasRebound && !peak.Shape.IsNarrow)
            return false;
        smallSpikes++;
        if (smallSpikes == 1 || peak.Sample < firstSmallSample)
            firstSmallSample = peak.Sample;
        if (!IsSure)
            return smallSpikes >= SpikesToBeSure;
        return smallSpikes >= SmallSpikesToRelearn && peak.Sample - firstSmallSample > SecondsToRelearn * sampleRateHz;
    }

    private void Forget()
    {
        Count = 0;
        lead = 0;
    }

    private void AddSize(double size)
    {
        sizes[Count % KeptSizes] = size;
        Count++;
        var kept = (int)Math.Min(Count, KeptSizes);
        Array.Copy(sizes, sorted, kept);
        sorted.AsSpan(0, kept).Sort();
        TypicalSize = sorted[3 * (kept - 1) / 4];
    }
}
