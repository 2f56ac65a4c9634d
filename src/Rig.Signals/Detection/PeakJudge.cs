using Rig.Core.Rigs;

namespace Rig.Signals.Detection;

/// <summary>Decides which of the peaks in a pipette's trace are the cell's spikes.</summary>
/// <remarks>
/// A peak that relaxes passively or has a mirror image is never a spike. One with the form of a spike teaches
/// <see cref="CellSpikes"/> and counts. Once the cell is known, so does any other peak of about its size and in its
/// direction, which keeps the spikes that noise, a burst or a long step have put out of shape.
/// </remarks>
internal sealed class PeakJudge
{
    /// <summary>A peak without the form of a spike must be at least this share of a typical one.</summary>
    private const double MinShareIfMisshapen = 0.25;

    /// <summary>
    /// No action potential is smaller than this, and no synaptic potential comes and goes by more than that.
    /// </summary>
    private const double MinActionPotentialMv = 10;

    private const double MaxSynapticPotentialMv = 25;

    /// <summary>No cell fires twice in this time.</summary>
    private const double RefractoryMs = 1;

    /// <summary>For this long after a spike, a peak may be one of its later lobes.</summary>
    private const double AfterwaveMs = 3;

    /// <summary>Spikes this close are in one burst.</summary>
    private const double BurstMs = 6;

    /// <summary>Such a lobe is less than this share of the spike.</summary>
    private const double AfterwaveShare = 0.4;

    private readonly PatchSpikeOptions options;
    private readonly double samplesPerMs;
    private readonly PeakHistory history = new();
    private readonly CellSpikes cell;
    private PipettePeak? lastSpike;

    /// <summary>Starts with no knowledge of the cell but what the options give.</summary>
    public PeakJudge(PatchSpikeOptions options, double sampleRateHz)
    {
        this.options = options;
        samplesPerMs = sampleRateHz / 1000;
        var fixedSign = options.Polarity switch
        {
            SpikePolarity.Negative => -1,
            SpikePolarity.Positive => 1,
            _ => options.IsMembranePotentialMv ? 1 : 0,
        };
        cell = new CellSpikes(fixedSign, sampleRateHz);
    }

    /// <summary>1 if spikes point up, −1 if they point down, and 0 if that is not yet known.</summary>
    public int Sign => cell.Sign;

    /// <summary>How many spikes the cell is known from.</summary>
    public long SpikesLearnt => cell.Count;

    /// <summary>Whether the cell has fired often enough to vouch for a doubtful peak.</summary>
    public bool IsSureOfCell => cell.IsSure;

    /// <summary>The least size of a spike, in the trace's units. It is 0 if the operator has set a threshold.</summary>
    public double MinSize =>
        options.HasThreshold ? 0 : Math.Max(MinPossibleSize, CellSpikes.MinShareOfTypical * cell.TypicalSize);

    private double MinPossibleSize => options.IsMembranePotentialMv && !options.HasThreshold ? MinActionPotentialMv : 0;

    /// <summary>Begins a stretch that does not join on to the last. What is known of the cell is kept.</summary>
    public void Restart() => lastSpike = null;

    /// <summary>Judges the next peak that passed the threshold, and learns from it.</summary>
    public bool IsSpike(in PipettePeak peak)
    {
        if (peak.Size < MinPossibleSize || IsPartOfLastSpike(peak))
            return false;

        var hasSpikeForm = false;
        var mayBeSynaptic = false;
        if (!peak.IsSideLobe && !peak.IsCut)
        {
            history.Add(peak);
            if (history.IsMirrored(peak))
                return false;

            var usual = history.UsualShape(peak);
            if (peak.Shape.IsPassive && !MayBeSpoiltSpike(peak, usual) && !IsTallActionPotential(peak))
                return false;

            var isDistinct = cell.IsSure || peak.StandsAlone || peak.Shape.IsLarge;
            var isWellFormed = !peak.MayBeginStep && (peak.Shape.IsPlainSpike || usual.IsSpike);
            hasSpikeForm = (isDistinct && isWellFormed) || IsTallActionPotential(peak);
            mayBeSynaptic = usual.MayBeSynaptic;
        }

        if (hasSpikeForm)
            cell.Learn(peak);
        if (peak.Sign != cell.Sign || peak.Size < MinSize)
            return false;
        if (!hasSpikeForm && !IsVouchedFor(peak, mayBeSynaptic))
            return false;

        lastSpike = peak;
        return true;
    }

    /// <summary>
    /// Noise can give a spike a long tail, and in a burst the last spike's afterwave can hide its rebound.
    /// </summary>
    private bool MayBeSpoiltSpike(in PipettePeak peak, PeakShape usual)
    {
        var isInBurst = peak.Sample - lastSpike?.Sample < BurstMs * samplesPerMs;
        if (cell.IsSure && peak.Shape.IsNarrow && (isInBurst || !peak.Shape.IsLarge))
            return true;
        return usual.IsSpike && peak.Shape.IsAsEvenAs(usual);
    }

    private bool IsPartOfLastSpike(in PipettePeak peak)
    {
        if (lastSpike is not { } spike)
            return false;

        var sinceMs = (peak.Sample - spike.Sample) / samplesPerMs;
        if (sinceMs >= AfterwaveMs)
            return false;
        if (peak.Sign != spike.Sign)
            return peak.IsSideLobe || sinceMs < RefractoryMs;
        return sinceMs < RefractoryMs || peak.Height < AfterwaveShare * spike.Height;
    }

    private bool IsTallActionPotential(in PipettePeak peak) =>
        options.IsMembranePotentialMv && peak.Size > MaxSynapticPotentialMv && !peak.Shape.IsAbrupt;

    /// <summary>Whether the operator, or the cell's other spikes, speak for a peak whose own form does not.</summary>
    private bool IsVouchedFor(in PipettePeak peak, bool mayBeSynaptic)
    {
        if (options.HasThreshold && options.Polarity != SpikePolarity.Auto)
            return true;
        if (mayBeSynaptic && !cell.IsBroad)
            return false;
        return cell.IsSure && peak.Size >= MinShareIfMisshapen * cell.TypicalSize && cell.HasRiseOf(peak);
    }
}
