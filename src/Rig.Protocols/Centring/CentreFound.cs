using Rig.Core;

namespace Rig.Experiments.Searches;

/// <summary>What <see cref="CentreSplitField"/> found.</summary>
/// <param name="Outcome">Why it stopped.</param>
/// <param name="Seconds">The stimulus time that it took, with the background between stimuli.</param>
/// <param name="Position">The cell's centre, in µm from the display's centre; null if none was found.</param>
/// <param name="ErrorXUm">The standard error of the centre's x, in µm; null with no centre.</param>
/// <param name="ErrorYUm">The standard error of the centre's y, in µm; null with no centre.</param>
public sealed record CentreFound(
    SearchOutcome Outcome,
    double Seconds,
    PointUm? Position,
    double? ErrorXUm,
    double? ErrorYUm
);
