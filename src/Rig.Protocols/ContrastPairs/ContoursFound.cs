using Rig.Models;

namespace Rig.Experiments.Searches;

/// <summary>The result of <see cref="IsoResponse"/>. The indices of every cell are stored as fits.</summary>
/// <param name="Outcome">Why the search stopped.</param>
/// <param name="Seconds">The stimulus time that it took, including the background between flashes.</param>
/// <param name="Cells">The number of cells that were searched.</param>
/// <param name="Settled">How many of them have both indices precisely enough.</param>
/// <param name="Rectification">
/// The first cell's index: 0 if opposite contrasts cancel, and 1 if the non-preferred one is ignored. It is null if
/// that cell has no contour.
/// </param>
/// <param name="Convexity">
/// The first cell's index: 0 if preferred contrasts add, and 0.29 if their squares do. It is null if that cell has no
/// contour.
/// </param>
public sealed record ContoursFound(
    SearchOutcome Outcome,
    double Seconds,
    int Cells,
    int Settled,
    Estimate? Rectification,
    Estimate? Convexity
);
