using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Models;
using Rig.Models.Cells;
using Rig.Models.Fields;
using Rig.Models.Searches;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Searches;

/// <summary>The sizes are null if none was found.</summary>
/// <param name="CentreUm">The centre's 2σ diameter.</param>
/// <param name="BoundaryUm">Where the centre gives way to the surround.</param>
/// <param name="SurroundUm">The surround's 2σ diameter.</param>
public sealed record SizeFound(
    SearchOutcome Outcome,
    double Seconds,
    Polarity Polarity,
    Estimate? CentreUm,
    Estimate? BoundaryUm,
    Estimate? SurroundUm
);

[Protocol(
    "find-size",
    "Flashes the spots that tell most about a cell's centre and surround, and hands on their sizes."
)]
public sealed record FindSize : FlashSearch<SizeFound>, ICheckedSettings
{
    private const int Openers = 6;

    public FindSize() => (FlashMs, GreyMs, LongestS) = (250, 200, 22);

    [Parameter("It stops when the centre's standard error is below this share of its size.", 0.001, 1)]
    public double ErrorShare { get; init; } = 0.05;

    [Parameter("The smallest spot.", 1, 100_000)]
    public double SmallestUm { get; init; } = 40;

    [Parameter("The largest spot.", 1, 100_000)]
    public double LargestUm { get; init; } = 720;

    [Parameter("Size of the Weber contrast. Its sign is the one that the cell prefers.", 0.01, 1)]
    public double Contrast { get; init; } = 0.9;

    public IEnumerable<(string Property, string Cause)> Problems()
    {
        if (LargestUm < 4 * SmallestUm)
            yield return (nameof(LargestUm), "largest_um must be at least four times smallest_um");
    }

    protected override async Task<SizeFound> Run(Experiment rig)
    {
        var unit = Begin(rig);
        var search = new Search(rig, LongestS, unit);
        if (rig.IsPreview)
        {
            await search.Rehearse(Spot(LargestUm, Contrast));
            return new SizeFound(SearchOutcome.TimeSpent, LongestS, Polarity.On, new(200, 0), new(250, 0), new(600, 0));
        }
        var sign = await PreferredSign(rig, search, unit);
        var trials = search.Trials.FindAll(trial => trial.Condition("contrast") * sign > 0);
        var fit = Fit.TooLittleData<AreaSummation>("too few spots were shown");
        SearchOutcome? outcome;
        while (
            (
                outcome = search.Outcome(
                    fit.Value?.CentreSigmaUm is { } sigma && sigma.StandardError <= ErrorShare * sigma.Value,
                    TrialSeconds,
                    fit.Verdict == Verdict.NoResponse && trials.Count >= 5 * Openers
                )
            )
                is null
        )
        {
            trials.Add(await search.Show(Spot(Next(rig, fit.Value, trials.Count), sign * Contrast)));
            if (trials.Count < 2 * Openers)
                continue;
            var (noise, earlier) = (
                trials[0].IsCharge(unit) ? ResponseNoise.Currents : ResponseNoise.Counts,
                fit.Value
            );
            var points = trials.ConvertAll(trial => (trial.Condition("diameter_um"), ResponseOf(trial, unit)));
            fit = await rig.Compute(cancel => AreaSummation.Of(points, noise, earlier: earlier, cancellation: cancel));
            rig.Status = fit.IsGood
                ? $"centre {fit.Value.CentreDiameterUm.Value:0} ± {fit.Value.CentreDiameterUm.StandardError:0} µm"
                : fit.Reason;
            if (rig.IsWatched && trials.Count % Openers == 0)
                rig.Report(await Analyse(rig, trials, unit), final: false);
        }
        var found = outcome == SearchOutcome.CellLost ? null : fit.Value;
        if (outcome != SearchOutcome.CellLost && trials.Count > 0)
            rig.Report(await Analyse(rig, trials, unit));
        search.Conclude(
            outcome.Value,
            found is not null,
            found is null ? fit.Reason : $"the centre is {found.CentreDiameterUm} µm wide"
        );
        return new SizeFound(
            outcome.Value,
            search.Seconds,
            sign > 0 ? Polarity.On : Polarity.Off,
            found?.CentreDiameterUm,
            found?.BoundaryUm,
            found?.SurroundDiameterUm
        );
    }

    private static Task<Findings> Analyse(Experiment rig, List<Trial> trials, int unit)
    {
        var set = rig.Gather(trials) with { Units = [unit] };
        return rig.Compute(cancel => SpotCurves.ByDiameter(set with { Cancel = cancel }));
    }

    private async Task<int> PreferredSign(Experiment rig, Search search, int unit)
    {
        if (rig.Fields.GetValueOrDefault(unit) is { } field)
            return field.Polarity == Polarity.On ? 1 : -1;
        var preference = 0.0;
        foreach (var sign in new[] { 1, -1, -1, 1 })
            preference +=
                sign
                * ResponseOf(
                    await search.Show(Spot(Math.Round(Math.Sqrt(SmallestUm * LargestUm)), sign * Contrast)),
                    unit
                );
        rig.Choose(
            $"Use {(preference >= 0 ? "bright" : "dark")} spots",
            "They drew the larger response.",
            new { BrightLessDark = preference / 2 },
            unit
        );
        return preference >= 0 ? 1 : -1;
    }

    private double Next(Experiment rig, AreaSummation? fit, int shown)
    {
        double[] Spread(int count) =>
            [
                0,
                .. MathNet
                    .Numerics.Generate.LogSpaced(count - 1, Math.Log10(SmallestUm), Math.Log10(LargestUm))
                    .Select(size => Math.Round(size)),
            ];
        if (fit is null)
        {
            // Small and large take turns, so that adaptation does not follow size.
            var opener = Spread(Openers)[(shown % 2 * (Openers / 2)) + (shown / 2 % (Openers / 2))];
            rig.Choose(
                $"Flash a spot of {opener} µm",
                "There is no fit yet, so sizes are spread evenly.",
                unit: rig.Target
            );
            return opener;
        }
        var best = Spread(17).MaxBy(diameter => SpotDesign.Gain(fit, diameter));
        rig.Choose(
            $"Flash a spot of {best} µm",
            "It lowers the variance of the fitted sizes most.",
            new
            {
                fit.CentreSigmaUm,
                fit.SurroundSigmaUm,
                fit.SurroundWeight,
                Gain = SpotDesign.Gain(fit, best),
            },
            rig.Target
        );
        return best;
    }

    private Stimulus Spot(double diameterUm, double contrast) =>
        Flash(new Spot(diameterUm, contrast)).Labelled("diameter_um", diameterUm).Labelled("contrast", contrast);
}
