using Rig.Core;
using Rig.Core.Files;

namespace Rig.Stimuli.Calibration;

/// <summary>Values against wavelength from a file: a light's spectrum, a filter's or a photoreceptor's.</summary>
public sealed class Spectrum
{
    private const double ShortestNm = 100,
        LongestNm = 3000;
    private const double FinestStepNm = 0.25;
    private readonly double[] nm;
    private readonly double[] values;

    private Spectrum(string path, double[] nm, double[] values) => (Path, this.nm, this.values) = (path, nm, values);

    public string Path { get; }

    public double FirstNm => nm[0];

    public double LastNm => nm[^1];

    public double Peak => values.Max();

    /// <summary>Reads two columns, with wavelengths in nm rising or falling. Negative values, a spectrometer's noise, become 0.</summary>
    public static Spectrum Read(string path)
    {
        var table = NumberTable.Read(path, minColumns: 2, maxColumns: 2);
        if (table.Rows < 2)
            throw new InputException(path, "a spectrum needs at least two rows, each a wavelength in nm and a value");
        var rising = table[table.Rows - 1, 0] > table[0, 0];
        for (var row = 0; row < table.Rows; row++)
        {
            var (place, wavelength) = ($"{path}:{table.Line(row)}", table[row, 0]);
            if (wavelength is < ShortestNm or > LongestNm)
                throw new InputException(
                    place,
                    $"the first column has {wavelength}, but must be in nm, from {ShortestNm} to {LongestNm}"
                );
            if (row > 0 && (wavelength - table[row - 1, 0]) * (rising ? 1 : -1) <= 0)
                throw new InputException(
                    place,
                    $"{wavelength} nm follows {table[row - 1, 0]} nm; wavelengths must all rise or all fall"
                );
        }
        if (table.Column(1).Max() <= 0)
            throw new InputException(path, "no value is above 0; the second column must be linear, not logarithmic");
        double[] nm = table.Column(0),
            values = [.. table.Column(1).Select(value => Math.Max(0, value))];
        Array.Sort(nm, values);
        return new Spectrum(path, nm, values);
    }

    /// <summary>Interpolates linearly, and holds the end values beyond the ends.</summary>
    public double At(double wavelengthNm)
    {
        var found = Array.BinarySearch(nm, Math.Clamp(wavelengthNm, FirstNm, LastNm));
        return found >= 0
            ? values[found]
            : double.Lerp(
                values[~found - 1],
                values[~found],
                (wavelengthNm - nm[~found - 1]) / (nm[~found] - nm[~found - 1])
            );
    }

    /// <summary>The area in bands 1 nm wide, centred on whole wavelengths. Sampling once a band could miss a narrow line.</summary>
    internal double[] Bands(int firstNm, int count)
    {
        var bands = new double[count];
        for (var i = 1; i < nm.Length; i++)
        {
            var width = nm[i] - nm[i - 1];
            var parts = (int)Math.Ceiling(width / FinestStepNm);
            for (var part = 0; part < parts; part++)
            {
                var along = (part + 0.5) / parts;
                var band = (int)Math.Round(nm[i - 1] + (along * width)) - firstNm;
                if (band >= 0 && band < count)
                    bands[band] += double.Lerp(values[i - 1], values[i], along) * width / parts;
            }
        }
        return bands;
    }
}
