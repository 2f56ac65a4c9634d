using Rig.Operator.Figures;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Operator.Reports;

/// <summary>The sections of a report that hold figures, fits and a closed loop's choices.</summary>
/// <remarks>
/// What is about the whole population goes under its step, and what is about one unit goes under that unit. A record
/// that is about no single unit has −1 as its unit.
/// </remarks>
/// <param name="recording">The recording to describe.</param>
/// <param name="theme">The colours of the figures.</param>
/// <param name="html">The page to write to.</param>
internal sealed class ResultSections(Recording recording, FigureTheme theme, Html html)
{
    // A longer table of choices starts folded away.
    private const int MostChoicesUnfolded = 12;

    // Drawing takes time and space, so of the units that have no section only this many get their image.
    private const int MostImagesUnderSorting = 60;

    private readonly List<FigureRecord> figures = [.. recording.Figures];
    private readonly List<FitRecord> fits = [.. recording.Fits];
    private readonly List<Choice> choices = [.. recording.All<Choice>()];
    private readonly FigureRows figureRows = new(html, theme, recording.Groups);
    private readonly GroupTables groupTables = new(html, recording.Groups);

    /// <summary>The ids of the units that should get a section of their own, in order.</summary>
    public List<int> UnitsWithFigures()
    {
        var units = figures.Select(figure => figure.Unit).Where(unit => unit >= 0);
        return [.. units.Distinct().Order()];
    }

    /// <summary>
    /// Writes a step's parameters and those of its attached analyses, its result, its figures of the population and a
    /// table of each model's fits. A step that has nothing to show, or only fits, is left out.
    /// </summary>
    public void WriteStep(StepStarted step)
    {
        var populationFigures = figures.FindAll(figure => figure.Step == step.Step && figure.Unit < 0);
        var stepChoices = choices.FindAll(choice => choice.Step == step.Step);
        var analyses = recording.All<AnalysisAttached>().Where(analysis => analysis.Step == step.Step).ToList();
        var end = recording.All<StepEnded>().FirstOrDefault(ended => ended.Step == step.Step);
        var parameters = ReportText.MembersOf(step.ParametersJson);
        var result = ReportText.MembersOf(end?.ResultJson);

        var hasText = parameters.Length > 0 || result.Length > 0 || analyses.Count > 0;
        var isOutdated = recording.HasOutdatedResults(step.Step);
        if (!hasText && !isOutdated && populationFigures.Count == 0 && stepChoices.Count == 0)
            return;

        var startTime = ReportText.TimeOf(step, recording);
        html.Write($"<h2>{step.Protocol} <span class=\"quiet\">step {step.Step}, from {startTime}</span></h2>");
        html.WriteLine($"<p class=\"quiet\">{parameters}</p>");
        foreach (var analysis in analyses)
            WriteAnalysisSettings(analysis);
        if (result.Length > 0)
            html.WriteLine($"<p>{result}</p>");
        if (isOutdated)
            html.WriteLine($"<p class=\"warning\">{ReportText.Outdated}</p>");
        figureRows.Write(populationFigures);

        var fitsByModel = fits.Where(fit => fit.Step == step.Step).GroupBy(fit => fit.Model);
        foreach (var modelFits in fitsByModel)
            WriteModelFits(modelFits.Key, [.. modelFits]);
        WriteChoices(stepChoices.FindAll(choice => !HasOwnSection(choice.Unit)));
    }

    /// <summary>Writes the figure of the intervals between frames.</summary>
    public void WriteFrameTiming()
    {
        html.WriteLine($"<h2 id=\"timing\">Frame timing</h2>");
        figureRows.Write(TimingFigures.Of(recording).Select(figure => new FigureRecord(Step: -1, Unit: -1, figure)));
    }

    /// <summary>Writes the units' quality and the images of those without a section, if Rig sorted them.</summary>
    public void WriteSorting()
    {
        var units = recording.Units;
        var wasSorted = units.Any(unit => unit.Snr is not null);
        if (!wasSorted)
            return;

        var goodCount = units.Count(unit => unit.Good);
        html.WriteLine($"<h2>Sorting</h2><details><summary>{goodCount} of {units.Count} units are good</summary>");
        html.WriteTable(
            [
                "Unit",
                "Good",
                "Channel",
                "On the array (µm)",
                "Spikes",
                "SNR",
                "Missed",
                "Contamination",
                "Refractory violations",
                "Stability",
            ],
            units.Select(SortingRow)
        );

        var others = units.Where(unit => !HasOwnSection(unit.Id) && recording.UnitImages.ContainsKey(unit.Id)).ToList();
        var clearest = others.OrderByDescending(unit => (unit.Good, unit.Snr)).Take(MostImagesUnderSorting);
        if (others.Count > MostImagesUnderSorting)
            html.WriteLine($"<p class=\"quiet\">The clearest {MostImagesUnderSorting} of {others.Count} images:</p>");
        figureRows.Write(clearest.Select(unit => unit.Id).Order().SelectMany(ImageOf));
        html.WriteLine($"</details>");
    }

