namespace Rig.Models.Images;

/// <summary>The two models of one cell's responses to flashed images.</summary>
/// <param name="Ln">The linear–nonlinear model, which sees only an image's mean.</param>
/// <param name="SpatialContrast">The model that also sees an image's spatial contrast.</param>
public sealed record ImageModelPair(ImageModel Ln, ImageModel SpatialContrast);
