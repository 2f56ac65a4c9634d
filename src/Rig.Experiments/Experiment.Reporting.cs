using Rig.Experiments.Analyses;
using Rig.Recordings.Figures;
using Rig.Recordings.Log;

namespace Rig.Experiments;

public sealed partial class Experiment
{
    private readonly HashSet<string> warned = [];

    /// <summary>Raised when a figure changes. Only each figure's last version is stored.</summary>
    public event Action<FigureRecord>? FigureShown;

    /// <summary>A few words on how far the step has got, for the operator.</summary>
    public string Status { get; set; } = "";

    /// <summary>Someone is looking at figures as they change.</summary>
    internal bool IsWatched => FigureShown is not null;

    public void Note(string text) => player.Log(new Note(NoteKind.Note, text));

    /// <summary>Tells the operator, once, that something differs from what was asked for.</summary>
    public void Warn(string text)
    {
        text = step.Id < 0 ? text : $"{step.Name}: {text}";
        if (warned.Add(text))
            player.Log(new Note(NoteKind.Warning, text));
    }

    /// <summary>Stores a decision of the closed loop.</summary>
    /// <param name="model">The numbers that it rests on: any object, such as <c>new { RateHz = 12.5 }</c>.</param>
    public void Choose(string what, string reason, object? model = null, int? unit = null)
    {
        IsSteered = true;
        player.Log(new Choice(step.Id, unit ?? -1, what, reason, FitNumbers.Of(model).Values));
    }

    /// <summary>Adds a point to a figure that shows the mean and its standard error at each x.</summary>
    public void Plot(string title, double x, double y, string xLabel = "", string yLabel = "", string series = "")
    {
        step.Plotted.TryAdd((title, series), []);
        step.Plotted[(title, series)].Add((x, y));
        Show(
            new Figure(
                title,
                xLabel,
                yLabel,
                [
                    .. step
                        .Plotted.Where(plot => plot.Key.Title == title)
                        .SelectMany((plot, colour) => Charts.Means(plot.Value, plot.Key.Series, colour)),
                ]
            )
        );
    }

    /// <summary>Puts a figure in the report, in place of an earlier one of this step with the same title and unit.</summary>
    public void Show(Figure figure, int? unit = null)
    {
        var record = step.Figures[(unit ?? -1, figure.Title)] = new FigureRecord(step.Id, unit ?? -1, figure);
        FigureShown?.Invoke(record);
    }

    /// <summary>Shows an analysis's figures and, unless more is to come, stores its fits.</summary>
    public void Report(Findings findings, bool final = true)
    {
        foreach (var figure in findings.Figures)
            Show(figure.Figure, figure.Unit);
        Known = findings.Extend(Known);
        foreach (var fit in final ? findings.Fits : [])
            player.Log(fit with { Step = step.Id });
    }
}