    /// <summary>Writes one unit's figures, fits and choices, from all steps.</summary>
    public void WriteUnit(int unit)
    {
        var spikeCount = recording.SpikeCounts.GetValueOrDefault(unit);
        html.Write($"<section class=\"unit\"><h2 id=\"unit-{unit}\">");
        html.WriteLine($"Unit {unit} <span class=\"quiet\">{spikeCount} spikes</span></h2>");

        figureRows.Write(figures.Where(record => record.Unit == unit).Concat(ImageOf(unit)));
        WriteUnitFits(fits.FindAll(fit => fit.Unit == unit));
        WriteChoices(choices.FindAll(choice => choice.Unit == unit));
        html.WriteLine($"</section>");
    }

    private bool HasOwnSection(int unit) => unit >= 0 && figures.Exists(figure => figure.Unit == unit);

    /// <summary>The figure of a unit's electrical image, if it has one.</summary>
    private IEnumerable<FigureRecord> ImageOf(int unit)
    {
        var electrodes = recording.Metadata.Acquisition.ElectrodePositions;
        if (
            recording.UnitImages.TryGetValue(unit, out var image)
            && ElectricalImageFigure.Of(image, electrodes) is { } figure
        )
            yield return new FigureRecord(Step: -1, unit, figure);
    }

    private void WriteUnitFits(List<FitRecord> unitFits)
    {
        if (unitFits.Exists(fit => recording.HasOutdatedResults(fit.Step)))
            html.WriteLine($"<p class=\"warning\">{ReportText.Outdated}</p>");
        if (unitFits.TrueForAll(fit => fit.Group.Length == 0))
        {
            html.WriteTable(["Step", "Model", "Verdict", "Values (± standard error)"], unitFits.Select(UnitFitRow));
            return;
        }

        foreach (var modelFits in unitFits.GroupBy(fit => (fit.Step, fit.Model)))
        {
            html.WriteLine($"<h4>{modelFits.Key.Model} <span class=\"quiet\">step {modelFits.Key.Step}</span></h4>");
            groupTables.WriteUnit([.. modelFits]);
        }
    }

    private void WriteAnalysisSettings(AnalysisAttached analysis)
    {
        var settings = ReportText.MembersOf(analysis.ParametersJson);
        var text = settings.Length > 0 ? $"{analysis.Name}: {settings}" : analysis.Name;
        html.WriteLine($"<p class=\"quiet\">Analysis {text}</p>");
    }

    private void WriteModelFits(string model, List<FitRecord> modelFits)
    {
        var goodCount = modelFits.Count(fit => fit.Verdict == FitRecord.Good);
        var comparesUnits = modelFits.DistinctBy(fit => fit.Unit).Count() > 1;
        var comparesGroups = modelFits.DistinctBy(fit => fit.Group).Count() > 1;

        html.BeginFold($"{model}: {goodCount} of {modelFits.Count} fits are good", isOpen: false);
        if (comparesUnits && comparesGroups)
            groupTables.WritePopulation(modelFits);
        groupTables.WriteEveryUnit(modelFits);
        html.EndFold();
    }

    private void WriteChoices(List<Choice> shown)
    {
        if (shown.Count == 0)
            return;

        var openAttribute = shown.Count <= MostChoicesUnfolded ? "open" : "";
        html.WriteLine($"<details {openAttribute}><summary>What the loop chose ({shown.Count})</summary>");
        html.WriteTable(["When", "Unit", "Choice", "Reason"], shown.Select(ChoiceRow));
        html.WriteLine($"</details>");
    }

    private static string[] UnitFitRow(FitRecord fit)
    {
        var values = fit.Values.Keys.Select(key => $"{key} {ReportText.FitValue(fit, key)}");
        var valuesAndReason = values.Append(fit.Reason).Where(text => text.Length > 0);
        return [$"{fit.Step}", fit.Model, fit.Verdict, string.Join(" · ", valuesAndReason)];
    }

    private string[] SortingRow(Unit unit) =>
        [
            $"{unit.Id}",
            unit.Good ? "yes" : "no",
            $"{unit.Channel}",
            $"{unit.XUm:0}, {unit.YUm:0}",
            $"{recording.SpikeCounts.GetValueOrDefault(unit.Id)}",
            $"{unit.Snr:0.0}",
            Percentage(unit.MissedShare),
            Percentage(unit.Contamination),
            Percentage(unit.RefractoryViolations),
            $"{unit.Stability:0.00}",
        ];

    private string[] ChoiceRow(Choice choice) =>
        [ReportText.TimeOf(choice, recording), UnitText(choice.Unit), choice.What, choice.Reason];

    private static string Percentage(double? share) => share is null ? "" : $"{100 * share:0.0}%";

    private static string UnitText(int unit) => unit < 0 ? "" : $"{unit}";
}
