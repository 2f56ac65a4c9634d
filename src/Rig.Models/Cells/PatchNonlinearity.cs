using Rig.Models.Images;

namespace Rig.Models.Cells;

/// <summary>
/// The nonlinearity index of one cell over many image patches or fixations, each compared with its linear equivalent
/// disc. A patch here is a piece of a natural image.
/// </summary>
/// <remarks>
/// The overall index is taken from one total for each repeat of the whole set of patches. Its error therefore reflects
/// the scatter between repeats, and the differences between patches do not count as noise.
/// </remarks>
/// <param name="Overall">The index of the responses averaged over the patches.</param>
/// <param name="MeanPatchNli">
/// The mean of the patches' own indices, which is what Turner (2017) reports. Only patches that drew a response count,
/// and it is null if none did.
/// </param>
public sealed record PatchNonlinearity(NonlinearityIndex Overall, Estimate? MeanPatchNli)
{
    // It takes two repeats to show any scatter.
    private const int MinRepeats = 2;

    /// <summary>Finds both indices, from the patches that have been shown at least twice in each form.</summary>
    /// <param name="patches">For each patch, the responses to its image and to its disc, one for each repeat.</param>
    public static Fit<PatchNonlinearity> Of(IReadOnlyList<(double[] Image, double[] Disc)> patches)
    {
        var repeated = patches.Where(patch => Math.Min(patch.Image.Length, patch.Disc.Length) >= MinRepeats).ToList();
        if (repeated.Count == 0)
            return Fit.TooLittleData<PatchNonlinearity>("nothing has been shown twice as both image and disc");

        var imageTotals = TotalOfEachRepeat(repeated.ConvertAll(patch => patch.Image));
        var discTotals = TotalOfEachRepeat(repeated.ConvertAll(patch => patch.Disc));
        var ofTotals = NonlinearityIndex.Of(imageTotals, discTotals);
        if (!ofTotals.IsGood)
            return new Fit<PatchNonlinearity>(ofTotals.Verdict, Value: null, ofTotals.Reason);

        var overall = ofTotals.Value with
        {
            ImageResponse = PerPatch(ofTotals.Value.ImageResponse, repeated.Count),
            DiscResponse = PerPatch(ofTotals.Value.DiscResponse, repeated.Count),
        };
        var result = new PatchNonlinearity(overall, MeanIndex(repeated));
        return Fit.Good(result, $"{ofTotals.Reason} of each of {repeated.Count}");
    }

    /// <summary>The responses summed over the patches, for each repeat that every patch has completed.</summary>
    private static double[] TotalOfEachRepeat(List<double[]> responsesByPatch)
    {
        var completeRepeats = responsesByPatch.Min(responses => responses.Length);
        var totals = new double[completeRepeats];
        foreach (var responses in responsesByPatch)
        {
            for (var repeat = 0; repeat < completeRepeats; repeat++)
                totals[repeat] += responses[repeat];
        }
        return totals;
    }

    private static Estimate PerPatch(Estimate total, int patchCount) =>
        total with
        {
            Value = total.Value / patchCount,
            StandardError = total.StandardError / patchCount,
        };

    private static Estimate? MeanIndex(List<(double[] Image, double[] Disc)> patches)
    {
        var indices = new List<Estimate>();
        foreach (var (image, disc) in patches)
        {
            var fit = NonlinearityIndex.Of(image, disc);
            if (fit.IsGood)
                indices.Add(fit.Value.Index);
        }
        if (indices.Count == 0)
            return null;

        var mean = indices.Average(index => index.Value);
        var varianceOfSum = indices.Sum(index => Math.Pow(index.StandardError, 2));
        return new Estimate(mean, Math.Sqrt(varianceOfSum) / indices.Count);
    }
}
