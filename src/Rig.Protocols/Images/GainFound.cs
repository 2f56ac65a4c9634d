using Rig.Models;

namespace Rig.Experiments.Searches;

/// <summary>The result of <see cref="TailoredImages"/>.</summary>
/// <param name="Outcome">Why the search stopped.</param>
/// <param name="Seconds">The stimulus time that it took, including the background between flashes.</param>
/// <param name="Gain">
/// The slope of the difference in response within a pair against the difference that a nonlinear model predicts, in
/// spikes or pC per unit of contrast. It is 0 for a linear cell, and null if the search found no answer.
/// </param>
public sealed record GainFound(SearchOutcome Outcome, double Seconds, Estimate? Gain);
