using Rig.Core;
using Rig.Core.Files;

namespace Rig.Stimuli.Calibration;

/// <summary>Values against wavelength, from a file: the spectrum of a light, a filter or a photoreceptor.</summary>
/// <remarks>The wavelengths need not be evenly spaced. Between them, the spectrum is taken to be straight.</remarks>
public sealed class Spectrum
{
    private const int ColumnCount = 2;
    private const int MinRows = 2;

    // A wavelength outside this range means that the file is in another unit.
    private const double ShortestNm = 100;
    private const double LongestNm = 3000;

    // The widest slice by which the spectrum is integrated into bands.
    private const double MaxSliceNm = 0.25;

    private readonly double[] wavelengthsNm;
    private readonly double[] values;

    private Spectrum(string path, double[] wavelengthsNm, double[] values)
    {
        Path = path;
        this.wavelengthsNm = wavelengthsNm;
        this.values = values;
    }

    /// <summary>The file from which the spectrum was read.</summary>
    public string Path { get; }

    /// <summary>The shortest wavelength in the file, in nm.</summary>
    public double FirstNm => wavelengthsNm[0];

    /// <summary>The longest wavelength in the file, in nm.</summary>
    public double LastNm => wavelengthsNm[^1];

    /// <summary>The largest value, in the file's own units. It is not a wavelength.</summary>
    public double Peak => values.Max();

    /// <summary>Reads a spectrum. Negative values, which are a spectrometer's noise, become 0.</summary>
    /// <param name="path">Two columns in either order: wavelengths in nm that all rise or all fall, and values.</param>
    /// <exception cref="InputException">The file is no such table, or has no value above 0.</exception>
    public static Spectrum Read(string path)
    {
        var table = NumberTable.Read(path, minColumns: ColumnCount, maxColumns: ColumnCount);
        if (table.Rows < MinRows)
            throw new InputException(path, "a spectrum needs at least two rows, each a wavelength in nm and a value");
        var wavelengthColumn = !CanBeWavelengths(table.Column(0)) && CanBeWavelengths(table.Column(1)) ? 1 : 0;
        RequireOrderedWavelengths(table, wavelengthColumn, path);

        var measured = table.Column(1 - wavelengthColumn);
        if (measured.Max() <= 0)
            throw new InputException(path, "no value is above 0; the values must be linear, not logarithmic");

        var wavelengthsNm = table.Column(wavelengthColumn);
        var values = Array.ConvertAll(measured, value => Math.Max(0, value));
        Array.Sort(keys: wavelengthsNm, items: values);
        return new Spectrum(path, wavelengthsNm, values);
    }

    /// <summary>The value at a wavelength, by linear interpolation. Beyond its ends, the end values hold.</summary>
    /// <param name="wavelengthNm">The wavelength, in nm.</param>
    public double At(double wavelengthNm)
    {
        var found = Array.BinarySearch(wavelengthsNm, Math.Clamp(wavelengthNm, FirstNm, LastNm));
        if (found >= 0)
            return values[found];

        // Without an exact match, the search gives the complement of the index of the next longer wavelength.
        var above = ~found;
        var below = above - 1;
        var share = (wavelengthNm - wavelengthsNm[below]) / (wavelengthsNm[above] - wavelengthsNm[below]);
        return double.Lerp(values[below], values[above], share);
    }

    /// <summary>
    /// The area under the spectrum in bands that are 1 nm wide and centred on whole wavelengths. Reading one value for
    /// each band instead could miss a narrow line.
    /// </summary>
    internal double[] BandAreas(int firstNm, int count)
    {
        var areas = new double[count];
        for (var i = 1; i < wavelengthsNm.Length; i++)
        {
            var intervalNm = wavelengthsNm[i] - wavelengthsNm[i - 1];
            var slices = (int)Math.Ceiling(intervalNm / MaxSliceNm);
            for (var slice = 0; slice < slices; slice++)
            {
                var share = (slice + 0.5) / slices;
                var middleNm = wavelengthsNm[i - 1] + (share * intervalNm);
                var band = (int)Math.Round(middleNm) - firstNm;
                if (band >= 0 && band < count)
                    areas[band] += double.Lerp(values[i - 1], values[i], share) * intervalNm / slices;
            }
        }

        return areas;
    }

    private static bool CanBeWavelengths(double[] numbers)
    {
        var directions = numbers.Zip(numbers.Skip(1), (number, next) => Math.Sign(next - number)).Distinct().ToList();
        return directions is [1] or [-1] && numbers.All(nm => nm is >= ShortestNm and <= LongestNm);
    }

    private static void RequireOrderedWavelengths(NumberTable table, int column, string path)
    {
        var wavelengthsNm = table.Column(column);
        var isRising = wavelengthsNm[^1] > wavelengthsNm[0];
        for (var row = 0; row < table.Rows; row++)
        {
            var place = $"{path}:{table.Line(row)}";
            var nm = wavelengthsNm[row];
            if (nm is < ShortestNm or > LongestNm)
            {
                throw new InputException(
                    place,
                    $"the first column has {nm}, but must be in nm, from {ShortestNm} to {LongestNm}"
                );
            }

            if (row == 0)
                continue;

            var previousNm = wavelengthsNm[row - 1];
            var isInOrder = isRising ? nm > previousNm : nm < previousNm;
            if (!isInOrder)
            {
                throw new InputException(
                    place,
                    $"{nm} nm follows {previousNm} nm; wavelengths must all rise or all fall"
                );
            }
        }
    }
}
