using MathNet.Numerics.Statistics;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Models;
using Rig.Models.Cells;
using Rig.Models.Fields;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Searches;

/// <summary>Measures the sizes of one cell's centre and surround, choosing each spot from the responses.</summary>
/// <remarks>
/// It first finds whether the cell prefers bright or dark spots, unless its receptive field is known. It then shows six
/// opening sizes twice. From there on it refits a difference of Gaussians after each spot, and shows the size that
/// would tell most about that fit. The spots must be centred on the cell, for example by
/// <see cref="CentreSplitField"/>.
/// </remarks>
[Protocol(
    "find-size",
    "Flashes the spots that tell most about a cell's centre and surround, and hands on their sizes."
)]
public sealed record FindSize : FlashSearch<SizeFound>, ICheckedSettings, IAnalysis
{
    private const int SpotsBeforeFirstFit = 2 * DiameterChooser.OpeningCount;
    private const int SpotsBeforeGivingUp = 5 * DiameterChooser.OpeningCount;
    private const int SpotsBetweenFigures = DiameterChooser.OpeningCount;

    // It goes on, whatever the fit says, while large spots beat the smallest by this many standard errors.
    private const double PromisingErrors = 1.5;

    // Every trial has the same weight, as charges do. Bursts scatter small counts more than Poisson noise would, and
    // the refractory period scatters large ones less, so weights by the count would let a few blanks decide the fit.
    private const ResponseNoise EvenNoise = ResponseNoise.Currents;

    private const int MostPolarityRounds = 2;

    // The signs of a spot's contrast.
    private const int Bright = 1;
    private const int Dark = -1;

    /// <summary>Starts with flashes of 250 ms, 200 ms apart, for at most 22 s.</summary>
    public FindSize()
    {
        FlashMs = 250;
        GreyMs = 200;
        LongestS = 22;
    }

    /// <summary>The precision at which it stops: 0.05 means a standard error of 10 µm on a 200 µm centre.</summary>
    [Parameter("It stops when the centre's standard error is below this share of its size.", 0.001, 1)]
    public double ErrorShare { get; init; } = 0.05;

    /// <summary>The smallest diameter that it may choose, in µm. It also shows blank trials.</summary>
    [Parameter("The smallest spot.", 1, 100_000)]
    public double SmallestUm { get; init; } = 40;

    /// <summary>The largest diameter that it may choose, in µm: at least four times <see cref="SmallestUm"/>.</summary>
    [Parameter("The largest spot.", 1, 100_000)]
    public double LargestUm { get; init; } = 720;

    /// <summary>How far a spot is above or below the background, as a share of the background.</summary>
    [Parameter("Size of the Weber contrast. Its sign is the one that the cell prefers.", 0.01, 1)]
    public double Contrast { get; init; } = 0.9;

    /// <summary>False, since the spots were chosen for one unit as it was sorted during the run.</summary>
    bool IAnalysis.HoldsForOtherUnits => false;

    /// <inheritdoc/>
    PlaceRule IAnalysis.PlaceRule => PlaceRule.Latest;

    /// <inheritdoc/>
    public IEnumerable<(string Property, string Cause)> Problems()
    {
        if (LargestUm < 4 * SmallestUm)
            yield return (nameof(LargestUm), "largest_um must be at least four times smallest_um");
    }

    /// <summary>Fits the searched cell's responses to the spots of the polarity that the search settled on.</summary>
    Findings IAnalysis.Analyse(TrialSet set)
    {
        if (set.Trials[0].Target is not { } unit)
            return new Findings();

        var cell = new CellWatch(set.Screen.FrameHz, [unit]);
        foreach (var trial in set.Trials)
            cell.Add(trial);
        if (cell.AreLost)
        {
            var findings = new Findings();
            findings.Add("area-summation", unit, Fit.TooLittleData<AreaSummation>("the cell was lost"));
            return findings;
        }

        var preferred = set.Trials.Where(trial => SignOf(trial) == SignOf(set.Trials[^1]));
        return AreaSummationAnalysis.Analyse(set with { Trials = [.. preferred], Units = [unit] }, EvenNoise);
    }

    /// <inheritdoc/>
    protected override async Task<SizeFound> Run(Experiment rig)
    {
        var unit = Begin(rig);
        var search = new Search(rig, LongestS, unit);
        if (rig.IsPreview)
            return await Preview(search);
        return await search.Attempt(() => Find(rig, search, unit));
    }

    private static int SignOf(Trial trial) => Math.Sign(trial.Condition(ContrastResponseAnalysis.ContrastKey));

    private async Task<SizeFound> Find(Experiment rig, Search search, int unit)
    {
        // Those spots of the test for polarity that had the preferred sign count towards the fit.
        var sign = search.HasNoChannel ? Bright : await PreferredSign(rig, search, unit);
        var trials = search.Trials.FindAll(trial => SignOf(trial) == sign);

        var chooser = new DiameterChooser(rig, SmallestUm, LargestUm);
        var fit = Fit.TooLittleData<AreaSummation>("too few spots were shown");
        while (true)
        {
            var isUnresponsive =
                fit.Verdict == Verdict.NoResponse && trials.Count >= SpotsBeforeGivingUp && !IsPromising(trials, unit);
            if (search.Outcome(IsPrecise(fit), TrialSeconds, isUnresponsive) is { } outcome)
            {
                if (search.Shown.Count > 0)
                    rig.Report(await rig.Analyse(this, search.Shown, [unit]));
                return Conclude(search, outcome, fit, sign);
            }

            var diameterUm = chooser.Next(fit.Value, trials.Count);
            var trial = await search.Show(FlashSpot(diameterUm, sign * Contrast));
            trials.Add(trial);
            if (trials.Count < SpotsBeforeFirstFit)
                continue;

            fit = await Refit(rig, trials, unit, fit.Value);
            rig.Status = StatusOf(fit);
            if (rig.IsWatched && trials.Count % SpotsBetweenFigures == 0)
                rig.Report(await rig.Analyse(this, search.Shown, [unit]), final: false);
        }
    }

