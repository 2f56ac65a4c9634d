using Rig.Core.Settings;
using Rig.Experiments.Live;
using Rig.Models;
using Rig.Recordings.Figures;
using Rig.Recordings.Log;

namespace Rig.Experiments.Analyses;

/// <summary>The fits and figures of one analysis.</summary>
public sealed class Findings
{
    /// <summary>
    /// Beyond this many units, no figures of single units are drawn, since they would swamp the report.
    /// </summary>
    public const int MostUnitsDrawn = 100;

    /// <summary>An analysis does not know its step; that is filled in when its findings are stored.</summary>
    private const int NoStep = -1;
    private const int WholePopulation = -1;

    private readonly List<FitRecord> fits = [];
    private readonly List<FigureRecord> figures = [];
    private readonly HashSet<int> unitsDrawn = [];
    private readonly List<(int Unit, object Value, string Group)> goodFits = [];
    private readonly List<(Exception Error, bool IsOfFigure)> failures = [];
    private readonly List<string> lostTimePhrases = [];

    /// <summary>Every fit, good or not, as it will be stored.</summary>
    public IReadOnlyList<FitRecord> Fits => fits;

    /// <summary>Every figure, as it will be stored.</summary>
    public IReadOnlyList<FigureRecord> Figures => figures;

    internal IReadOnlyList<(int Unit, object Value, string Group)> GoodFits => goodFits;

    /// <summary>Each fit and figure has its group. Otherwise they take the one in which they are reported.</summary>
    internal bool IsByGroup { get; init; }

    /// <summary>What the analysis was given; null for findings that a protocol made by itself.</summary>
    internal AnalysisScope? Scope { get; set; }

    /// <summary>Keeps a fit's verdict and, if it is good, its numbers.</summary>
    /// <param name="model">The name under which reports and tables list it.</param>
    /// <param name="unit">The unit that was fitted.</param>
    /// <param name="fit">The value with its verdict.</param>
    /// <param name="numbers">Picks and names the numbers; by default, every number and estimate of the value.</param>
    public void Add<T>(string model, int unit, Fit<T> fit, Func<T, object>? numbers = null)
        where T : class
    {
        object? stored = null;
        if (fit.IsGood)
        {
            stored = numbers?.Invoke(fit.Value) ?? fit.Value;
            goodFits.Add((unit, fit.Value, Group: ""));
        }

        var flattened = FitNumbers.Of(stored);
        var verdict = Parameter.Word(fit.Verdict.ToString());
        fits.Add(new FitRecord(NoStep, model, unit, verdict, fit.Reason, flattened.Values, flattened.Errors));
    }

    /// <summary>Adds to the reason of every fit so far, and to every caption, what was left out and why.</summary>
    /// <param name="phrase">Such as "3 of 20 trials were left out for lost samples".</param>
    public void NoteLeftOut(string phrase) => NoteLeftOut(phrase, unit: null);

    /// <summary>The same for one unit's fits and figures; or for all, if the unit is null.</summary>
    public void NoteLeftOut(string phrase, int? unit)
    {
        NoteInFits(phrase, unit);
        for (var i = 0; i < figures.Count; i++)
        {
            var figure = figures[i].Figure;
            if (unit is null || figures[i].Unit == unit)
                figures[i] = figures[i] with
                {
                    Figure = figure with { Caption = $"{figure.Caption} {phrase}.".TrimStart() },
                };
        }
    }

    /// <summary>
    /// Says in every fit so far how much of a long stimulus was left out for lost samples, if any was. An
    /// <see cref="IAnalysis"/> need not, since Rig does so for it and knows each cause.
    /// </summary>
    public void NoteLostTime(double leftOutSeconds, double totalSeconds)
    {
        if (leftOutSeconds <= 0)
            return;
        lostTimePhrases.Add($"{leftOutSeconds:0.##} of {totalSeconds:0.##} s were left out for lost samples");
        NoteInFits(lostTimePhrases[^1]);
    }

    /// <summary>A unit's last good fit of this type, which is that of the latest group; or null.</summary>
    public T? Of<T>(int unit)
        where T : class => (T?)goodFits.FindLast(fit => fit.Unit == unit && fit.Value is T).Value;

