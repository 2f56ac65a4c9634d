using Rig.Core;

namespace Rig.Experiments.Searches;

/// <summary>What <see cref="AdaptiveNoise"/> found. The fields are in <see cref="Experiment.Fields"/>.</summary>
/// <param name="Outcome">Why it stopped.</param>
/// <param name="Seconds">The length of the rough and the fine noise together.</param>
/// <param name="CheckUm">The side of the checks that it chose, in µm; null if the rough noise found no field.</param>
/// <param name="Units">The number of good units.</param>
/// <param name="Fields">The number of those that have a good receptive field.</param>
/// <param name="Position">
/// The centre of the target's field or, with no target, of the clearest field, in µm. It is null if there is no such
/// field.
/// </param>
/// <param name="DiameterUm">The diameter of that field's 2σ contour, in µm.</param>
public sealed record NoiseAdapted(
    SearchOutcome Outcome,
    double Seconds,
    double? CheckUm,
    int Units,
    int Fields,
    PointUm? Position,
    double? DiameterUm
);
