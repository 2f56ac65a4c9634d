using Rig.Core;
using Rig.Experiments.Analyses;
using Rig.Models;
using Rig.Models.Gratings;
using Rig.Models.Searches;
using Rig.Recordings.Figures;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Searches;

/// <summary>Finds the null on one axis: the place for the edge of a split field at which F1 vanishes.</summary>
/// <remarks>
/// After each edge, <see cref="EdgeNull"/> is fitted to the F1 of all the edges so far. The search has three stages.
/// It first tries edges ever further to either side, until the null is bracketed, which means that it lies between the
/// outermost edges. It then halves the range in which the null may be. Last, it shows longer trials just to either
/// side of the null, until the standard error is small enough.
/// </remarks>
/// <param name="rig">The running experiment.</param>
/// <param name="search">Shows the edges, and keeps count of the time of both axes.</param>
/// <param name="protocol">Gives the stimulus's parameters and the precision that is asked for.</param>
/// <param name="axis">The axis along which the edge moves.</param>
/// <param name="startUm">The place of the first edge, in µm from the display's centre.</param>
/// <param name="unit">The cell to centre.</param>
internal sealed class EdgeSearch(
    Experiment rig,
    Search search,
    CentreSplitField protocol,
    EdgeAxis axis,
    double startUm,
    int unit
)
{
    private const double BinSeconds = 0.005;
    private const double RestSeconds = 0.1;
    private const int EdgesBeforeGivingUp = 17;

    // F1 needs three cycles after the first, so a coarse trial is as short as a trial can be.
    private const int CoarseCycles = 4;
    private const int FineCycles = 9;

    // The fine edges lie this many of the receptive field's σ from the null, where F1 is still nearly linear.
    private const double FineOffsetSigmas = 0.4;

    // Once the null is bracketed, the fit looks for it only this far from the last estimate, which saves time.
    private const double FitMarginUm = 40;
    private const double FitStandardErrors = 8;

    // The split field is a square grating whose period is this many times the display's width plus its height. So
    // only one of its edges is ever on the display.
    private const double PeriodInDisplays = 8;

    // The distances of the first edges from the start, in units of the protocol's range. They go to either side in
    // turn. The last two are so far out that they end up on the display's borders.
    private static readonly double[] BracketingDistances = [0, 1, 1, 2, 2, 4, 4, 0.5, 0.5, 1000, 1000];

    private readonly List<EdgeProbe> probes = [];
    private Fit<EdgeNull> fit = Fit.TooLittleData<EdgeNull>("no edge was shown");

    /// <summary>The latest fit, if it is good and has the null between the outermost edges.</summary>
    private EdgeNull? BracketedFit => fit.IsGood && fit.Value.Bracketed ? fit.Value : null;

    /// <summary>The split field with its edge at the start, for a preview.</summary>
    public Stimulus FirstStimulus() => SplitFieldAt(startUm, CoarseCycles);

    /// <summary>Shows edges until the null is known well enough, or there is another reason to stop.</summary>
    /// <param name="reservedSeconds">The part of the protocol's time that must be left for the other axis.</param>
    public async Task<EdgeSearchResult> Run(double reservedSeconds)
    {
        while (true)
        {
            var next = PlanNextEdge();
            var isPrecise = BracketedFit is { } found && found.PositionUm.StandardError <= protocol.ErrorUm;
            var neededSeconds = (next.Cycles / protocol.FrequencyHz) + RestSeconds + reservedSeconds;
            var isUnresponsive = !fit.IsGood && probes.Count >= EdgesBeforeGivingUp;
            if (search.Outcome(isPrecise, neededSeconds, isUnresponsive) is { } outcome)
                return ResultOf(outcome);

            var trial = await ShowEdge(next);
            fit = await Refit();
            if (fit.IsGood)
                ShowProgress(fit.Value, RateUnit.Of(trial, unit));
        }
    }

    private PlannedEdge PlanNextEdge()
    {
        var side = probes.Count % 2 == 0 ? -1 : 1;
        if (BracketedFit is not { } found)
        {
            var distance = BracketingDistances[probes.Count % BracketingDistances.Length];
            var outerUm = startUm + (side * protocol.RangeUm * distance);
            return new PlannedEdge(outerUm, CoarseCycles, "F1 has not yet been seen to change sign.");
        }

        var isRough = found.PositionUm.StandardError > found.SigmaUm / 2;
        if (isRough)
            return new PlannedEdge(found.MedianUm, CoarseCycles, "This halves the places where the null may be.");

        var besideUm = found.PositionUm.Value + (side * FineOffsetSigmas * found.SigmaUm);
        return new PlannedEdge(besideUm, FineCycles, "Edges just beside the null give both its place and its slope.");
    }

    /// <summary>Stores the choice of an edge, shows it, and adds its F1 to the probes.</summary>
    private async Task<Trial> ShowEdge(PlannedEdge planned)
    {
        var borderUm = axis.BorderUm(rig.Screen);
        var edgeUm = Math.Clamp(planned.PositionUm, -borderUm, borderUm);
        var numbers = BracketedFit is { } found ? new { NullUm = found.PositionUm, found.SigmaUm } : null;
        rig.Choose($"Put the edge at {axis.Name} = {edgeUm:0.#} µm", planned.Reason, numbers, unit);

        var trial = await search.Show(SplitFieldAt(edgeUm, planned.Cycles));
        var harmonics = Harmonics.Of([trial.Course(BinSeconds, unit)], BinSeconds, protocol.FrequencyHz);

        // A trial with no harmonics, such as one with no spike, counts as an F1 of 0. The first cycle never counts.
        var f1 = harmonics.Value?.F1 ?? new Harmonic(Amplitude: 0, StandardError: 0, Cycles: planned.Cycles - 1);
        probes.Add(new EdgeProbe(edgeUm, f1));
        return trial;
    }

    private Task<Fit<EdgeNull>> Refit()
    {
        var borderUm = axis.BorderUm(rig.Screen);
        var fromUm = -borderUm;
        var toUm = borderUm;
        if (BracketedFit is { } found)
        {
            var radiusUm = FitMarginUm + (FitStandardErrors * found.PositionUm.StandardError);
            fromUm = Math.Max(fromUm, found.PositionUm.Value - radiusUm);
            toUm = Math.Min(toUm, found.PositionUm.Value + radiusUm);
        }
        return rig.Compute(_ => EdgeNull.Of(probes, fromUm, toUm));
    }

    private void ShowProgress(EdgeNull found, string rateUnit)
    {
        var nullUm = found.PositionUm;
        rig.Status = $"{axis.Name} = {nullUm.Value:0} ± {nullUm.StandardError:0.0} µm";

        var points = probes.Select(probe => (probe.EdgeUm, found.InPhase(probe.F1.Amplitude), probe.F1.StandardError));
        var lowestUm = probes.Min(probe => probe.EdgeUm);
        var highestUm = probes.Max(probe => probe.EdgeUm);
        Series[] series = [Series.WithErrors(points), Series.Curve(found.At, lowestUm, highestUm, colour: 1)];

        var title = $"F1 against the edge's {axis.Name}";
        var figure = new Figure(title, $"Edge, {axis.Name} (µm)", $"F1 ({rateUnit})", series)
        {
            Caption = $"The null is at {nullUm.Value:0.0} ± {nullUm.StandardError:0.0} µm.",
        };
        rig.Show(figure, unit);
    }

    private EdgeSearchResult ResultOf(SearchOutcome outcome)
    {
        var nullUm = outcome == SearchOutcome.CellLost ? null : BracketedFit?.PositionUm;
        var failureReason = fit.IsGood ? $"no null was confirmed in {axis.Name}" : fit.Reason;
        return new EdgeSearchResult(outcome, nullUm, failureReason);
    }

    private Stimulus SplitFieldAt(double edgeUm, int cycles)
    {
        var periodUm = PeriodInDisplays * (rig.Screen.WidthUm + rig.Screen.HeightUm);
        var contrast = Signal.Sine(protocol.FrequencyHz, protocol.Contrast);
        var grating = new Grating(periodUm, contrast) { Square = true };

        // Edges are placed on the retina, so whatever the operator's move will add is taken off here.
        var splitField = grating.At(axis.PointAt(edgeUm) - search.MovedBy).Rotated(axis.EdgeAngleDeg);

        var duration = (cycles / protocol.FrequencyHz).Seconds();
        var stimulus = new Stimulus(duration, splitField) { Rest = RestSeconds.Seconds() };
        return stimulus.Labelled("axis", axis.Name).Labelled("edge_um", edgeUm);
    }

    /// <summary>Where the next edge goes, for how many cycles it is shown, and why.</summary>
    private sealed record PlannedEdge(double PositionUm, int Cycles, string Reason);
}
