using Rig.Simulation.Retina;

namespace Rig.Simulation;

/// <summary>
/// The contents of <c>truth.json</c>: what a virtual rig's cells really are, and what its display really did. It is
/// for checking an experiment's results afterwards, and no experiment can see it.
/// </summary>
/// <param name="Cells">
/// Every simulated ganglion cell but the faint background of realistic tissue, which does not answer light. On a patch
/// rig they are in the order of the amplifiers.
/// </param>
/// <param name="LateFrames">The sequence numbers of the frames that came at least one refresh late.</param>
/// <param name="SkippedFrames">The sequence numbers of the frames that were drawn but never shown.</param>
public sealed record Truth(
    IReadOnlyList<TrueCell> Cells,
    IReadOnlyList<long> LateFrames,
    IReadOnlyList<long> SkippedFrames
)
{
    /// <summary>The name under which it is saved in the recording's folder.</summary>
    public const string FileName = "truth.json";

    /// <summary>When the channels of <see cref="SimulationSettings.SaturatedChannels"/> were saturated.</summary>
    public IReadOnlyList<TrueSaturation> Saturations { get; init; } = [];
}

/// <summary>A stretch of samples in which some channels were at the top of their range.</summary>
/// <param name="FromSample">Its first sample.</param>
/// <param name="ToSample">The sample after its last.</param>
public readonly record struct TrueSaturation(long FromSample, long ToSample);

/// <summary>The true properties of one simulated ganglion cell.</summary>
/// <remarks>The centre and size of an uneven field are the centroid and the spread of its sensitivity.</remarks>
/// <param name="XUm">The x coordinate of its receptive field's centre, in µm to the right of the origin.</param>
/// <param name="YUm">The y coordinate of its receptive field's centre, in µm above the origin.</param>
/// <param name="Kind">How it combines the signals of its bipolar cells.</param>
/// <param name="Polarity">Either <c>on</c> or <c>off</c>. A cell that answers both signs has one too.</param>
/// <param name="DiameterUm">The diameter of a circle with the area of its centre's 2σ contour, in µm.</param>
/// <param name="Spikes">The number of spikes that it fired. On a patch rig, only those at the pipette count.</param>
public sealed record TrueCell(double XUm, double YUm, CellKind Kind, string Polarity, double DiameterUm, long Spikes)
{
    /// <summary>
    /// The angle of its field's long axis, in degrees anticlockwise from +x. For a direction-selective cell, this is
    /// also the preferred direction of motion.
    /// </summary>
    public double AngleDeg { get; init; }

    /// <summary>Its polarity and kind, such as <c>off-subunit</c>. In realistic tissue each forms a mosaic.</summary>
    public string Type { get; init; } = "";

    /// <summary>Where its body lies at first, in the same coordinates as its field.</summary>
    public TrueSoma Soma { get; init; }

    /// <summary>
    /// The depth of its spikes on its best channel, in SDs of the noise, both after a band-pass from 300 to 3000 Hz. On
    /// an array it is that of the mean spike, and under a pipette that of a rested cell's first cell-attached spike. It
    /// is null if there is no noise.
    /// </summary>
    public double? TroughSd { get; init; }

    /// <summary>The channel of an array on which its trough is deepest, or null under a pipette.</summary>
    public int? Channel { get; init; }

    /// <summary>
    /// The sample of each spike's trough on its best channel, or of its peak in current clamp. It is null unless
    /// <see cref="SimulationSettings.TrueSpikes"/> is set.
    /// </summary>
    public IReadOnlyList<long>? SpikeSamples { get; init; }

    /// <summary>The electrical properties of the cell and its pipette, or null on an array.</summary>
    public TruePatch? Patch { get; init; }
}

/// <summary>The place of a simulated cell's body.</summary>
/// <param name="XUm">Its x coordinate, in µm to the right of the origin.</param>
/// <param name="YUm">Its y coordinate, in µm above the origin.</param>
public readonly record struct TrueSoma(double XUm, double YUm);

/// <summary>The true electrical properties of a simulated cell and the patch pipette on it.</summary>
/// <param name="SealMohm">The resistance of the seal between pipette and membrane at first, in MΩ.</param>
/// <param name="AccessMohm">The series resistance from the pipette into the cell, in MΩ.</param>
/// <param name="InputMohm">The resistance of the resting membrane and the seal in parallel, in MΩ.</param>
/// <param name="CapacitancePf">The capacitance of the membrane, in pF.</param>
/// <param name="PeakExcitationNs">
/// The most that light added to the resting excitatory conductance during the run, without the noise, in nS.
/// </param>
/// <param name="PeakInhibitionNs">The same for the inhibitory conductance, in nS.</param>
public sealed record TruePatch(
    double SealMohm,
    double AccessMohm,
    double InputMohm,
    double CapacitancePf,
    double PeakExcitationNs,
    double PeakInhibitionNs
);
