using System.Text.Json.Serialization;
using Rig.Experiments.Analyses;

namespace Rig.Experiments.Protocols;

/// <summary>What a series of trials gave. Only the two counts are stored as the step's result.</summary>
/// <param name="Shown">How many trials showed something.</param>
/// <param name="Faulty">How many of them had a timing fault.</param>
/// <param name="Trials">Those trials, in order.</param>
/// <param name="Findings">The fits and figures of their analysis.</param>
public sealed record TrialResults(
    int Shown,
    int Faulty,
    [property: JsonIgnore] IReadOnlyList<Trial> Trials,
    [property: JsonIgnore] Findings Findings
);
