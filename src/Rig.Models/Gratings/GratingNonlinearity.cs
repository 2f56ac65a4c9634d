namespace Rig.Models.Gratings;

/// <summary>The largest F2 over the largest F1, each among all bar widths and phases (Karamanlis and Gollisch 2021).</summary>
public sealed record GratingNonlinearity(Estimate Index, Estimate F1, Estimate F2)
{
    public static Fit<GratingNonlinearity> Of(IReadOnlyList<Harmonics> gratings)
    {
        if (gratings.Count == 0)
            return Fit.TooLittleData<GratingNonlinearity>("no grating has been measured");
        var level = RepeatedTrials.Significance / gratings.Count;
        Estimate f1 = gratings.Select(g => g.F1.Magnitude).MaxBy(f => f.Value),
            f2 = gratings.Select(g => g.F2.Magnitude).MaxBy(f => f.Value);
        if (!gratings.Any(grating => grating.F1.P < level))
        {
            return gratings.Any(grating => grating.F2.P < level)
                ? Fit.TooLittleData<GratingNonlinearity>(
                    $"F1 is lost in noise, so the index is only known to exceed {f2.Value / f1.Upper95:0.#}"
                )
                : Fit.NoResponse<GratingNonlinearity>("neither F1 nor F2 is significant for any grating");
        }
        var index = f2.Value / f1.Value;
        var estimate = new Estimate(index, double.Hypot(f2.StandardError, index * f1.StandardError) / f1.Value)
        {
            DegreesOfFreedom = f2.DegreesOfFreedom,
        };
        return Fit.Good(new GratingNonlinearity(estimate, f1, f2), $"{gratings.Count} gratings");
    }
}
