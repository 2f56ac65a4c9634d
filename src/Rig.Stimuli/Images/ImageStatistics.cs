namespace Rig.Stimuli.Images;

/// <summary>A summary of an image's values, in the image's own units, over all pixels of all frames.</summary>
/// <param name="Mean">The mean value.</param>
/// <param name="Sd">The standard deviation, with the number of values as its divisor.</param>
/// <param name="Min">The value of the darkest pixel.</param>
/// <param name="Max">The value of the brightest pixel.</param>
public readonly record struct ImageStatistics(double Mean, double Sd, double Min, double Max);
