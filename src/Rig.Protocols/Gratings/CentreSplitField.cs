using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Models;

namespace Rig.Experiments.Searches;

/// <summary>Finds the centre of one cell's receptive field, and makes it the rig's centre.</summary>
/// <remarks>
/// The two sides of an edge flicker against each other. With the edge on the cell's centre they cancel, so the response
/// at the flicker's frequency (F1) vanishes, and on either side of that null F1 has opposite signs. A vertical edge
/// finds the null in x, and may take half the time. A horizontal edge then finds it in y.
/// </remarks>
[Protocol(
    "centre-split-field",
    "Finds a cell's centre by nulling F1 of a split field, in x and then y, and centres all that follows on it."
)]
public sealed record CentreSplitField : CellSearch<CentreFound>
{
    /// <summary>Starts with a time limit of 40 s for both axes together.</summary>
    public CentreSplitField() => LongestS = 40;

    /// <summary>The precision asked of the centre's x and of its y, in µm.</summary>
    [Parameter("It stops when the standard error on each axis is below this.", 0.3, 1000)]
    public double ErrorUm { get; init; } = 2;

    /// <summary>The distance from the starting centre to the first edges on either side of it, in µm.</summary>
    [Parameter("How far to either side it looks first; it looks further if the cell is not there.", 10, 100_000)]
    public double RangeUm { get; init; } = 220;

    /// <summary>How far each side goes above and below the background, as a share of the background.</summary>
    [Parameter("Peak Weber contrast.", 0.01, 1)]
    public double Contrast { get; init; } = 0.9;

    /// <summary>The frequency of the sinusoidal flicker, in Hz. Each edge is shown for four or nine cycles.</summary>
    [Parameter("Frequency of the reversal.", 0.5, 20)]
    public double FrequencyHz { get; init; } = 4;

    /// <inheritdoc/>
    protected override async Task<CentreFound> Run(Experiment rig)
    {
        var unit = Begin(rig);
        var start = Centre ?? rig.Centre;
        var search = new Search(rig, LongestS, unit);
        if (rig.IsPreview)
        {
            await search.Rehearse(new EdgeSearch(rig, search, this, EdgeAxis.X, start.X, unit).FirstStimulus());
            return new CentreFound(SearchOutcome.TimeSpent, LongestS, start, ErrorXUm: 0, ErrorYUm: 0);
        }
        return await search.Attempt(() => Find(rig, search, unit, start));
    }

    private async Task<CentreFound> Find(Experiment rig, Search search, int unit, PointUm start)
    {
        var xSearch = new EdgeSearch(rig, search, this, EdgeAxis.X, start.X, unit);
        var inX = await xSearch.Run(reservedSeconds: LongestS / 2);
        if (inX.NullUm is not { } xUm)
            return ConcludeWithoutCentre(search, unit, inX.Outcome, inX.FailureReason);

        var ySearch = new EdgeSearch(rig, search, this, EdgeAxis.Y, start.Y, unit);
        var inY = await ySearch.Run(reservedSeconds: 0);
        var outcome = WorseOf(inX.Outcome, inY.Outcome);
        if (inY.NullUm is not { } yUm)
            return ConcludeWithoutCentre(search, unit, outcome, inY.FailureReason);

        // The operator's move is still added to every stimulus, so the rig's centre must be without it.
        var position = new PointUm(xUm.Value, yUm.Value);
        rig.Centre = position - search.MovedBy;
        var numbers = new { XUm = xUm, YUm = yUm };
        Report(search, unit, Fit.Good<object>(numbers, $"{search.Trials.Count} edges"));

        var answer = $"the centre is at {position}, ± {xUm.StandardError:0.0} and {yUm.StandardError:0.0} µm";
        search.Conclude(outcome, answered: true, answer, numbers);
        return new CentreFound(outcome, search.Seconds, position, xUm.StandardError, yUm.StandardError);
    }

    /// <summary>The outcomes are declared in order from the best to the worst.</summary>
    private static SearchOutcome WorseOf(SearchOutcome first, SearchOutcome second) => first > second ? first : second;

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
