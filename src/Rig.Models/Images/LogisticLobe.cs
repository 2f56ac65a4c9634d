namespace Rig.Models.Images;

/// <summary>The rising (ON) or the falling (OFF) half of an <see cref="ImageOutput.BiLogistic"/> output.</summary>
/// <param name="Height">The most that it adds to the response.</param>
/// <param name="Steepness">The inverse of its width in drive; positive for either half.</param>
/// <param name="Midpoint">The drive at which it adds half its height.</param>
internal readonly record struct LogisticLobe(double Height, double Steepness, double Midpoint);
