using Rig.Models;
using Rig.Models.Gratings;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Analyses;

/// <summary>F1 and F2 of the responses to periodic stimuli, and what follows from them for reversing gratings.</summary>
internal static class ReversalAnalysis
{
    private const string HarmonicsModel = "harmonics";
    private const int MostCyclesDrawn = 6;

    /// <summary>From trials of one stimulus, in bins of about 10 ms and at least 32 to a cycle.</summary>
    public static Fit<Harmonics> HarmonicsOf(IEnumerable<Trial> trials, int unit, double frequencyHz)
    {
        var binSeconds = Math.Max(1e-4, 1 / frequencyHz / Math.Clamp(Math.Round(100 / frequencyHz), 32, 400));
        double[] During(Trial trial) =>
            [.. trial.Course(binSeconds, unit).Take((int)Math.Round(trial.StimulusEndSeconds / binSeconds))];
        return Harmonics.Of(trials.Select(During), binSeconds, frequencyHz);
    }

    /// <summary>Whether each unit follows a flicker.</summary>
    public static Findings Flicker(TrialSet set, double frequencyHz)
    {
        var (findings, measured) = (new Findings(), new List<Harmonics>());
        foreach (var unit in set.Units)
        {
            set.Cancel.ThrowIfCancellationRequested();
            var fit = HarmonicsOf(set.Trials, unit, frequencyHz);
            findings.Add(HarmonicsModel, unit, Harmonics.RequireF1(fit), Numbers);
            if (!fit.IsGood)
                continue;
            measured.Add(fit.Value);
            findings.Show(unit, () =>
                CycleFigure([("", fit.Value)], frequencyHz, UnitOf(set, unit)) with
                {
                    Caption = $"F1 {fit.Value.F1.Magnitude}, p = {fit.Value.F1.P:G2}.",
                }
            );
        }
        if (set.Units.Count > 1 && measured.Count > 0)
        {
            var ranked = measured
                .Select(h => h.F1.Magnitude)
                .OrderByDescending(f1 => f1.Value)
                .Select((f1, rank) => (rank + 1.0, f1.Value, f1.StandardError));
            findings.Show(
                new Figure(
                    "Response to the flicker",
                    "Unit (rank)",
                    $"F1 ({UnitOf(set, set.Units[0])})",
                    [Series.WithErrors(ranked)]
                )
                {
                    Caption =
                        $"F1 is significant at 1% in {findings.Fits.Count(fit => fit.Values.Count > 0)} of {set.Units.Count} units.",
                }
            );
        }
        return findings;
    }