    /// <summary>Adds a figure of the whole population.</summary>
    public void Show(Figure figure) => figures.Add(new FigureRecord(NoStep, WholePopulation, figure));

    /// <summary>
    /// Adds a figure of one unit. It is made only if that unit is among the first <see cref="MostUnitsDrawn"/>. If
    /// making it fails, that raises an alarm and costs nothing else.
    /// </summary>
    public void Show(int unit, Func<Figure> figure)
    {
        if (unitsDrawn.Count < MostUnitsDrawn)
            unitsDrawn.Add(unit);
        if (!unitsDrawn.Contains(unit))
            return;
        try
        {
            figures.Add(new FigureRecord(NoStep, unit, figure()));
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            failures.Add((error, IsOfFigure: true));
        }
    }

    /// <summary>What an analysis that threw has to show for itself.</summary>
    internal static Findings OfFailure(Exception error)
    {
        var findings = new Findings();
        findings.failures.Add((error, IsOfFigure: false));
        return findings;
    }

    /// <summary>A sentence for each different failure that has not been told of yet.</summary>
    internal List<string> TakeFailures(string analysis, string protocol)
    {
        var texts = new List<string>();
        foreach (var (error, isOfFigure) in failures)
        {
            var loss = isOfFigure ? "a figure is missing" : "it has no results";
            texts.Add(
                $"The analysis '{analysis}' failed on {protocol}, so {loss}: {error.Message} ({error.GetType().Name})"
            );
        }
        failures.Clear();
        return [.. texts.Distinct()];
    }

    /// <summary>Adds a phrase to the reason of one unit's fits, or of all.</summary>
    internal void NoteInFits(string phrase, int? unit = null)
    {
        for (var i = 0; i < fits.Count; i++)
        {
            if (unit is not null && fits[i].Unit != unit)
                continue;
            var reason = fits[i].Reason.Length > 0 ? $"{fits[i].Reason}; {phrase}" : phrase;
            fits[i] = fits[i] with { Reason = reason };
        }
    }

    /// <summary>Takes back what <see cref="NoteLostTime"/> said, in favour of an account by cause.</summary>
    internal void ForgetLostTime()
    {
        for (var i = 0; i < fits.Count && lostTimePhrases.Count > 0; i++)
        {
            var others = fits[i].Reason.Split("; ").Where(phrase => !lostTimePhrases.Contains(phrase));
            fits[i] = fits[i] with { Reason = string.Join("; ", others) };
        }
    }

    /// <summary>Adds another analysis's findings under a group, for all units or for some.</summary>
    internal void Append(Findings other, string group, Func<int, bool>? keepsUnit = null)
    {
        var keeps = keepsUnit ?? (_ => true);
        fits.AddRange(other.fits.Where(fit => keeps(fit.Unit)).Select(fit => fit with { Group = group }));
        figures.AddRange(other.figures.Where(shown => keeps(shown.Unit)).Select(shown => shown with { Group = group }));
        goodFits.AddRange(other.goodFits.Where(fit => keeps(fit.Unit)).Select(fit => fit with { Group = group }));
        failures.AddRange(other.failures);
        lostTimePhrases.AddRange(other.lostTimePhrases);
    }

    /// <summary>Lists what was found for a merged unit under the unit that it joined.</summary>
    internal void FollowMerges(UnitMerges merges)
    {
        for (var i = 0; i < fits.Count; i++)
            fits[i] = fits[i] with { Unit = merges.Resolve(fits[i].Unit) };
        for (var i = 0; i < figures.Count; i++)
            figures[i] = figures[i] with { Unit = merges.Resolve(figures[i].Unit) };
        for (var i = 0; i < goodFits.Count; i++)
            goodFits[i] = goodFits[i] with { Unit = merges.Resolve(goodFits[i].Unit) };
    }

    /// <summary>The fits and then the figures, as records of a step.</summary>
    internal IEnumerable<LogRecord> RecordsOf(int step)
    {
        foreach (var fit in fits)
            yield return fit with
            {
                Step = step,
            };
        foreach (var figure in figures)
            yield return figure with
            {
                Step = step,
            };
    }
}
