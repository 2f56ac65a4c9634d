namespace Rig.Models.Flicker;

/// <summary>A fitted flicker model, and how well it predicts the cell's spikes.</summary>
/// <remarks>
/// Bits per spike are the gain in log likelihood over a constant rate, divided by the number of spikes. The feedback
/// model is run many times on spikes that it draws itself, since it may not see the ones that it is to predict.
/// </remarks>
/// <param name="Model">The filters and nonlinearities that were fitted.</param>
/// <param name="BitsPerSpike">The score on the held-out bins; with feedback, the mean of the runs' scores.</param>
/// <param name="MeanRateBitsPerSpike">
/// The held-out score of the runs' mean rate, which their randomness does not lower. Without feedback it equals
/// <paramref name="BitsPerSpike"/>.
/// </param>
/// <param name="TrainingBitsPerSpike">The score on the bins that the model was fitted to.</param>
/// <param name="PoissonExplainedVariance">
/// The share of the Poisson deviance of the frozen noise's PSTH that the model explains. Null if there is no frozen
/// noise, or its PSTH is flat.
/// </param>
/// <param name="FilterErrors">
/// The standard error of the excitatory filter at each lag; null if the data leave it undetermined.
/// </param>
/// <param name="FrozenCounts">The spikes expected in each bin of the frozen noise; empty if there is none.</param>
public sealed record ScoredModel(
    FlickerModel Model,
    Estimate BitsPerSpike,
    double MeanRateBitsPerSpike,
    double TrainingBitsPerSpike,
    double? PoissonExplainedVariance,
    double[]? FilterErrors,
    double[] FrozenCounts
);
