using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Models;

namespace Rig.Experiments.Searches;

/// <summary>Finds the centre of one cell's receptive field, and makes it the rig's centre.</summary>
/// <remarks>
/// The two sides of a place flicker against each other. If that place is the cell's centre they cancel, so the response
/// at the flicker's frequency (F1) vanishes, and on either side of that null F1 has opposite signs. The
/// <see cref="CentrePlanner"/> chooses the sides, and <see cref="CentreFit"/> finds the null in x and y.
/// </remarks>
[Protocol(
    "centre-split-field",
    "Finds a cell's centre by nulling F1 of a split field, in x and y, and centres all that follows on it."
)]
public sealed record CentreSplitField : CellSearch<CentreFound>
{
    /// <summary>Starts with a time limit of 40 s for both axes together.</summary>
    public CentreSplitField() => LongestS = 40;

    /// <summary>The precision asked of the centre's x and of its y, in µm.</summary>
    [Parameter("It stops when the standard error on each axis is below this.", 0.3, 1000)]
    public double ErrorUm { get; init; } = 3;

    /// <summary>The distance from the starting centre to the first edges on either side of it, in µm.</summary>
    [Parameter("How far to either side it looks first; it looks further if the cell is not there.", 10, 100_000)]
    public double RangeUm { get; init; } = 220;

    /// <summary>How far each side goes above and below the background, as a share of the background.</summary>
    [Parameter("Peak Weber contrast.", 0.01, 1)]
    public double Contrast { get; init; } = 1;

    /// <summary>The frequency of the flicker, in Hz. Each stimulus is measured for three to ten cycles.</summary>
    [Parameter("Frequency of the reversal.", 0.5, 20)]
    public double FrequencyHz { get; init; } = 4;

    /// <inheritdoc/>
    protected override async Task<CentreFound> Run(Experiment rig)
    {
        var unit = Begin(rig);
        var start = Centre ?? rig.Centre;
        var area = new SearchArea(EdgeAxis.X.Covered(rig.Screen), EdgeAxis.Y.Covered(rig.Screen), start, RangeUm);
        var flicker = new PairFlicker(rig.Screen.FrameHz, FrequencyHz, Contrast);
        var search = new Search(rig, LongestS, unit);
        if (rig.IsPreview)
        {
            await search.Rehearse(flicker.StimulusOf(new CentrePlanner(area).Next(), search.MovedBy));
            return new CentreFound(SearchOutcome.TimeSpent, LongestS, start, ErrorXUm: 0, ErrorYUm: 0);
        }
        return await search.Attempt(() => Find(rig, search, unit, new CentrePlanner(area), flicker));
    }

    private async Task<CentreFound> Find(
        Experiment rig,
        Search search,
        int unit,
        CentrePlanner planner,
        PairFlicker flicker
    )
    {
        while (true)
        {
            var pair = planner.Next();
            var isPrecise = planner.IsPrecise(ErrorUm);
            if (search.Outcome(isPrecise, flicker.SecondsOf(pair), planner.IsUnresponsive) is { } outcome)
                return Conclude(rig, search, unit, planner, outcome);

            StoreChoice(rig, unit, pair, planner.Latest.Value?.On(pair.Axis));
            var trial = await search.Show(flicker.StimulusOf(pair, search.MovedBy));
            var course = trial.IsCharge(unit)
                ? trial.Course(PairFlicker.BinSeconds, unit)
                : PairFlicker.RateOf(trial.SpikeTimes(unit), trial.EndSeconds);
            var response = flicker.Read(pair, course, trial.FrameSeconds);
            var fit = await rig.Compute(_ => planner.Add(response));
            if (fit.IsGood)
                ShowProgress(rig, unit, fit.Value, pair.Axis, RateUnit.Of(trial, unit));
        }
    }

    private static void StoreChoice(Experiment rig, int unit, SidePair pair, AxisFit? found)
    {
        var place = $"{pair.Axis.Name} = {pair.MiddleUm:0.#} µm";
        var action = pair.IsBars ? $"Put bars to both sides of {place}" : $"Put the edge at {place}";
        var numbers = found is { IsBracketed: true } ? new { NullUm = found.CentreUm, found.Profile.SigmaUm } : null;
        rig.Choose(action, pair.Reason, numbers, unit);
    }

    private static void ShowProgress(Experiment rig, int unit, CentreFit fit, EdgeAxis axis, string rateUnit)
    {
        var found = fit.On(axis);
        rig.Status = $"{axis.Name} = {found.CentreUm.Value:0} ± {found.ErrorUm:0.0} µm";
        rig.Show(CentreFigure.Of(found, axis, rateUnit), unit);
    }

    private static CentreFound Conclude(
        Experiment rig,
        Search search,
        int unit,
        CentrePlanner planner,
        SearchOutcome outcome
    )
    {
        if (outcome == SearchOutcome.CellLost || planner.Answer is not { } fit)
            return ConcludeWithoutCentre(search, unit, outcome, planner.FailureReason);

        // The operator's move is still added to every stimulus, so the rig's centre must be without it.
        var xUm = fit.X.CentreUm;
        var yUm = fit.Y.CentreUm;
        var position = new PointUm(xUm.Value, yUm.Value);
        rig.Centre = position - search.MovedBy;
        var numbers = new { XUm = xUm, YUm = yUm };
        Report(search, unit, Fit.Good<object>(numbers, $"{search.Trials.Count} edges"));

        var answer = $"the centre is at {position}, ± {xUm.StandardError:0.0} and {yUm.StandardError:0.0} µm";
        search.Conclude(outcome, answered: true, answer, numbers);
        return new CentreFound(outcome, search.Seconds, position, xUm.StandardError, yUm.StandardError);
    }

    private static CentreFound ConcludeWithoutCentre(Search search, int unit, SearchOutcome outcome, string reason)
    {
        var verdict = outcome == SearchOutcome.NoResponse ? Verdict.NoResponse : Verdict.TooLittleData;
        Report(search, unit, new Fit<object>(verdict, Value: null, reason));

        search.Conclude(outcome, answered: false, reason);
        return new CentreFound(outcome, search.Seconds, Position: null, ErrorXUm: null, ErrorYUm: null);
    }

    private static void Report(Search search, int unit, Fit<object> centre)
    {
        var findings = new Findings();
        findings.Add("centre", unit, centre);
        search.Report(findings);
    }
}
