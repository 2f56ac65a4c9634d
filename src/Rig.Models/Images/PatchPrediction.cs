namespace Rig.Models.Images;

/// <summary>
/// What a <see cref="PatchModel"/> predicts for one image patch. A response is given as the preferred Weber contrast
/// of a wide, uniform stimulus that would draw the same.
/// </summary>
/// <param name="Subunit">
/// The response if each subunit is rectified before the sum. It is never less than <paramref name="LinearNonlinear"/>.
/// </param>
/// <param name="LinearNonlinear">The response if the subunits are summed first, and the sum is rectified.</param>
/// <param name="DiscContrast">
/// The Weber contrast of the linear equivalent disc: the mean within the aperture, weighted by the field.
/// </param>
public readonly record struct PatchPrediction(double Subunit, double LinearNonlinear, double DiscContrast);
