using Rig.Core;

namespace Rig.Experiments.Protocols;

/// <summary>What mapping with noise found. The fields themselves are in <see cref="Experiment.Fields"/>.</summary>
/// <param name="Units">The number of good units.</param>
/// <param name="Fields">The number of those that have a good receptive field.</param>
/// <param name="NoiseSeconds">The length of the noise that was averaged, which leaves out any frozen blocks.</param>
/// <param name="Converged">Whether the noise stopped because enough fields had converged.</param>
/// <param name="Position">
/// The centre of the target's field or, with no target, of the clearest field, in µm. It is null if there is no such
/// field.
/// </param>
/// <param name="DiameterUm">The diameter of that field's 2σ contour, in µm.</param>
public sealed record FieldMap(
    int Units,
    int Fields,
    double NoiseSeconds,
    bool Converged,
    PointUm? Position,
    double? DiameterUm
)
{
    /// <summary>A strong Weber contrast that drives that field's centre: 0.9 for ON, and −0.9 for OFF.</summary>
    public double? PreferredContrast { get; init; }

    /// <summary>The number of units that fired but have no field, which more or finer noise may still map.</summary>
    public int Undecided { get; init; }
}
