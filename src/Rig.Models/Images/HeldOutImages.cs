namespace Rig.Models.Images;

/// <summary>How well the response to each image is predicted by models that were fitted without that image.</summary>
/// <param name="LnR2">
/// The squared correlation of the LN model's predictions with the responses; 0 if the correlation is negative.
/// </param>
/// <param name="ScR2">The same score for the spatial contrast model.</param>
/// <param name="LnPredictions">The LN model's prediction for each image, in the order given.</param>
/// <param name="ScPredictions">The spatial contrast model's prediction for each image.</param>
public sealed record HeldOutImages(Estimate LnR2, Estimate ScR2, double[] LnPredictions, double[] ScPredictions);
