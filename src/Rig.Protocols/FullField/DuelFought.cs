using Rig.Models;
using Rig.Models.Flicker;

namespace Rig.Experiments.Searches;

/// <summary>What <see cref="ModelDuel"/> found.</summary>
/// <param name="Outcome">Why it stopped.</param>
/// <param name="Seconds">The stimulus time that it took, with the background between sequences.</param>
/// <param name="Winner">The subtractive or the divisive model; null if neither clearly won.</param>
/// <param name="Evidence">
/// The mean log-likelihood ratio of a sequence, which is positive if the subtractive model is the better. It is null
/// if fewer than two sequences were scored.
/// </param>
public sealed record DuelFought(SearchOutcome Outcome, double Seconds, FlickerKind? Winner, Estimate? Evidence);
