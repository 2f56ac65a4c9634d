using Rig.Core.Files;
using Rig.Experiments.Analyses;
using Rig.Models;
using Rig.Models.Flicker;
using Rig.Operator.Reports;

namespace Rig.Cli.Commands;

/// <summary>What <c>rig fit flicker</c> found for one cell, and the forms in which it is printed and saved.</summary>
/// <param name="Comparison">The four models with their scores, or the reason why they could not be fitted.</param>
/// <param name="Findings">Every fit and figure of the analysis, the spike-triggered average among them.</param>
/// <param name="BinSeconds">The length of one frame, which is also that of one lag of a filter.</param>
internal sealed record FlickerResults(Fit<FlickerFit> Comparison, Findings Findings, double BinSeconds)
{
    // The number under which the one cell's fits are kept.
    private const int Unit = 0;

    /// <summary>Runs the analysis that a run of full-field noise gives each of its units.</summary>
    public static FlickerResults Fit(FlickerData data, int lags, CancellationToken cancel)
    {
        var findings = new Findings();
        var lowestRateHz = FlickerAnalysis.LowestRateHz;
        var comparison = FlickerAnalysis.Add(findings, Unit, data, lags, lowestRateHz, earlier: null, cancel);
        return new FlickerResults(comparison, findings, data.BinSeconds);
    }

    /// <summary>Writes the fits, the figures and <c>models.json</c> into a new folder.</summary>
    public void Write(string folder)
    {
        FitFiles.Write(folder, Findings.Fits, Findings.Figures);
        JsonFile.Write(Path.Combine(folder, "models.json"), ForJson());
    }

    /// <summary>What <c>--json</c> prints and <c>models.json</c> holds. It has every model, fitted or not.</summary>
    public object ForJson()
    {
        var triggered = Findings.Of<SpikeTriggered>(Unit);
        var models = Enum.GetValues<FlickerKind>().ToDictionary(NameOf, kind => ForJson(Comparison.Value?[kind]));
        return new
        {
            Comparison.Verdict,
            Comparison.Reason,
            BinSeconds,
            Sta = triggered?.Average,
            StcVariances = triggered?.Variances,
            Best = Comparison.Value?.Best.Model.Kind,
            Selection = Findings.Of<UnitSelection>(Unit),
            Models = models,
        };
    }

    /// <summary>Prints a table of the models' scores, or the reason why there are none.</summary>
    public void PrintText(Terminal terminal)
    {
        if (!Comparison.IsGood)
        {
            terminal.Print($"No fit: {Comparison.Reason}.");
            return;
        }

        string[] headings = ["Model", "Held-out bits per spike", "Poisson explained variance"];
        terminal.PrintTable([headings, .. Comparison.Value.Models.Select(RowOf)]);
    }

    private static string NameOf(FlickerKind kind) => kind.ToString().ToLowerInvariant();

    private static string[] RowOf(ScoredModel scored) =>
        [NameOf(scored.Model.Kind), $"{scored.BitsPerSpike}", $"{scored.PoissonExplainedVariance:0.000}"];

    private static object ForJson(ScoredModel? scored) =>
        new
        {
            BitsPerSpike = scored?.BitsPerSpike.Value ?? double.NaN,
            BitsPerSpikeError = scored?.BitsPerSpike.StandardError,
            scored?.MeanRateBitsPerSpike,
            scored?.TrainingBitsPerSpike,
            scored?.PoissonExplainedVariance,
            scored?.Model.Excitation,
            scored?.FilterErrors,
            scored?.Model.Suppression,
            scored?.Model.Feedback,
            scored?.Model.Rectifier,
        };
}
