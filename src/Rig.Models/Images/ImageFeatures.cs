namespace Rig.Models.Images;

/// <summary>What a receptive field sees of an image. <see cref="FieldWeights"/> works these out.</summary>
/// <param name="Mean">The image's Weber contrast, averaged with the field's weights.</param>
/// <param name="SpatialContrast">How much the Weber contrast varies within the field, as an SD.</param>
public readonly record struct ImageFeatures(double Mean, double SpatialContrast);
