using System.Text.Json;
using Rig.Operator.Figures;
using Rig.Recordings;
using Rig.Recordings.Figures;
using Rig.Recordings.Log;
using Rig.Stimuli.Calibration;

namespace Rig.Operator.Reports;

/// <summary>A recording as one self-contained page.</summary>
public sealed class Report
{
    private readonly Recording recording;
    private readonly FigureTheme theme;
    private readonly Html html = new();
    private readonly List<FigureRecord> figures;
    private readonly List<FitRecord> fits;
    private readonly List<StepStarted> steps;

    private Report(Recording recording, FigureTheme theme)
    {
        (this.recording, this.theme) = (recording, theme);
        (figures, fits, steps) = ([.. recording.Figures], [.. recording.Fits], [.. recording.All<StepStarted>()]);
    }

    public static string Of(Recording recording, FigureTheme? theme = null) =>
        new Report(recording, theme ?? FigureTheme.Light).Build();

    private string Build()
    {
        var about = recording.Metadata;
        var units = figures.Select(figure => figure.Unit).Where(unit => unit >= 0).Distinct().Order().ToList();
        html.Add(
            $"<!doctype html><html lang=\"en\"><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width\"><title>{about.What} on {about.RigName}</title>"
        );
        using (
            var css = new StreamReader(
                typeof(Report).Assembly.GetManifestResourceStream("Rig.Operator.Reports.report.css")!
            )
        )
            html.Style(
                $":root {{ --paper: {theme.Paper.ToHex()}; --ink: {theme.Ink.ToHex()}; --faint: {theme.Faint.ToHex()}; "
                    + $"--grey: {theme.Grey.ToHex()}; --link: {theme.Series(0).ToHex()}; --alarm: {theme.Series(1).ToHex()}; }}\n{css.ReadToEnd()}"
            );
        html.Add($"<h1>{about.What} on {about.RigName}</h1>");
        html.Add(
            $"<p class=\"quiet\">{about.Started:yyyy-MM-dd HH:mm zzz} · seed {about.Seed} · Rig {about.SoftwareVersion}{(about.Simulated ? " · simulated data" : "")}</p>"
        );
        Overview();
        html.Add($"<nav><a href=\"#timing\">Frame timing</a>");
        units.ForEach(unit => html.Add($"<a href=\"#unit-{unit}\">Unit {unit}</a>"));
        html.Add($"</nav>");
        steps.ForEach(Step);
        html.Add($"<h2 id=\"timing\">Frame timing</h2>");
        Figures(TimingFigures.Of(recording));
        Sorting();
        units.ForEach(Unit);
        html.Add($"</html>");
        return html.ToString();
    }

    private void Overview()
    {
        var summary = RecordingSummary.Of(recording);
        var (frames, specimen) = (summary.Frames, recording.Annotations.Specimen);
        html.Table(
            ["Outcome", "Recorded", "Stimulus", "Frames", "Units", "Drawn by"],
            [
                [
                    summary.Outcome,
                    $"{summary.Samples / summary.SampleRateHz:0.#} s on {summary.Channels} channels at {summary.SampleRateHz:0.##} Hz",
                    $"{summary.StimulusSeconds:0.#} s in {summary.Epochs} epochs",
                    $"{frames.Shown} shown, {frames.Verified} verified, {frames.Late} late, {frames.Skipped} skipped",
                    $"{summary.Units.Count}",
                    summary.Renderer,
                ],
            ]
        );
        if (specimen != new Specimen())
            html.Table(
                ["Animal", "Species", "Preparation", "Cell"],
                [
                    [specimen.Animal, specimen.Species, specimen.Preparation, specimen.Cell],
                ]
            );
        Light();
        if (frames.Verified < frames.Shown)
            html.Add(
                $"<p class=\"warning\">The times of {frames.Shown - frames.Verified} frames are unverified estimates, and so is every fit that rests on them.</p>"
            );
        foreach (var damage in recording.Damage)
            html.Add(
                $"<p class=\"alarm\">{damage.Bytes} bytes of the log, from byte {damage.Offset}, are damaged or cut off. The rest has been read.</p>"
            );
        foreach (var note in recording.All<Note>())
            html.Add(
                $"<p class=\"{note.Kind.ToString().ToLowerInvariant()}\"><span class=\"quiet\">{Time(note)}</span> {note.Text}</p>"
            );
        foreach (var note in recording.Annotations.Notes)
            html.Add(
                $"<p class=\"note\"><span class=\"quiet\">{note.Time.ToLocalTime():HH:mm:ss}</span> {note.Text}</p>"
            );
        var epochs = recording.All<EpochQueued>().Select(epoch => epoch.Epoch).ToList();
        foreach (var group in epochs.GroupBy(recording.Annotations.GroupOf).Where(group => group.Key.Length > 0))
            html.Add($"<p>Group {group.Key}: {group.Count()} epochs, from epoch {group.First()}.</p>");
        if (epochs.FindAll(recording.Annotations.IsRejected) is { Count: > 0 } rejected)
            html.Add(
                $"<p class=\"warning\">Rejected epochs: {string.Join(", ", rejected)}. Fits made during the run include them; rig fit leaves them out.</p>"
            );
    }

