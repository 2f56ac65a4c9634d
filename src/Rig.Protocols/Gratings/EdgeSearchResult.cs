using Rig.Models;

namespace Rig.Experiments.Searches;

/// <summary>What an <see cref="EdgeSearch"/> found on its axis.</summary>
/// <param name="Outcome">Why it stopped.</param>
/// <param name="NullUm">Where F1 vanishes, in µm from the display's centre; null if that was not found.</param>
/// <param name="FailureReason">What to tell the operator if it was not found.</param>
internal sealed record EdgeSearchResult(SearchOutcome Outcome, Estimate? NullUm, string FailureReason);
