using Rig.Models.Images;

namespace Rig.Models.Cells;

/// <summary>The nonlinearity index over many patches or fixations.</summary>
/// <param name="Overall">Of the responses averaged over patches.</param>
/// <param name="MeanPatchNli">The mean index of the patches that drew a response, as Turner (2017) averages; null if none did.</param>
public sealed record PatchNonlinearity(NonlinearityIndex Overall, Estimate? MeanPatchNli)
{
    /// <param name="patches">Each one's responses, repeat by repeat.</param>
    public static Fit<PatchNonlinearity> Of(IReadOnlyList<(double[] Image, double[] Disc)> patches)
    {
        var ready = patches.Where(patch => patch.Image.Length > 1 && patch.Disc.Length > 1).ToList();
        if (ready.Count == 0)
            return Fit.TooLittleData<PatchNonlinearity>("nothing has been shown twice as both image and disc");
        // Sums over whole repeats, so that differences between patches do not count as noise.
        static double[] Totals(List<double[]> all) =>
            [.. Enumerable.Range(0, all.Min(one => one.Length)).Select(repeat => all.Sum(one => one[repeat]))];
        var total = NonlinearityIndex.Of(
            Totals([.. ready.Select(patch => patch.Image)]),
            Totals([.. ready.Select(patch => patch.Disc)])
        );
        if (!total.IsGood)
            return new(total.Verdict, null, total.Reason);
        Estimate Each(Estimate sum) =>
            sum with
            {
                Value = sum.Value / ready.Count,
                StandardError = sum.StandardError / ready.Count,
            };
        var indices = ready
            .Select(patch => NonlinearityIndex.Of(patch.Image, patch.Disc).Value)
            .OfType<NonlinearityIndex>()
            .Select(nli => nli.Index)
            .ToList();
        Estimate? mean =
            indices.Count == 0
                ? null
                : new Estimate(
                    indices.Average(index => index.Value),
                    Math.Sqrt(indices.Sum(index => Math.Pow(index.StandardError, 2))) / indices.Count
                );
        var overall = total.Value with
        {
            ImageResponse = Each(total.Value.ImageResponse),
            DiscResponse = Each(total.Value.DiscResponse),
        };
        return Fit.Good(new PatchNonlinearity(overall, mean), $"{total.Reason} of each of {ready.Count}");
    }
}
