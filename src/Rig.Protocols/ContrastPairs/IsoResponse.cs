using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Models;
using Rig.Models.Searches;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Searches;

/// <param name="Rectification">Of the first cell; null with no answer.</param>
public sealed record ContoursFound(
    SearchOutcome Outcome,
    double Seconds,
    int Cells,
    int Settled,
    Estimate? Rectification,
    Estimate? Convexity
);

[Protocol(
    "iso-response",
    "Traces the pairs of contrasts that give one response, with interleaved searches, for one cell or for all mapped cells."
)]
public sealed record IsoResponse : FlashSearch<ContoursFound>
{
    public IsoResponse() => LongestS = 300;

    [Parameter("Searches every mapped cell at once, each through a patch of 2 × 2 tiles on its field.")]
    public bool AllCells { get; init; }

    [Parameter("A cell is settled when the standard error of both indices is below this.", 0.001, 10)]
    public double IndexError { get; init; } = 0.12;

    [Parameter("Side of a tile, rounded to whole pixels.", 0.1, 100_000)]
    public double TileUm { get; init; } = 105;

    [Parameter("The response to this contrast on one set of tiles is the one searched for.", 0.01, 0.5)]
    public double Contrast { get; init; } = 0.45;

    [Parameter("With all_cells, cells at least this far apart share a trial.", 0, 100_000)]
    public double SeparationUm { get; init; } = 500;

    protected override async Task<ContoursFound> Run(Experiment rig)
    {
        var cells = AllCells
            ? rig.Fields.Select(field => (Unit: field.Key, field.Value.Centre)).ToList()
            : [(Begin(rig), Centre ?? rig.Centre)];
        var fields = rig.Fields;
        var tracers = cells.ConvertAll(cell => new ContourTracer(
            cell.Unit,
            cell.Centre,
            fields.GetValueOrDefault(cell.Unit)?.Polarity,
            Contrast,
            rig.Random.Fork($"unit {cell.Unit}")
        ));
        var search = new Search(rig, LongestS, [.. cells.Select(cell => cell.Unit)]);
        if (rig.IsPreview)
        {
            await search.Rehearse(Flash(new Tiles(TileUm, 1, -0.5)));
            return new ContoursFound(SearchOutcome.TimeSpent, LongestS, 1, 0, new Estimate(0, 0), new Estimate(0, 0));
        }
        var waiting = tracers.ToList();
        SearchOutcome? outcome;
        while (
            (
                outcome = search.Outcome(
                    waiting.Count == 0 && tracers.Exists(IsSettled),
                    TrialSeconds,
                    waiting.Count == 0
                )
            )
                is null
        )
        {
            // Those that have waited longest go first, and go to the back.
            var turn = new List<ContourTracer>();
            foreach (
                var tracer in waiting.Where(tracer =>
                    turn.TrueForAll(other => other.Place.DistanceTo(tracer.Place) >= Math.Max(SeparationUm, 3 * TileUm))
                )
            )
                turn.Add(tracer);
            var trial = await search.Show(turn.Aggregate(Flash(), (flash, tracer) => WithNext(rig, flash, tracer)));
            turn.ForEach(tracer => tracer.Add(ResponseOf(trial, tracer.Unit)));
            waiting = [.. waiting.Except(turn).Concat(turn).Where(tracer => !IsSettled(tracer) && !tracer.IsSilent)];
            rig.Status = $"{tracers.Count(IsSettled)} of {tracers.Count} contours are settled";
            if (rig.IsWatched)
                turn.ForEach(tracer => rig.Show(tracer.Draw(), tracer.Unit));
        }
        var (findings, lost) = (new Findings(), outcome == SearchOutcome.CellLost);
        foreach (var tracer in tracers)
        {
            var fit = lost ? Fit.TooLittleData<IsoContour>("the cell was lost") : tracer.Fit;
            findings.Add("iso-response", tracer.Unit, fit, contour => new { contour.Rectification, contour.Convexity });
            findings.Show(tracer.Unit, tracer.Draw);
        }
        rig.Report(findings);
        var (first, found) = (
            lost ? null : tracers.FirstOrDefault()?.Fit.Value,
            lost ? 0 : tracers.Count(tracer => tracer.Fit.IsGood)
        );
        search.Conclude(
            outcome.Value,
            found > 0,
            tracers.Count == 0
                ? "no unit has a field; map the fields first"
                : $"{found} of {tracers.Count} cells have a contour"
        );
        return new ContoursFound(
            outcome.Value,
            search.Seconds,
            tracers.Count,
            tracers.Count(IsSettled),
            first?.Rectification,
            first?.Convexity
        );
    }

    private bool IsSettled(ContourTracer tracer) =>
        tracer.Fit.Value is { } contour
        && Math.Max(contour.Rectification.StandardError, contour.Convexity.StandardError) <= IndexError;

    private Stimulus WithNext(Experiment rig, Stimulus flash, ContourTracer tracer)
    {
        var (a, b, reason) = tracer.Next();
        rig.Choose(
            $"Flash contrasts ({a:0.00}, {b:0.00})",
            reason,
            new { tracer.Fit.Value?.Rectification, tracer.Fit.Value?.Convexity },
            tracer.Unit
        );
        var (tiles, sideUm) = (new Tiles(TileUm, a, b).At(tracer.Place), 2 * rig.Screen.WholePixelsUm(TileUm));
        return AllCells
            ? flash.And(tiles.WithinRectangle(sideUm, sideUm))
            : flash.And(tiles).Labelled("contrast_a", a).Labelled("contrast_b", b);
    }
}
