using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Experiments.Protocols;
using Rig.Models;
using Rig.Models.Searches;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Searches;

/// <summary>
/// Searches for the pairs of contrasts on a checkerboard that give a cell the same response. The shape of that contour
/// shows how the cell sums over space, whatever its output nonlinearity (Bölinger and Gollisch 2012).
/// </summary>
/// <remarks>
/// Each cell has a <see cref="ContourTracer"/>, which chooses its next pair of contrasts. With several cells, the
/// tracers wait in a queue. A flash serves as many from the front as are far enough apart, and these then go to the
/// back. A tracer leaves the queue once its contour is precise enough, or its cell proves not to respond.
/// </remarks>
[Protocol(
    "iso-response",
    "Traces the pairs of contrasts that give one response, with interleaved searches, "
        + "for one cell or for all mapped cells."
)]
public sealed record IsoResponse : FlashSearch<ContoursFound>, IAnalysis
{
    // Tile patches are two tiles wide, so at this distance they cannot overlap even along a diagonal.
    private const int LeastSeparationInTiles = 3;

    // What a preview shows: the strongest flash on the first spoke of the search.
    private static readonly ContrastPair PreviewContrasts = new(A: 1, B: -0.5);

    /// <summary>Makes the search with a limit of 300 s.</summary>
    public IsoResponse() => LongestS = 300;

    /// <summary>Whether to search all mapped cells. If not, one cell is shown a full-field checkerboard.</summary>
    [Parameter("Searches every mapped cell at once, each through a patch of 2 × 2 tiles on its field.")]
    public bool AllCells { get; init; }

    /// <summary>The precision wanted of the rectification and convexity indices, which have no unit.</summary>
    [Parameter("A cell is settled when the standard error of both indices is below this.", 0.001, 10)]
    public double IndexError { get; init; } = 0.12;

    /// <summary>The size of a tile in µm. Four tiles meet on the cell's centre.</summary>
    [Parameter("Side of a tile, rounded to whole pixels.", 0.1, 100_000)]
    public double TileUm { get; init; } = 105;

    /// <summary>A Weber contrast without its sign, which is the one that the cell prefers.</summary>
    [Parameter("The response to this contrast on one set of tiles is the one searched for.", 0.01, 0.5)]
    public double Contrast { get; init; } = 0.45;

    /// <summary>The least distance in µm between the cells' centres. It is never less than three tiles.</summary>
    [Parameter("With all_cells, cells at least this far apart share a trial.", 0, 100_000)]
    public double SeparationUm { get; init; } = 500;

    /// <summary>False, since the contrasts were chosen for the units as they were sorted during the run.</summary>
    bool IAnalysis.HoldsForOtherUnits => false;

    /// <inheritdoc/>
    PlaceRule IAnalysis.PlaceRule => PlaceRule.Latest;

    /// <inheritdoc/>
    IReadOnlyList<string> IAnalysis.NeededConditions => [ContourFlash.SpokesKey];

    /// <inheritdoc/>
    Findings IAnalysis.Analyse(TrialSet set) => ContourAnalysis.Analyse(set, Contrast, ResponseOf);

    /// <inheritdoc/>
    protected override async Task<ContoursFound> Run(Experiment rig)
    {
        if (AllCells)
            rig.UseResponse(Response);
        List<int> units = AllCells ? [.. rig.Fields.Keys] : [Begin(rig)];
        var search = new Search(rig, LongestS, units);
        if (rig.IsPreview)
        {
            await search.Rehearse(Flash(new Tiles(TileUm, PreviewContrasts.A, PreviewContrasts.B)));
            var zero = new Estimate(Value: 0, StandardError: 0);
            return new ContoursFound(SearchOutcome.TimeSpent, LongestS, Cells: 1, Settled: 0, zero, zero);
        }
        return await search.Attempt(() => Trace(rig, search, NewTracers(rig, search.MovedBy, units)));
    }

    private async Task<ContoursFound> Trace(Experiment rig, Search search, List<ContourTracer> tracers)
    {
        var waiting = tracers.ToList();
        while (true)
        {
            var areAllFinished = waiting.Count == 0;
            var isPrecise = areAllFinished && tracers.Exists(IsSettled);
            var isSilent = areAllFinished && !isPrecise;
            if (search.Outcome(isPrecise, TrialSeconds, isSilent) is { } outcome)
            {
                await search.Report(this);
                return Conclude(search, outcome, tracers);
            }

            var served = FirstThatFitTogether(waiting);
            await FlashOnce(rig, search, served);

            waiting.RemoveAll(served.Contains);
            waiting.AddRange(served.Where(tracer => !IsSettled(tracer) && !tracer.IsSilent && !tracer.HasDeadChannel));

            rig.Status = $"{tracers.Count(IsSettled)} of {tracers.Count} contours are settled";
            if (rig.IsWatched)
            {
                foreach (var tracer in served)
                    rig.Show(tracer.Draw(), tracer.Unit);
            }
        }
    }