    private void Light()
    {
        var levels = recording
            .All<EpochQueued>()
            .Where(epoch => epoch.Light is not null)
            .GroupBy(epoch => (Filters: LightLevel.Name(epoch.Light!.Filters), epoch.Scene.Background))
            .ToList();
        if (levels.Count == 0)
            return;
        var cells = levels[0].First().Light!.RstarPerS.Keys.ToList();
        html.Table(
            ["First at", "Epochs", "Filters", "Background", "mW/m²", .. cells.Select(cell => $"{cell} R*/s")],
            from level in levels
            let light = level.First().Light!
            select (string[])
                [
                    Time(level.First()),
                    $"{level.Count()}",
                    level.Key.Filters,
                    $"{level.Key.Background:G3}",
                    LightLevel.Rounded(light.MwPerM2),
                    .. cells.Select(cell => LightLevel.Rounded(light.RstarPerS[cell])),
                ]
        );
        if (recording.Metadata.Light is { } about)
            html.Add(
                $"<p class=\"quiet\">Light calibration of {about.Measured:yyyy-MM-dd}: {about.Species}, {about.Side} side; {about.Source}</p>"
            );
    }

    private void Step(StepStarted step)
    {
        var (own, choices) = (
            figures.FindAll(f => f.Step == step.Step && f.Unit < 0),
            recording.All<Choice>().Where(c => c.Step == step.Step).ToList()
        );
        var (parameters, result) = (
            Members(step.ParametersJson),
            Members(recording.All<StepEnded>().FirstOrDefault(end => end.Step == step.Step)?.ResultJson)
        );
        if (own.Count + choices.Count + parameters.Length + result.Length == 0)
            return;
        html.Add(
            $"<h2>{step.Protocol} <span class=\"quiet\">step {step.Step}, from {Time(step)}</span></h2><p class=\"quiet\">{parameters}</p>"
        );
        if (result.Length > 0)
            html.Add($"<p>{result}</p>");
        Figures(own.Select(figure => figure.Figure));
        foreach (var model in fits.Where(fit => fit.Step == step.Step).GroupBy(fit => fit.Model))
        {
            var keys = model.SelectMany(fit => fit.Values.Keys).Distinct().ToList();
            html.Add(
                $"<details><summary>{model.Key}: {model.Count(fit => fit.Verdict == FitRecord.Good)} of {model.Count()} fits are good</summary>"
            );
            html.Table(
                ["unit", "verdict", .. keys, "why"],
                model.Select(fit =>
                    (string[])[UnitName(fit.Unit), fit.Verdict, .. keys.Select(key => Number(fit, key)), fit.Reason]
                )
            );
            html.Add($"</details>");
        }
        Choices(choices.FindAll(choice => choice.Unit < 0 || !figures.Exists(figure => figure.Unit == choice.Unit)));
    }

    private void Sorting()
    {
        if (!recording.Units.Any(unit => unit.Snr is not null))
            return;
        html.Add(
            $"<h2>Sorting</h2><details><summary>{recording.Units.Count(unit => unit.Good)} of {recording.Units.Count} units are good</summary>"
        );
        html.Table(
            ["Unit", "Good", "Channel", "On the array (µm)", "Spikes", "SNR", "Refractory violations", "Stability"],
            recording.Units.Select(unit =>
                (string[])
                    [
                        $"{unit.Id}",
                        unit.Good ? "yes" : "no",
                        $"{unit.Channel}",
                        $"{unit.XUm:0}, {unit.YUm:0}",
                        $"{recording.SpikeCounts.GetValueOrDefault(unit.Id)}",
                        $"{unit.Snr:0.0}",
                        $"{100 * unit.RefractoryViolations:0.0}%",
                        $"{unit.Stability:0.00}",
                    ]
            )
        );
        html.Add($"</details>");
    }

