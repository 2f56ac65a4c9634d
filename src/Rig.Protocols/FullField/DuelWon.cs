using Rig.Models;

namespace Rig.Experiments.Searches;

/// <summary>The stored fit of a <see cref="ModelDuel"/> that has a winner.</summary>
/// <param name="Evidence">The mean log-likelihood ratio of a sequence, subtractive model over divisive.</param>
internal sealed record DuelWon(Estimate? Evidence);
