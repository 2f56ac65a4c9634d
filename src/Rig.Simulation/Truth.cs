using Rig.Simulation.Retina;

namespace Rig.Simulation;

/// <summary>The contents of <c>truth.json</c>: what the virtual rig really did. No experiment can see it.</summary>
/// <param name="LateFrames">Sequence numbers of the frames that were held back.</param>
public sealed record Truth(
    IReadOnlyList<TrueCell> Cells,
    IReadOnlyList<long> LateFrames,
    IReadOnlyList<long> SkippedFrames
)
{
    public const string FileName = "truth.json";
}

/// <param name="XUm">The centre of its receptive field.</param>
/// <param name="Polarity"><c>on</c> or <c>off</c>.</param>
/// <param name="DiameterUm">Of its centre's 2σ contour.</param>
public sealed record TrueCell(double XUm, double YUm, CellKind Kind, string Polarity, double DiameterUm, long Spikes)
{
    /// <summary>Of its field's long axis, and the direction of motion that it prefers if it prefers any.</summary>
    public double AngleDeg { get; init; }

    /// <summary>Null on an array.</summary>
    public TruePatch? Patch { get; init; }
}

/// <param name="InputMohm">Of the resting membrane and the seal together.</param>
/// <param name="PeakExcitationNs">The most that light added to the resting conductance during the run, without the noise.</param>
public sealed record TruePatch(
    double SealMohm,
    double AccessMohm,
    double InputMohm,
    double CapacitancePf,
    double PeakExcitationNs,
    double PeakInhibitionNs
);