    private void Unit(int unit)
    {
        html.Add(
            $"<section class=\"unit\"><h2 id=\"unit-{unit}\">Unit {unit} <span class=\"quiet\">{recording.SpikeCounts.GetValueOrDefault(unit)} spikes</span></h2>"
        );
        Figures(figures.Where(figure => figure.Unit == unit).Select(figure => figure.Figure));
        html.Table(
            ["Step", "Model", "Verdict", "Values (± standard error)"],
            fits.Where(fit => fit.Unit == unit)
                .Select(fit =>
                    (string[])
                        [
                            $"{fit.Step}",
                            fit.Model,
                            fit.Verdict,
                            fit.Values.Count == 0
                                ? fit.Reason
                                : string.Join(" · ", fit.Values.Keys.Select(key => $"{key} {Number(fit, key)}")),
                        ]
                )
        );
        Choices([.. recording.All<Choice>().Where(choice => choice.Unit == unit)]);
        html.Add($"</section>");
    }

    private void Choices(List<Choice> choices)
    {
        if (choices.Count == 0)
            return;
        html.Add(
            $"<details {(choices.Count <= 12 ? "open" : "")}><summary>What the loop chose ({choices.Count})</summary>"
        );
        html.Table(
            ["When", "Unit", "Choice", "Reason"],
            choices.Select(choice => (string[])[Time(choice), UnitName(choice.Unit), choice.What, choice.Reason])
        );
        html.Add($"</details>");
    }

    private void Figures(IEnumerable<Figure> shown)
    {
        html.Add($"<div class=\"figures\">");
        foreach (var figure in shown)
        {
            html.Add(
                $"<figure><img alt=\"{figure.Title}\" src=\"data:image/png;base64,{Convert.ToBase64String(FigurePainter.Png(figure, theme))}\">"
            );
            html.Add($"<figcaption>{figure.Caption}</figcaption></figure>");
        }
        html.Add($"</div>");
    }

    private string Time(LogRecord record) =>
        $"{Math.Max(0, record.Sample - recording.FirstSample) / recording.Metadata.Acquisition.SampleRateHz:0.0}\u00A0s";

    private static string UnitName(int unit) => unit < 0 ? "" : $"{unit}";

    private static string Number(FitRecord fit, string key) =>
        !fit.Values.TryGetValue(key, out var value) ? ""
        : fit.Errors.TryGetValue(key, out var error) ? $"{Rounded(value)}\u00A0±\u00A0{Rounded(error)}"
        : Rounded(value);

    private static string Rounded(double value) => Math.Abs(value) >= 100 ? $"{value:0.#}" : $"{value:G3}";

    /// <summary>The members of a JSON object as "key value · key value", leaving out empty and bulky ones.</summary>
    private static string Members(string? json)
    {
        static string Text(JsonElement value) =>
            value.ValueKind switch
            {
                JsonValueKind.Number => value.TryGetInt64(out var whole) ? $"{whole}"
                : Math.Abs(value.GetDouble()) < 100 ? $"{value.GetDouble():G4}"
                : Rounded(value.GetDouble()),
                JsonValueKind.Object =>
                    $"({string.Join(", ", value.EnumerateObject().Where(m => m.Value.ValueKind != JsonValueKind.Null).Select(m => $"{m.Name} {Text(m.Value)}"))})",
                JsonValueKind.Array => $"[{string.Join(", ", value.EnumerateArray().Select(Text))}]",
                _ => value.ToString(),
            };
        using var document = JsonDocument.Parse(json ?? "null");
        return document.RootElement.ValueKind != JsonValueKind.Object
            ? ""
            : string.Join(
                " · ",
                document
                    .RootElement.EnumerateObject()
                    .Where(member => member.Value.ValueKind != JsonValueKind.Null)
                    .Select(member => $"{member.Name} {Text(member.Value)}")
                    .Where(text => text.Length < 300)
            );
    }
}
