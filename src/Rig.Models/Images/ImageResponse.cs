namespace Rig.Models.Images;

/// <summary>What a cell saw of one image, and how it responded.</summary>
/// <param name="Features">The image's mean and spatial contrast in the cell's field.</param>
/// <param name="Response">The mean over the trials, usually of a spike count.</param>
/// <param name="Trials">How many trials that mean is of, which is the image's weight in a fit.</param>
public readonly record struct ImageResponse(ImageFeatures Features, double Response, int Trials = 1);
