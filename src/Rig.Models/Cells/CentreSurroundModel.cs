namespace Rig.Models.Cells;

/// <summary>One fitted model of how a cell combines its centre and surround.</summary>
/// <param name="Kind">Where the model's nonlinearities lie.</param>
/// <param name="Parameters">
/// In the order that <see cref="CentreSurroundKind"/> gives, for filtered stimuli that are scaled to an SD of 1.
/// </param>
/// <param name="HeldOutR2">The share of the response's variance that the model predicts in the held-out bins.</param>
/// <param name="Predicted">The response that the model predicts in each held-out bin.</param>
public sealed record CentreSurroundModel(
    CentreSurroundKind Kind,
    IReadOnlyList<Estimate> Parameters,
    double HeldOutR2,
    IReadOnlyList<double> Predicted
);