    public static Findings Gratings(TrialSet set, double frequencyHz)
    {
        var findings = new Findings();
        var shown = set
            .Trials.GroupBy(trial =>
                (BarUm: trial.Condition("bar_um"), Phase: trial.Epoch.Conditions.GetValueOrDefault("phase_deg"))
            )
            .OrderBy(grating => grating.Key.BarUm)
            .ToList();
        var severalWidths = shown.DistinctBy(grating => grating.Key.BarUm).Count() > 1;
        foreach (var unit in set.Units)
        {
            set.Cancel.ThrowIfCancellationRequested();
            var fits = shown.ConvertAll(grating => (grating.Key.BarUm, Fit: HarmonicsOf(grating, unit, frequencyHz)));
            var gratings = fits.Where(grating => grating.Fit.IsGood)
                .Select(grating => (grating.BarUm, Response: grating.Fit.Value!))
                .ToList();
            findings.Add(
                HarmonicsModel,
                unit,
                fits.MaxBy(grating => grating.Fit.Value?.F2.Magnitude.Value ?? -1).Fit,
                Numbers
            );
            if (gratings.Count == 0)
                continue;
            var (label, bars) = (
                UnitOf(set, unit),
                gratings.GroupBy(grating => grating.BarUm, grating => grating.Response).ToList()
            );
            var index = GratingNonlinearity.Of(gratings.ConvertAll(grating => grating.Response));
            findings.Add("grating-nonlinearity", unit, index);
            var drawn = bars.Chunk(((bars.Count - 1) / MostCyclesDrawn) + 1)
                .Select(chunk => chunk[^1])
                .Select(bar => (severalWidths ? $"{bar.Key:0} µm" : "", bar.MaxBy(phase => phase.CycleAverage.Max())!));
            findings.Show(unit, () => CycleFigure(drawn, frequencyHz, label));
            if (!severalWidths)
                continue;

            // A grating that drew no spike has a peak too: 0.
            var scale = GratingScale.Of(
                [.. fits.Where(g => g.Fit.Verdict != Verdict.TooLittleData).Select(g => (g.BarUm, g.Fit.Value))],
                set.Known.Of<GratingScale>(unit),
                set.Cancel
            );
            findings.Add("grating-scale", unit, scale, value => new { value.ScaleUm, value.Rise });
            findings.Show(unit, () =>
                new Figure(
                    "F1 and F2",
                    "Bar width (µm)",
                    $"Amplitude ({label})",
                    [.. Largest(bars, h => h.F1, "F1", 0), .. Largest(bars, h => h.F2, "F2", 1)]
                )
                {
                    Caption =
                        $"The largest over phases. {(index.IsGood ? $"Nonlinearity index {index.Value.Index}" : $"No index: {index.Reason}")}.",
                }
            );
            if (scale.IsGood)
                findings.Show(unit, () => ScaleFigure(bars, scale.Value, label));
        }
        var both = (
            from unit in set.Units
            let index = findings.Of<GratingNonlinearity>(unit)
            let scale = findings.Of<GratingScale>(unit)
            where index is not null && scale is not null
            select (scale.ScaleUm.Value, index.Index.Value)
        ).ToList();
        if (both.Count > 1)
            findings.Show(
                new Figure(
                    "Nonlinearity and spatial scale",
                    "Spatial scale (µm)",
                    "Nonlinearity index (F2 / F1)",
                    [Series.Points(both)]
                )
                {
                    Caption = "One point a unit.",
                }
            );
        return findings;
    }

    private static object Numbers(Harmonics h) =>
        new
        {
            F1 = h.F1.Magnitude,
            F2 = h.F2.Magnitude,
            h.F1.P,
            h.Mean,
        };

    private static string UnitOf(TrialSet set, int unit) => set.Trials[0].IsCharge(unit) ? "pA" : "spikes/s";

    private static Series[] Largest(
        List<IGrouping<double, Harmonics>> bars,
        Func<Harmonics, Harmonic> pick,
        string label,
        int colour
    )
    {
        var points = bars.ConvertAll(bar =>
            (bar.Key, Size: bar.Select(phase => pick(phase).Magnitude).MaxBy(size => size.Value))
        );
        return
        [
            Series.Line(points.Select(p => (p.Key, p.Size.Value)), "", colour),
            Series.WithErrors(points.Select(p => (p.Key, p.Size.Value, p.Size.StandardError)), label, colour),
        ];
    }

    private static Figure ScaleFigure(List<IGrouping<double, Harmonics>> bars, GratingScale scale, string label) =>
        new(
            "Spatial scale",
            "Bar width (µm)",
            $"Peak response ({label})",
            [
                Series.Curve(scale.At, 0, bars[^1].Key),
                Series.Points(bars.Select(bar => (bar.Key, bar.Max(phase => phase.CycleAverage.Max())))),
            ]
        )
        {
            Caption = $"The midpoint is at {scale.ScaleUm} µm.",
        };

    private static Figure CycleFigure(
        IEnumerable<(string Label, Harmonics Response)> cycles,
        double frequencyHz,
        string label
    ) =>
        new(
            "Cycle average",
            "Time in the cycle (ms)",
            $"Response ({label})",
            [
                .. cycles.Select(
                    (cycle, colour) =>
                    {
                        var average = cycle.Response.CycleAverage;
                        return Series.Line(
                            average.Select((value, bin) => (1000 * (bin + 0.5) / average.Count / frequencyHz, value)),
                            cycle.Label,
                            colour
                        );
                    }
                ),
            ]
        );
}
