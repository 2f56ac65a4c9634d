namespace Rig.Models.Gratings;

/// <summary>How nonlinearly a cell sums light over space, from gratings (Karamanlis and Gollisch 2021).</summary>
/// <remarks>
/// A linear cell answers a reversing grating at the grating's own frequency (F1), and a cell with rectified subunits
/// also at twice that (F2). The largest of each is taken over all bar widths and phases, so the two may come from
/// different gratings. The ratio's error is by the delta method.
/// </remarks>
/// <param name="Index">The largest F2 divided by the largest F1. It is near 0 for a linear cell.</param>
/// <param name="F1">The largest amplitude at the gratings' frequency, in the response's units.</param>
/// <param name="F2">The largest amplitude at twice that frequency.</param>
public sealed record GratingNonlinearity(Estimate Index, Estimate F1, Estimate F2)
{
    /// <summary>Works out the index. It needs a significant F1 for at least one grating.</summary>
    /// <param name="gratings">The response to each bar width and phase.</param>
    public static Fit<GratingNonlinearity> Of(IReadOnlyList<Harmonics> gratings)
    {
        if (gratings.Count == 0)
            return Fit.TooLittleData<GratingNonlinearity>("no grating has been measured");

        var f1 = gratings.Select(grating => grating.F1.Magnitude).MaxBy(amplitude => amplitude.Value);
        var f2 = gratings.Select(grating => grating.F2.Magnitude).MaxBy(amplitude => amplitude.Value);

        // Every grating is another chance of a false response, so each is tested more strictly (Bonferroni).
        var significanceLevel = RepeatedTrials.SignificanceLevel / gratings.Count;
        var hasF1 = gratings.Any(grating => grating.F1.P < significanceLevel);
        var hasF2 = gratings.Any(grating => grating.F2.P < significanceLevel);
        if (!hasF1 && !hasF2)
            return Fit.NoResponse<GratingNonlinearity>("neither F1 nor F2 is significant for any grating");
        if (!hasF1)
        {
            return Fit.TooLittleData<GratingNonlinearity>(
                $"F1 is lost in noise, so the index is only known to exceed {f2.Value / f1.Upper95:0.#}"
            );
        }

        var ratio = f2.Value / f1.Value;
        var error = double.Hypot(f2.StandardError, ratio * f1.StandardError) / f1.Value;
        var index = new Estimate(ratio, error) { DegreesOfFreedom = f2.DegreesOfFreedom };
        return Fit.Good(new GratingNonlinearity(index, f1, f2), $"{gratings.Count} gratings");
    }
}
