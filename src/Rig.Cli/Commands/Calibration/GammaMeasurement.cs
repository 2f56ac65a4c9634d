using Rig.Stimuli.Calibration;

namespace Rig.Cli.Commands;

/// <summary>A display's light at each drive level, before it is saved as a calibration.</summary>
/// <param name="Curves">One curve for grey, or three for red, green and blue.</param>
/// <param name="Source">Where they come from, in words that can follow "from", such as "a meter on rig-2".</param>
internal sealed record GammaMeasurement(IReadOnlyList<GammaCurve> Curves, string Source);
