using Rig.Stimuli.Calibration;

namespace Rig.Cli.Commands;

/// <summary>
/// Reads a lab's own curves of filters and photoreceptors, and remembers them so that their ranges of wavelength can
/// be compared with the display's.
/// </summary>
internal sealed class CurveFiles
{
    // A curve that misses more of the light's power than this is worth a note.
    private const double MostUncoveredShare = 0.02;

    private readonly List<Spectrum> curves = [];

    /// <summary>Reads a file with a wavelength in nm and a value on each line.</summary>
    public Spectrum Read(string path)
    {
        var curve = Spectrum.Read(path);
        curves.Add(curve);
        return curve;
    }

    /// <summary>A sentence for each curve that has been read and that stops short of the display's spectrum.</summary>
    public IEnumerable<string> NotesOnCoverage(LightCalibration calibration)
    {
        foreach (var curve in curves)
        {
            var share = UncoveredShare(curve, calibration);
            if (share > MostUncoveredShare)
            {
                yield return $"{share:0%} of the light lies beyond the {curve.FirstNm} to {curve.LastNm} nm "
                    + $"of {curve.Path}; its end values are used there.";
            }
        }
    }

    private static double UncoveredShare(Spectrum curve, LightCalibration calibration)
    {
        var uncoveredMwPerM2 = 0.0;
        for (var band = 0; band < calibration.MwPerM2.Count; band++)
        {
            // The bands are 1 nm wide.
            var wavelengthNm = calibration.FirstNm + band;
            if (wavelengthNm < curve.FirstNm || wavelengthNm > curve.LastNm)
                uncoveredMwPerM2 += calibration.MwPerM2[band];
        }
        return uncoveredMwPerM2 / calibration.MwPerM2.Sum();
    }
}
