namespace Rig.Experiments.Protocols;

/// <summary>The background that <see cref="SetLight"/> has set.</summary>
/// <param name="Background">The background as a share of full light.</param>
/// <param name="MwPerM2">Its irradiance in mW/m²; null on a rig with no light calibration.</param>
/// <param name="RstarPerS">
/// The isomerisations a second that it causes in one photoreceptor, by the photoreceptor's name; null on a rig with no
/// light calibration.
/// </param>
public sealed record LightSet(double Background, double? MwPerM2, IReadOnlyDictionary<string, double>? RstarPerS);
