using Rig.Models.Fitting;

namespace Rig.Models.Images;

/// <summary>The blur at which responses stop resembling those to sharp images (Karamanlis and Gollisch 2021).</summary>
/// <param name="ScaleUm">The logistic's midpoint, as the diameter of the blur's 2σ contour.</param>
/// <param name="Curve">The symmetrised R² against the sharp images; at 0, between their odd and even trials.</param>
public sealed record BlurScale(
    Estimate ScaleUm,
    IReadOnlyList<(double ScaleUm, double R2)> Curve,
    Func<double, double> Logistic
)
{
    /// <param name="sharp">Each image's responses in the order shown.</param>
    /// <param name="blurred">For each scale above 0, the mean response to each of those images.</param>
    public static Fit<BlurScale> Of(
        IReadOnlyList<double[]> sharp,
        IReadOnlyList<(double ScaleUm, double[] Responses)> blurred,
        CancellationToken cancellation = default
    )
    {
        var reliability = ImageReliability.Of(sharp);
        if (!reliability.IsGood)
            return new(reliability.Verdict, null, reliability.Reason);
        if (blurred.Count < 3)
            return Fit.TooLittleData<BlurScale>($"{blurred.Count} scales of blur; it needs 3");
        if (reliability.Value.SymmetrisedR2.Value <= 0.1)
            return Fit.NoResponse<BlurScale>(
                $"responses to the sharp images do not repeat (R² = {reliability.Value.SymmetrisedR2.Value:0.00})"
            );
        double[] odd = OverImages.Means(sharp, trial => trial % 2 == 0),
            even = OverImages.Means(sharp, trial => trial % 2 == 1);
        var means = OverImages.Means(sharp, _ => true);
        var ordered = blurred.OrderBy(level => level.ScaleUm).ToList();
        double[] scales = [0, .. ordered.Select(level => level.ScaleUm)];

        // R² has no lower limit as a cell falls silent, and the last point would then decide the fit.
        double[] Curve(int[] picks) =>
            [
                .. ordered
                    .Select(level => OverImages.SymmetrisedR2(level.Responses, means, picks))
                    .Prepend(OverImages.SymmetrisedR2(odd, even, picks))
                    .Select(r2 => r2 > 0 ? r2 : 0),
            ];
        var fall = OverImages.Bootstrap(sharp.Count, picks => Curve(picks) is var r2 ? r2[0] - r2[^1] : 0);
        if (!(fall.Lower95 > 0))
            return Fit.TooLittleData<BlurScale>($"blur of up to {scales[^1]:0} µm makes no clear difference");
        var curve = Curve([.. Enumerable.Range(0, sharp.Count)]);
        var logistic = Falling(scales, curve, cancellation);
        var scale = OverImages.Bootstrap(sharp.Count, picks =>
            Falling(scales, Curve(picks), cancellation).Parameters[6].Value
        );
        return scale.Value < scales[^1]
            ? Fit.Good(
                new BlurScale(scale, [.. scales.Zip(curve)], logistic.ResponseTo),
                $"{sharp.Count} images at {scales.Length} scales"
            )
            : Fit.TooLittleData<BlurScale>($"the midpoint lies beyond the largest blur, {scales[^1]:0} µm");
    }

    /// <summary>A bi-logistic with its rising half held at 0. Where the data step, it is no steeper than their spacing can show.</summary>
    private static ImageModel Falling(double[] scales, double[] r2, CancellationToken cancellation)
    {
        var problem = new OutputProblem(
            ImageOutput.BiLogistic,
            [.. scales.Select((scale, i) => new ImageResponse(new(scale, 0), r2[i]))]
        );
        double high = r2.Max(),
            low = r2.Min();
        var past = Math.Max(1, Array.FindIndex(r2, value => value <= (high + low) / 2));
        double gap = scales[past] - scales[past - 1],
            midpoint = scales[past] - (gap / 2);
        var solution = LevenbergMarquardt.Minimise(
            problem,
            [low, 0, 0, 0, high - low, 3 / gap, midpoint],
            [0, 0, 0, 0, 0, 1 / scales[^1], 0],
            [1, 0, 0, 0, 1, 8 / gap, 2 * scales[^1]],
            cancellation
        );
        return new(
            ImageOutput.BiLogistic,
            Array.ConvertAll(solution.Parameters, value => new Estimate(value, double.PositiveInfinity)),
            default
        );
    }
}
