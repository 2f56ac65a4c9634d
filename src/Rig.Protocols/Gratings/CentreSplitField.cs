using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Models;
using Rig.Models.Gratings;
using Rig.Models.Searches;
using Rig.Recordings.Figures;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Searches;

/// <param name="Position">Null if no centre was found.</param>
public sealed record CentreFound(
    SearchOutcome Outcome,
    double Seconds,
    PointUm? Position,
    double? ErrorXUm,
    double? ErrorYUm
);

[Protocol(
    "centre-split-field",
    "Finds a cell's centre by nulling F1 of a split field, in x and then y, and centres all that follows on it."
)]
public sealed record CentreSplitField : CellSearch<CentreFound>
{
    private const double BinSeconds = 0.005;
    private const int CoarseCycles = 4;
    private const int FineCycles = 9;
    private const int ProbesBeforeGivingUp = 17;
    private const double RestSeconds = 0.1;

    public CentreSplitField() => LongestS = 40;

    [Parameter("It stops when the standard error on each axis is below this.", 0.3, 1000)]
    public double ErrorUm { get; init; } = 2;

    [Parameter("How far to either side it looks first; it looks further if the cell is not there.", 10, 100_000)]
    public double RangeUm { get; init; } = 220;

    [Parameter("Peak Weber contrast.", 0.01, 1)]
    public double Contrast { get; init; } = 0.9;

    [Parameter("Frequency of the reversal.", 0.5, 20)]
    public double FrequencyHz { get; init; } = 4;

    protected override async Task<CentreFound> Run(Experiment rig)
    {
        var (unit, start) = (Begin(rig), Centre ?? rig.Centre);
        var search = new Search(rig, LongestS, unit);
        if (rig.IsPreview)
        {
            await search.Rehearse(Probe(rig, "x", start.X, CoarseCycles));
            return new CentreFound(SearchOutcome.TimeSpent, LongestS, start, 0, 0);
        }
        var x = await Null(rig, search, "x", start.X, rig.Screen.WidthUm / 2, reserveSeconds: LongestS / 2);
        var y = x.Found is null ? x : await Null(rig, search, "y", start.Y, rig.Screen.HeightUm / 2, reserveSeconds: 0);
        var (outcome, findings) = ((SearchOutcome)Math.Max((int)x.Outcome, (int)y.Outcome), new Findings());
        if (x.Found?.PositionUm is not { } across || y.Found?.PositionUm is not { } up)
        {
            findings.Add(
                "centre",
                unit,
                outcome == SearchOutcome.NoResponse
                    ? Fit.NoResponse<object>(y.Reason)
                    : Fit.TooLittleData<object>(y.Reason)
            );
            rig.Report(findings);
            search.Conclude(outcome, false, y.Reason);
            return new CentreFound(outcome, search.Seconds, null, null, null);
        }
        rig.Centre = new PointUm(across.Value, up.Value);
        var numbers = new { XUm = across, YUm = up };
        findings.Add("centre", unit, Fit.Good(numbers, $"{search.Trials.Count} edges"));
        rig.Report(findings);
        search.Conclude(
            outcome,
            true,
            $"the centre is at {rig.Centre}, ± {across.StandardError:0.0} and {up.StandardError:0.0} µm",
            numbers
        );
        return new CentreFound(outcome, search.Seconds, rig.Centre, across.StandardError, up.StandardError);
    }

    private static Figure Draw(string axis, List<EdgeProbe> probes, EdgeNull found, bool isCharge) =>
        new(
            $"F1 against the edge's {axis}",
            $"Edge, {axis} (µm)",
            isCharge ? "F1 (pA)" : "F1 (spikes/s)",
            [
                Series.WithErrors(
                    probes.Select(probe => (probe.EdgeUm, found.InPhase(probe.F1.Amplitude), probe.F1.StandardError))
                ),
                Series.Curve(found.At, probes.Min(probe => probe.EdgeUm), probes.Max(probe => probe.EdgeUm), colour: 1),
            ]
        )
        {
            Caption = $"The null is at {found.PositionUm.Value:0.0} ± {found.PositionUm.StandardError:0.0} µm.",
        };

