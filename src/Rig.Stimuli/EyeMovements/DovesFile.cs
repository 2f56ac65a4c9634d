using Rig.Core;
using Rig.Core.Files;

namespace Rig.Stimuli.EyeMovements;

/// <summary>Reads eye traces from the MATLAB files of the DOVES database.</summary>
/// <remarks>
/// There are two layouts. The database's own file for an image has a cell array <c>eye_data</c>, with a trace for each
/// observer in pixels of the cropped image. A selection from the database has a struct array <c>FEMdata</c>, whose
/// traces are in pixels of the whole image and come with their fixations. MATLAB counts from 1, and so do the messages.
/// </remarks>
internal static class DovesFile
{
    private const int PositionRows = 2;

    /// <summary>Reads every trace in a file of either layout.</summary>
    public static IReadOnlyList<EyeTrace> Read(string path)
    {
        var variables = MatFile.Read(path);
        if (variables.GetValueOrDefault("FEMdata") is MatStructs selection && selection.Items.Count > 0)
            return [.. selection.Items.Select((fields, index) => ReadSelectedTrace(fields, path, number: index + 1))];
        if (variables.GetValueOrDefault("eye_data") is MatCells observers && observers.Cells.Count > 0)
            return [.. observers.Cells.Select((cell, index) => ReadObserverTrace(cell, path, number: index + 1))];

        throw new InputException(
            path,
            "it holds no DOVES eye traces: there is no cell array eye_data and no struct array FEMdata"
        );
    }

    private static EyeTrace ReadObserverTrace(MatValue cell, string path, int number)
    {
        var place = $"{path}: eye_data{{{number}}}";
        if (cell is not MatNumbers positions || positions.Shape is not [PositionRows, _])
            throw new InputException(place, "it must have two rows of numbers, x and y");

        // MATLAB stores a matrix column by column, so x and y alternate.
        double[] xPx = [.. positions.Values.Where((_, i) => int.IsEvenInteger(i))];
        double[] yPx = [.. positions.Values.Where((_, i) => int.IsOddInteger(i))];
        var samples = ToSamples(xPx, yPx, ImageMiddle.OfDovesCrop, place);

        // The file's own fix_data has no start times, so the fixations are found from the eye's speed.
        var fixations = FixationFinder.Find(samples, EyeTraces.DovesHz);

        // The file is named after its image, as in imk00031.iml.mat.
        var stem = Path.GetFileNameWithoutExtension(path);
        var imageName = InputFile.HasExtension(stem, ".iml", ".imc") ? stem : null;
        return new EyeTrace(TraceName(path, number), EyeTraces.DovesHz, samples, fixations, imageName);
    }

    private static EyeTrace ReadSelectedTrace(IReadOnlyDictionary<string, MatValue> fields, string path, int number)
    {
        var place = $"{path}: FEMdata({number})";

        double[] Numbers(string field)
        {
            if (fields.GetValueOrDefault(field) is not MatNumbers numbers)
                throw new InputException(place, $"it has no numeric field {field}");
            return numbers.Values;
        }

        var samples = ToSamples(Numbers("eyeX"), Numbers("eyeY"), ImageMiddle.OfVanHateren, place);
        var fixations = ToFixations(Numbers("fixationStarts"), Numbers("fixationEnds"), samples.Length, place);
        var imageName = fields.GetValueOrDefault("ImageName") as MatText;
        return new EyeTrace(TraceName(path, number), EyeTraces.DovesHz, samples, fixations, imageName?.Text);
    }

    private static Gaze[] ToSamples(double[] xPx, double[] yPx, ImageMiddle middle, string place)
    {
        if (xPx.Length == 0 || xPx.Length != yPx.Length)
        {
            throw new InputException(
                place,
                $"it has {xPx.Length} values of x and {yPx.Length} of y; it needs as many of each, and at least one"
            );
        }

        Gaze[] samples = [.. xPx.Zip(yPx, middle.GazeAt)];
        var firstGap = Array.FindIndex(samples, gaze => !double.IsFinite(gaze.RightPx + gaze.DownPx));
        if (firstGap >= 0)
            throw new InputException(place, $"sample {firstGap + 1} is NaN or infinite; fill the gaps in the trace");
        return samples;
    }

    /// <summary>Makes fixations from the numbers of their first and last samples, which are counted from 1.</summary>
    private static List<Fixation> ToFixations(double[] starts, double[] ends, int sampleCount, string place)
    {
        if (starts.Length != ends.Length)
            throw new InputException(place, $"it has {starts.Length} fixationStarts and {ends.Length} fixationEnds");

        List<Fixation> fixations = [];
        foreach (var (first, last) in starts.Zip(ends))
        {
            var isWithinTrace = first >= 1 && first <= last && last <= sampleCount;
            if (!isWithinTrace)
            {
                throw new InputException(
                    place,
                    $"a fixation runs from sample {first} to {last}, and there are {sampleCount} samples"
                );
            }

            fixations.Add(new Fixation(Start: (int)first - 1, End: (int)last));
        }

        return fixations;
    }

    private static string TraceName(string path, int number) => $"{Path.GetFileName(path)} trace {number}";
}
