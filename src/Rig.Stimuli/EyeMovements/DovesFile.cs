using Rig.Core;
using Rig.Core.Files;

namespace Rig.Stimuli.EyeMovements;

/// <summary>Reads the DOVES database's file for one image, or a selection from it kept as <c>FEMdata</c>.</summary>
internal static class DovesFile
{
    // Observers saw the central 1024 × 768 pixels of each image.
    private static readonly (double X, double Y) CropMiddle = (512, 384);

    public static IReadOnlyList<EyeTrace> Read(string path)
    {
        var variables = MatFile.Read(path);
        if (variables.GetValueOrDefault("FEMdata") is MatStructs { Items.Count: > 0 } selection)
            return [.. selection.Items.Select((fields, index) => Selected(fields, path, index + 1))];
        if (variables.GetValueOrDefault("eye_data") is MatCells { Cells.Count: > 0 } observers)
            return [.. observers.Cells.Select((positions, index) => Observed(positions, path, index + 1))];
        throw new InputException(
            path,
            "it holds no DOVES eye traces: there is no cell array eye_data and no struct array FEMdata"
        );
    }

    // The file's fix_data has no start times, so fixations come from velocity.
    private static EyeTrace Observed(MatValue positions, string path, int number)
    {
        var place = $"{path}: eye_data{{{number}}}";
        if (positions is not MatNumbers { Shape: [2, _], Values: var xy })
            throw new InputException(place, "it must have two rows of numbers, x and y");
        var samples = Samples(
            [.. xy.Where((_, i) => i % 2 == 0)],
            [.. xy.Where((_, i) => i % 2 == 1)],
            CropMiddle,
            place
        );
        var image = Path.GetFileNameWithoutExtension(path);
        return new EyeTrace(
            Name(path, number),
            EyeTraces.DovesHz,
            samples,
            FixationFinder.Find(samples, EyeTraces.DovesHz),
            InputFile.HasExtension(image, ".iml", ".imc") ? image : null
        );
    }

    private static EyeTrace Selected(IReadOnlyDictionary<string, MatValue> fields, string path, int number)
    {
        var place = $"{path}: FEMdata({number})";
        var samples = Samples(Numbers("eyeX"), Numbers("eyeY"), EyeTraces.ImageMiddle, place);
        var (starts, ends) = (Numbers("fixationStarts"), Numbers("fixationEnds"));
        if (starts.Length != ends.Length)
            throw new InputException(place, $"it has {starts.Length} fixationStarts and {ends.Length} fixationEnds");
        List<Fixation> fixations = [];
        foreach (var (first, last) in starts.Zip(ends))
        {
            if (!(first >= 1 && first <= last && last <= samples.Length))
                throw new InputException(
                    place,
                    $"a fixation runs from sample {first} to {last}, and there are {samples.Length} samples"
                );
            fixations.Add(new Fixation((int)first - 1, (int)last));
        }
        return new EyeTrace(
            Name(path, number),
            EyeTraces.DovesHz,
            samples,
            fixations,
            (fields.GetValueOrDefault("ImageName") as MatText)?.Text
        );

        double[] Numbers(string field) =>
            (fields.GetValueOrDefault(field) as MatNumbers)?.Values
            ?? throw new InputException(place, $"it has no numeric field {field}");
    }

    private static Gaze[] Samples(double[] x, double[] y, (double X, double Y) middle, string place)
    {
        if (x.Length == 0 || x.Length != y.Length)
            throw new InputException(
                place,
                $"it has {x.Length} values of x and {y.Length} of y; it needs as many of each, and at least one"
            );
        Gaze[] samples = [.. x.Zip(y, (right, down) => new Gaze(right - middle.X, down - middle.Y))];
        return Array.FindIndex(samples, gaze => !double.IsFinite(gaze.RightPx + gaze.DownPx)) is >= 0 and var bad
            ? throw new InputException(place, $"sample {bad + 1} is NaN or infinite; fill the gaps in the trace")
            : samples;
    }

    private static string Name(string path, int number) => $"{Path.GetFileName(path)} trace {number}";
}
