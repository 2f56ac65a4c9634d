using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Models;
using Rig.Recordings.Log;
using Rig.Stimuli.Rendering;

namespace Rig.Experiments.Searches;

/// <summary>Finds the centre of one cell's receptive field, and makes it the rig's centre.</summary>
/// <remarks>
/// A split field turns about a place. If that place is the cell's centre, the response at the frequency of the turning
/// (F1) vanishes. Otherwise the phase and size of F1 say where the centre lies. The <see cref="CentrePlanner"/> chooses
/// the stimuli, and <see cref="CentreFit"/> finds the null.
/// </remarks>
[Protocol(
    "centre-split-field",
    "Finds a cell's centre by nulling F1 of a split field, in x and y, and centres all that follows on it."
)]
public sealed record CentreSplitField : CellSearch<CentreFound>, IAnalysis
{
    /// <summary>Starts with a time limit of 40 s for both axes together.</summary>
    public CentreSplitField() => LongestS = 40;

    /// <summary>The precision asked of the centre's x and of its y, in µm.</summary>
    [Parameter("It stops when the standard error on each axis is below this.", 0.3, 1000)]
    public double ErrorUm { get; init; } = 3;

    /// <summary>The distance from the starting centre within which the cell is expected, in µm.</summary>
    [Parameter(
        "How far from the start the cell is expected; one that is further away takes longer to find.",
        10,
        100_000
    )]
    public double RangeUm { get; init; } = 220;

    /// <summary>How far each side goes above and below the background, as a share of the background.</summary>
    [Parameter("Peak Weber contrast.", 0.01, 1)]
    public double Contrast { get; init; } = 1;

    /// <summary>The frequency of the flicker, in Hz. At most a third of the frame rate is used.</summary>
    [Parameter("Frequency of the reversal.", 0.5, 20)]
    public double FrequencyHz { get; init; } = 4;

    /// <summary>The time for which a turning split field stays in one place, in seconds.</summary>
    [Parameter("How long the split field turns in each place.", 0.1, 60)]
    public double WheelS { get; init; } = 3;

    /// <summary>False, since the stimuli were chosen for one unit as it was sorted during the run.</summary>
    bool IAnalysis.HoldsForOtherUnits => false;

    /// <inheritdoc/>
    PlaceRule IAnalysis.PlaceRule => PlaceRule.Latest;

    /// <inheritdoc/>
    IReadOnlyList<string> IAnalysis.NeededConditions => ProbeStimulus.CommonKeys;

    /// <summary>Fits the searched cell's responses to the kind of flicker that the search settled on.</summary>
    Findings IAnalysis.Analyse(TrialSet set)
    {
        var findings = new Findings();
        if (set.Trials[0].Target is not { } unit)
            return findings;

        var trials = set.Whole();
        var cell = new CellWatch(set.Screen.FrameHz, [unit]);
        trials.ForEach(cell.Add);
        if (cell.AreLost)
        {
            findings.Add(FitRecord.CentreModel, unit, Fit.TooLittleData<FittedCentre>("the cell was lost"));
            return findings;
        }

        var area = SearchArea.Of(set.Screen, RangeUm);
        var stimuli = new ProbeStimulus(FlickerOn(set.Screen), area);
        var responses = trials.ConvertAll(trial => stimuli.ResponseIn(trial, unit));
        var fit = CentreFit.Of(responses, area);
        findings.Add(FitRecord.CentreModel, unit, CentreFit.AnswerOf(fit));
        foreach (var figure in fit.IsGood ? CentreFigure.Of(fit.Value, RateUnit.Of(trials[0], unit)) : [])
            findings.Show(unit, () => figure);
        return findings;
    }

    /// <inheritdoc/>
    protected override async Task<CentreFound> Run(Experiment rig)
    {
        var unit = Begin(rig);
        var start = Centre ?? rig.Centre;
        var search = new Search(rig, LongestS, unit);
        if (!rig.IsPreview)
            return await search.Attempt(() => Find(rig, search, unit, start));

        var area = SearchArea.Of(rig.Screen, RangeUm);
        var flicker = FlickerOn(rig.Screen);
        var first = new CentrePlanner(area, start, flicker, WheelS).Next(LongestS);
        await search.Rehearse(new ProbeStimulus(flicker, area).Of(first, search.MovedBy));
        return new CentreFound(SearchOutcome.TimeSpent, LongestS, start, ErrorXUm: 0, ErrorYUm: 0);
    }

