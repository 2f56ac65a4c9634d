using Rig.Stimuli.Calibration;

namespace Rig.Cli.Commands;

/// <summary>Finds what the operator should know about a display's gamma curves before relying on them.</summary>
internal static class GammaNotes
{
    // How near to linear a calibrated display should be, in percent of full light.
    private const double AimPercent = 0.5;

    // A display that gives nearly all its light well below the top drive level is clipping.
    private const double NearlyFullLight = 0.995;
    private const int LowestUnclippedLevel = 240;

    // Even a display that has been made linear gives only half of its light at half drive.
    private const double MostLightAtHalfDrive = 0.65;

    // A reading above this is taken to be of the top drive level, 255.
    private const double NearlyTopLevel = 254.5;

    /// <summary>Whole sentences, or none if all is well. One that is true of several curves is given once.</summary>
    public static IReadOnlyList<string> For(IReadOnlyList<GammaCurve> curves) =>
        [.. curves.SelectMany(NotesOn).Distinct()];

    private static IEnumerable<string> NotesOn(GammaCurve curve)
    {
        var steps = curve.Light.Zip(curve.Light.Skip(1), (below, above) => above - below);
        var largestStepPercent = 100 * steps.Max();
        var roundingErrorPercent = largestStepPercent / 2;
        if (roundingErrorPercent > AimPercent)
        {
            yield return $"One drive level adds up to {largestStepPercent:0.0}% of full light, "
                + $"so rounding alone leaves errors of {roundingErrorPercent:0.0}%.";
        }

        if (curve.CheckErrorPercent > Math.Max(AimPercent, roundingErrorPercent))
        {
            yield return $"The second sweep is off by more than {AimPercent}%. "
                + "Let the display warm up, shut out room light, and measure again.";
        }

        if (curve.Light[curve.Light.Length / 2] > MostLightAtHalfDrive)
        {
            yield return "The curve bends the other way from a display's. "
                + "If the file is a correction ramp it needs --ramp, and if it is not it must not have that flag.";
        }

        var firstFullLevel = Array.FindIndex(curve.Light, light => light > NearlyFullLight);
        if (firstFullLevel < LowestUnclippedLevel)
        {
            yield return $"Light stops rising at level {firstFullLevel}. "
                + "Either the display clips there, or the sensor is saturated.";
        }

        var lastLevel = curve.Readings[^1].Level;
        var risesBeyondReadings = lastLevel < NearlyTopLevel && curve.Light[(int)Math.Ceiling(lastLevel)] < 1;
        if (risesBeyondReadings)
            yield return $"The readings end at level {lastLevel:0}; above it, the curve goes on in a straight line.";
    }
}
