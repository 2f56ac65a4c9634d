namespace Rig.Experiments.Searches;

/// <summary>The result of <see cref="PopulationImages"/>. Each cell's models are stored as fits.</summary>
/// <param name="Outcome">Why the search stopped.</param>
/// <param name="Seconds">The stimulus time that it took, including the background between flashes.</param>
/// <param name="Cells">The number of cells whose receptive field lies on the images.</param>
/// <param name="Settled">How many of them have a weight on spatial contrast that is precise enough.</param>
public sealed record CellsSearched(SearchOutcome Outcome, double Seconds, int Cells, int Settled);
