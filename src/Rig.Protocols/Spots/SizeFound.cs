using Rig.Models;
using Rig.Models.Fields;

namespace Rig.Experiments.Searches;

/// <summary>What <see cref="FindSize"/> found. The sizes are null if the fit failed or the cell was lost.</summary>
/// <param name="Outcome">Why it stopped.</param>
/// <param name="Seconds">The stimulus time that it took, with the background between flashes.</param>
/// <param name="Polarity">ON if the cell prefers bright spots, and OFF if it prefers dark ones.</param>
/// <param name="CentreUm">The diameter of the centre's 2σ contour, in µm.</param>
/// <param name="BoundaryUm">The diameter at which the centre gives way to the surround, in µm.</param>
/// <param name="SurroundUm">The diameter of the surround's 2σ contour, in µm.</param>
public sealed record SizeFound(
    SearchOutcome Outcome,
    double Seconds,
    Polarity Polarity,
    Estimate? CentreUm,
    Estimate? BoundaryUm,
    Estimate? SurroundUm
);