    private List<ContourTracer> NewTracers(Experiment rig, PointUm movedBy, List<int> units)
    {
        var fields = rig.Fields;
        var tracers = new List<ContourTracer>();
        foreach (var unit in units.DistinctBy(rig.UnitAfterMerging))
        {
            // Tiles that are aimed at a mapped field stay on it, wherever the operator moves the centre.
            var field = fields.GetValueOrDefault(rig.UnitAfterMerging(unit));
            var place = AllCells && field is not null ? field.Centre - movedBy : Centre ?? rig.Centre;
            tracers.Add(new ContourTracer(unit, place, field?.Polarity, Contrast, rig.Random.Fork($"unit {unit}")));
        }
        return tracers;
    }

    private bool IsSettled(ContourTracer tracer)
    {
        if (tracer.Fit.Value is not { } contour)
            return false;
        return Math.Max(contour.Rectification.StandardError, contour.Convexity.StandardError) <= IndexError;
    }

    /// <summary>Goes through the queue from its front, and takes each tracer that is far from those taken.</summary>
    private List<ContourTracer> FirstThatFitTogether(List<ContourTracer> waiting)
    {
        var leastDistanceUm = Math.Max(SeparationUm, LeastSeparationInTiles * TileUm);
        var taken = new List<ContourTracer>();
        foreach (var tracer in waiting)
        {
            if (taken.TrueForAll(other => other.Place.DistanceTo(tracer.Place) >= leastDistanceUm))
                taken.Add(tracer);
        }
        return taken;
    }

    /// <summary>Shows each tracer's next pair of contrasts in one flash, and gives each its cell's response.</summary>
    private async Task FlashOnce(Experiment rig, Search search, List<ContourTracer> tracers)
    {
        var flash = Flash();
        var choices = new List<ContourFlash>();
        foreach (var tracer in tracers)
        {
            var (choice, reason) = tracer.ChooseNext();
            choices.Add(choice);
            var contrasts = choice.Contrasts;
            var contour = tracer.Fit.Value;
            var numbers = new { contour?.Rectification, contour?.Convexity };
            rig.Choose($"Flash contrasts ({contrasts.A:0.00}, {contrasts.B:0.00})", reason, numbers, tracer.Unit);
            flash = WithTiles(rig, flash, tracer.Place, contrasts);
        }

        var trial = await search.Show(ContourFlash.Label(flash, choices));
        foreach (var tracer in tracers)
            tracer.Add(trial, responseOf: () => ResponseOf(trial, tracer.Unit));
    }

    private Stimulus WithTiles(Experiment rig, Stimulus flash, PointUm place, ContrastPair contrasts)
    {
        var tiles = new Tiles(TileUm, contrasts.A, contrasts.B).At(place);
        if (!AllCells)
            return contrasts.Label(flash.And(tiles));

        var sideUm = TilePatch.TilesPerSide * rig.Screen.WholePixelsUm(TileUm);
        return flash.And(tiles.WithinRectangle(sideUm, sideUm));
    }

    private ContoursFound Conclude(Search search, SearchOutcome outcome, List<ContourTracer> tracers)
    {
        Fit<IsoContour> FinalFit(ContourTracer tracer)
        {
            var isLost = outcome == SearchOutcome.CellLost || (tracer.HasDeadChannel && !tracer.Fit.IsGood);
            return isLost ? Fit.TooLittleData<IsoContour>("the cell was lost") : tracer.Fit;
        }

        var contourCount = tracers.Count(tracer => FinalFit(tracer).IsGood);
        var hasAnswer = contourCount > 0;
        var answer =
            tracers.Count == 0
                ? "no unit has a field; map the fields first"
                : $"{contourCount} of {tracers.Count} cells have a contour";
        search.Conclude(outcome, hasAnswer, answer);

        var firstContour = tracers.Count > 0 ? FinalFit(tracers[0]).Value : null;
        return new ContoursFound(
            outcome,
            search.Seconds,
            Cells: tracers.Count,
            Settled: tracers.Count(IsSettled),
            firstContour?.Rectification,
            firstContour?.Convexity
        );
    }
}
