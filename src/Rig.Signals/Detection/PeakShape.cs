namespace Rig.Signals.Detection;

/// <summary>The form of a peak in a pipette's trace, in terms that do not depend on its units or its sign.</summary>
/// <remarks>
/// A cell repolarises actively, so a spike ends briskly and often overshoots. A capacitive transient or a synaptic
/// event rises fast and then relaxes, exponentially or more slowly still, and never passes the level it came from.
/// </remarks>
/// <param name="SizeSd">Its size in SDs of the noise. Only a large peak's finer features can be trusted.</param>
/// <param name="RiseMs">The time from half way up to the top.</param>
/// <param name="FallMs">The time from the top to half way down.</param>
/// <param name="Tail">
/// The time from 50% to 85% of the way down, divided by <paramref name="FallMs"/>. It is 0.65 for a Gaussian, 0.7 for
/// a straight line and 1.74 for an exponential.
/// </param>
/// <param name="Rebound">
/// How far it falls past its starting level, beyond what noise explains, as a share of its size.
/// </param>
internal readonly record struct PeakShape(double SizeSd, double RiseMs, double FallMs, double Tail, double Rebound)
{
    /// <summary>Anything briefer is an electrical artefact: no membrane is that fast.</summary>
    private const double MinWidthMs = 0.12;

    // Only spikes recorded from inside the cell are wider than these, with one lobe or with a rebound, and they stand
    // far out of the noise.
    private const double MaxNarrowWidthMs = 1;
    private const double MaxFaintWidthMs = 2;

    /// <summary>The edge of a command passes through the amplifier's filter in less than this.</summary>
    private const double AbruptRiseMs = 0.17;

    /// <summary>No capacitive transient rises this slowly.</summary>
    private const double GradualRiseMs = 0.4;

    /// <summary>No spike rises more slowly.</summary>
    private const double MaxRiseMs = 1.6;

    /// <summary>A fall that is not over by this time may be the slope of something slower.</summary>
    private const double MaxRecoveryMs = 3.8;

    // Sizes from which the tail can be measured, and from which a peak is too large for a synaptic potential.
    private const double MeasurableSd = 25;
    private const double LargeSd = 40;
    private const double ToweringSd = 200;

    // Tails of an active fall, and the least of a passive one once a filter has rounded its top.
    private const double MinActiveTail = 0.4;
    private const double MaxActiveTail = 0.92;
    private const double MinPassiveTail = 1.35;
    private const double MinPassiveSlowing = 1.6;

    // How many times longer than its rise the fall may be, without a rebound, with one, and if all else is plain.
    private const double MaxEvenSkew = 1.4;
    private const double MaxSkew = 2.2;
    private const double MaxPlainSkew = 3.5;

    private const double MinRebound = 0.08;
    private const double MaxBroadRebound = 0.7;
    private const double PlainReboundSd = 4;

    // An action potential ends within these shares of its size from where it began: most do, and the broadest.
    private const double UsualShortfall = 0.1;
    private const double MaxShortfall = 0.3;

    /// <summary>
    /// How many times longer the third quarter of its fall takes than the second. It is 1.7 for an exponential. Unlike
    /// the tail, it is hardly lengthened by a slow after-hyperpolarisation.
    /// </summary>
    public double Slowing { get; init; }

    /// <summary>Its width at half its size.</summary>
    public double WidthMs => RiseMs + FallMs;

    /// <summary>Whether it falls past the level that it came from.</summary>
    public bool HasRebound => Rebound > MinRebound;

    /// <summary>Whether it rises as fast as the edge of a command does.</summary>
    public bool IsAbrupt => RiseMs < AbruptRiseMs;

    /// <summary>Whether it is briefer than synaptic events are.</summary>
    public bool IsNarrow => WidthMs < MaxNarrowWidthMs;

    /// <summary>Whether it stands far enough out of the noise to have been recorded from inside the cell.</summary>
    public bool IsLarge => SizeSd > LargeSd;

    /// <summary>Whether it is broad, one-sided and slower to fall than to rise, as synaptic events are.</summary>
    public bool MayBeSynaptic => !IsNarrow && !HasRebound && Skew > MaxEvenSkew;

    /// <summary>Whether it is large enough to show that it relaxes as a capacitor or a synapse does.</summary>
    public bool IsPassive => SizeSd > MeasurableSd && !HasRebound && RelaxesSlowly && Skew > MaxEvenSkew;

    /// <summary>Whether its form stands so far out of the noise that no other peak need vouch for it.</summary>
    public bool IsPlainSpike =>
        IsSpike && (SizeSd > ToweringSd || (IsNarrow && HasRebound && Rebound * SizeSd > PlainReboundSd));

    /// <summary>Whether this is the form of a spike.</summary>
    public bool IsSpike
    {
        get
        {
            var isTooWideIfFaint = WidthMs > (HasRebound ? MaxFaintWidthMs : MaxNarrowWidthMs);
            if (WidthMs < MinWidthMs || (isTooWideIfFaint && SizeSd < MeasurableSd))
                return false;

            // A cell that is charging when its step ends makes a peak that rises slowly or falls far below its start.
            if (RiseMs > MaxRiseMs || (WidthMs > MaxFaintWidthMs && Rebound > MaxBroadRebound))
                return false;

            var endsNearItsStart = Rebound > -UsualShortfall;
            var longestTail = SizeSd > ToweringSd && endsNearItsStart ? MinPassiveTail : MaxActiveTail;
            var isEvenAndTowering = SizeSd > ToweringSd && Skew < MaxPlainSkew;
            var comesBack = Rebound > -MaxShortfall || isEvenAndTowering;
            var fallsActively = !IsAbrupt && comesBack && Tail > MinActiveTail && Tail < longestTail;
            if (FallMs * (1 + Tail) > MaxRecoveryMs)
                return fallsActively && SizeSd > ToweringSd;
            if (Skew < MaxEvenSkew || (HasRebound && Skew < (IsNarrow ? MaxPlainSkew : MaxSkew)))
                return true;

            var isRounded = RiseMs > GradualRiseMs && Skew < MaxSkew && Tail < MinPassiveTail && endsNearItsStart;
            return IsLarge && (fallsActively || isRounded);
        }
    }

    private bool RelaxesSlowly => Tail > MinPassiveTail && Slowing > MinPassiveSlowing;

    private double Skew => FallMs / RiseMs;

    /// <summary>Whether its fall is not much longer, for its rise, than another peak's is.</summary>
    public bool IsAsEvenAs(PeakShape other) => Skew < MaxEvenSkew * other.Skew;
}