    private static string StatusOf(Fit<AreaSummation> fit)
    {
        if (!fit.IsGood)
            return fit.Reason;

        var centreUm = fit.Value.CentreDiameterUm;
        return $"centre {centreUm.Value:0} ± {centreUm.StandardError:0} µm";
    }

    private static SizeFound Conclude(Search search, SearchOutcome outcome, Fit<AreaSummation> fit, int sign)
    {
        var found = outcome == SearchOutcome.CellLost ? null : fit.Value;
        var hasAnswer = found is not null;
        var answer = found is null ? fit.Reason : $"the centre is {found.CentreDiameterUm} µm wide";
        search.Conclude(outcome, hasAnswer, answer);

        var polarity = sign == Bright ? Polarity.On : Polarity.Off;
        return new SizeFound(
            outcome,
            search.Seconds,
            polarity,
            found?.CentreDiameterUm,
            found?.BoundaryUm,
            found?.SurroundDiameterUm
        );
    }

    /// <summary>Takes the longest time, and gives typical sizes so that the later steps can be previewed too.</summary>
    private async Task<SizeFound> Preview(Search search)
    {
        await search.Rehearse(FlashSpot(LargestUm, Contrast));
        return new SizeFound(
            SearchOutcome.TimeSpent,
            LongestS,
            Polarity.On,
            CentreUm: new Estimate(Value: 200, StandardError: 0),
            BoundaryUm: new Estimate(Value: 250, StandardError: 0),
            SurroundUm: new Estimate(Value: 600, StandardError: 0)
        );
    }

    /// <summary>Takes the polarity from the receptive field, or else tests it with spots of middle size.</summary>
    private async Task<int> PreferredSign(Experiment rig, Search search, int unit)
    {
        if (rig.Fields.TryGetValue(rig.UnitAfterMerging(unit), out var field))
            return field.Polarity == Polarity.On ? Bright : Dark;

        // In this order, a steady drift in the response favours neither sign.
        int[] signs = [Bright, Dark, Dark, Bright];
        var middleUm = Math.Round(Math.Sqrt(SmallestUm * LargestUm));
        var bright = new List<double>();
        var dark = new List<double>();
        for (var round = 0; round < MostPolarityRounds; round++)
        {
            foreach (var sign in signs)
            {
                var trial = await search.Show(FlashSpot(middleUm, sign * Contrast));
                (sign == Bright ? bright : dark).Add(ResponseOf(trial, unit));
            }

            var isClear = bright.Min() > dark.Max() || dark.Min() > bright.Max();
            if (isClear || search.Outcome(precise: false, signs.Length * TrialSeconds) is not null)
                break;
        }

        var brightLessDark = bright.Average() - dark.Average();
        var prefersBright = brightLessDark >= 0;
        rig.Choose(
            prefersBright ? "Use bright spots" : "Use dark spots",
            "They drew the larger response.",
            new { BrightLessDark = brightLessDark },
            unit
        );
        return prefersBright ? Bright : Dark;
    }

    /// <summary>Whether large spots draw more than the smallest. That shows long before the whole curve does.</summary>
    private bool IsPromising(List<Trial> trials, int unit)
    {
        var byIsLarge = trials.ToLookup(
            trial => trial.Condition(AreaSummationAnalysis.DiameterKey) > Math.Ceiling(SmallestUm),
            trial => ResponseOf(trial, unit)
        );
        double VarianceOfMean(IEnumerable<double> responses) => responses.Variance() / responses.Count();

        var excess = byIsLarge[true].Mean() - byIsLarge[false].Mean();
        return excess > PromisingErrors * Math.Sqrt(VarianceOfMean(byIsLarge[true]) + VarianceOfMean(byIsLarge[false]));
    }

    private bool IsPrecise(Fit<AreaSummation> fit)
    {
        if (!fit.IsGood)
            return false;

        var sigmaUm = fit.Value.CentreSigmaUm;
        return sigmaUm.StandardError <= ErrorShare * sigmaUm.Value;
    }

    private Task<Fit<AreaSummation>> Refit(Experiment rig, List<Trial> trials, int unit, AreaSummation? earlier)
    {
        var points = trials.ConvertAll(trial =>
            (trial.Condition(AreaSummationAnalysis.DiameterKey), ResponseOf(trial, unit))
        );
        return rig.Compute(cancel => AreaSummation.Of(points, EvenNoise, earlier: earlier, cancellation: cancel));
    }

    private Stimulus FlashSpot(double diameterUm, double contrast) =>
        Flash(new Spot(diameterUm, contrast))
            .Labelled(AreaSummationAnalysis.DiameterKey, diameterUm)
            .Labelled(ContrastResponseAnalysis.ContrastKey, contrast);
}