    private static void StoreChoice(Experiment rig, int unit, Probe probe, CentreFit? fit)
    {
        var action = probe switch
        {
            Stripes stripes => $"Drift a grating of {stripes.PeriodUm:0} µm towards {stripes.AngleDeg:0}°",
            Ring ring => $"Reverse a ring {ring.InnerUm:0} µm from {ring.Middle}",
            _ => $"Turn a split field about {probe.Middle}",
        };
        var numbers = fit is null
            ? null
            : new
            {
                fit.Centre.XUm,
                fit.Centre.YUm,
                fit.Rough.SigmaUm,
            };
        rig.Choose(action, probe.Reason, numbers, unit);
    }

    private static void ShowProgress(Experiment rig, int unit, CentreFit fit, string rateUnit)
    {
        rig.Status = $"{fit.Centre.Position}, ± {fit.Centre.ErrorUm:0.0} µm";
        foreach (var figure in CentreFigure.Of(fit, rateUnit))
            rig.Show(figure, unit);
    }

    /// <summary>Gives the centre that the analysis found for the group of the search's last trials.</summary>
    private static CentreFound Conclude(Experiment rig, Search search, SearchOutcome outcome, Findings findings)
    {
        var group = search.Trials.LastOrDefault()?.Group;
        var fit = findings.Fits.LastOrDefault(fit => fit.Group == group);
        if (outcome == SearchOutcome.CellLost || fit is not { Values.Count: > 0 })
        {
            search.Conclude(outcome, answered: false, fit?.Reason ?? "nothing was shown");
            return new CentreFound(outcome, search.Seconds, Position: null, ErrorXUm: null, ErrorYUm: null);
        }

        Estimate Stored(string property) =>
            new(fit.Values[Parameter.KeyOf(property)], fit.Errors[Parameter.KeyOf(property)]);
        var centre = new FittedCentre(Stored(nameof(FittedCentre.XUm)), Stored(nameof(FittedCentre.YUm)));
        var errorXUm = centre.XUm.StandardError;
        var errorYUm = centre.YUm.StandardError;

        // The operator's move is still added to every stimulus, so the rig's centre must be without it.
        rig.Centre = centre.Position - search.MovedBy;
        var answer = $"the centre is at {centre.Position}, ± {errorXUm:0.0} and {errorYUm:0.0} µm";
        search.Conclude(outcome, answered: true, answer, centre);
        return new CentreFound(outcome, search.Seconds, centre.Position, errorXUm, errorYUm);
    }

    private ProbeFlicker FlickerOn(Screen screen) => new(screen.FrameHz, FrequencyHz, Contrast);

    private async Task<CentreFound> Find(Experiment rig, Search search, int unit, PointUm start)
    {
        var area = SearchArea.Of(rig.Screen, RangeUm);
        var flicker = FlickerOn(rig.Screen);
        var stimuli = new ProbeStimulus(flicker, area);
        var planner = new CentrePlanner(area, start, flicker, WheelS);
        var startSeconds = search.Seconds;
        while (true)
        {
            var probe = planner.Next(secondsLeft: LongestS - (search.Seconds - startSeconds));
            var seconds = flicker.SecondsOf(probe) + ProbeFlicker.RestSeconds;
            if (search.Outcome(planner.IsPrecise(ErrorUm), seconds, planner.IsUnresponsive) is { } outcome)
            {
                var findings = await rig.Analyse(this, search.Shown, [unit]);
                rig.Report(findings);
                return Conclude(rig, search, outcome, findings);
            }

            StoreChoice(rig, unit, probe, planner.Latest.Value);
            var trial = await search.Show(stimuli.Of(probe, search.MovedBy));
            var response = stimuli.ResponseIn(trial, unit);
            var fit = await rig.Compute(_ => planner.Add(response));
            if (fit.IsGood)
                ShowProgress(rig, unit, fit.Value, RateUnit.Of(trial, unit));
        }
    }
}