    private async Task<(SearchOutcome Outcome, EdgeNull? Found, string Reason)> Null(
        Experiment rig,
        Search search,
        string axis,
        double startUm,
        double halfUm,
        double reserveSeconds
    )
    {
        var (probes, unit, fit) = (
            new List<EdgeProbe>(),
            rig.Target!.Value,
            Fit.TooLittleData<EdgeNull>("no edge was shown")
        );
        while (true)
        {
            var found = fit.Value is { Bracketed: true } value ? value : null;
            var (edgeUm, cycles, reason) = Next(probes.Count, found, startUm);
            var precise = found?.PositionUm.StandardError <= ErrorUm;
            if (
                search.Outcome(
                    precise,
                    (cycles / FrequencyHz) + RestSeconds + reserveSeconds,
                    !fit.IsGood && probes.Count >= ProbesBeforeGivingUp
                ) is
                { } outcome
            )
                return (
                    outcome,
                    outcome == SearchOutcome.CellLost ? null : found,
                    fit.IsGood ? $"no null was confirmed in {axis}" : fit.Reason
                );
            edgeUm = Math.Clamp(edgeUm, -halfUm, halfUm);
            rig.Choose(
                $"Put the edge at {axis} = {edgeUm:0.#} µm",
                reason,
                found is null ? null : new { NullUm = found.PositionUm, found.SigmaUm },
                unit
            );
            var trial = await search.Show(Probe(rig, axis, edgeUm, cycles));
            probes.Add(
                new EdgeProbe(
                    edgeUm,
                    Harmonics.Of([trial.Course(BinSeconds, unit)], BinSeconds, FrequencyHz).Value?.F1
                        ?? new Harmonic(0, 0, cycles - 1)
                )
            );
            // Once the null is bracketed, the grid need not cover the display.
            var reachUm = found is null ? double.PositiveInfinity : 40 + (8 * found.PositionUm.StandardError);
            var middleUm = found?.PositionUm.Value ?? 0;
            fit = await rig.Compute(_ =>
                EdgeNull.Of(probes, Math.Max(-halfUm, middleUm - reachUm), Math.Min(halfUm, middleUm + reachUm))
            );
            if (!fit.IsGood)
                continue;
            rig.Status = $"{axis} = {fit.Value.PositionUm.Value:0} ± {fit.Value.PositionUm.StandardError:0.0} µm";
            rig.Show(Draw(axis, probes, fit.Value, trial.IsCharge(unit)), unit);
        }
    }

    private (double EdgeUm, int Cycles, string Reason) Next(int shown, EdgeNull? found, double startUm)
    {
        var side = shown % 2 == 0 ? -1 : 1;
        if (found is null)
        {
            double[] ranges = [0, 1, 1, 2, 2, 4, 4, 0.5, 0.5, 1000, 1000];
            return (
                startUm + (side * RangeUm * ranges[shown % ranges.Length]),
                CoarseCycles,
                "F1 has not yet been seen to change sign."
            );
        }
        return found.PositionUm.StandardError > found.SigmaUm / 2
            ? (found.MedianUm, CoarseCycles, "This halves the places where the null may be.")
            : (
                found.PositionUm.Value + (side * 0.4 * found.SigmaUm),
                FineCycles,
                "Edges just beside the null give both its place and its slope."
            );
    }

    private Stimulus Probe(Experiment rig, string axis, double edgeUm, int cycles) =>
        new Grating(8 * (rig.Screen.WidthUm + rig.Screen.HeightUm), Signal.Sine(FrequencyHz, Contrast))
        {
            Square = true,
        }
            .At(axis == "x" ? new PointUm(edgeUm, 0) : new PointUm(0, edgeUm))
            .Rotated(axis == "x" ? 0 : 90)
            .For((cycles / FrequencyHz).Seconds())
            .Labelled("axis", axis)
            .Labelled("edge_um", edgeUm) with
        {
            Rest = RestSeconds.Seconds(),
        };
}
