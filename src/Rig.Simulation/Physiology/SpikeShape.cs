namespace Rig.Simulation.Physiology;

/// <summary>The waveform of an extracellular spike: a trough of about 1, between two positive lobes.</summary>
/// <param name="TroughSdMs">The SD of the Gaussian trough.</param>
/// <param name="LeadShare">The height of the lobe before the trough.</param>
/// <param name="ReboundShare">The height of the lobe after the trough.</param>
internal readonly record struct SpikeShape(double TroughSdMs, double LeadShare, double ReboundShare)
{
    /// <summary>The waveform starts this many SDs of the trough before it.</summary>
    public const double SdsBefore = 6;

    /// <summary>The waveform ends this many SDs of the trough after it.</summary>
    public const double SdsAfter = 12;

    // The lobes' places and widths, in SDs of the trough. The rebound falls more slowly than it rises.
    private const double LeadPeak = -2.4;
    private const double LeadWidth = 1.1;
    private const double ReboundPeak = 3.4;
    private const double ReboundRise = 1.3;
    private const double ReboundFall = 2.6;

    /// <summary>Returns the waveform at a time from its trough.</summary>
    public double At(double ms)
    {
        var sds = ms / TroughSdMs;
        var lead = BellCurve.At(sds, LeadPeak, LeadWidth);
        var rebound = BellCurve.At(sds, ReboundPeak, sds < ReboundPeak ? ReboundRise : ReboundFall);
        return (LeadShare * lead) + (ReboundShare * rebound) - BellCurve.At(sds, peakMs: 0, sdMs: 1);
    }
}
