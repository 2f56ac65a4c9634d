using Rig.Core.Settings;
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
    private readonly List<(int Unit, object Value)> goodFits = [];

    /// <summary>Every fit, good or not, as it will be stored.</summary>
    public IReadOnlyList<FitRecord> Fits => fits;

    /// <summary>Every figure, as it will be stored.</summary>
    public IReadOnlyList<FigureRecord> Figures => figures;

    internal IReadOnlyList<(int Unit, object Value)> GoodFits => goodFits;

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
            goodFits.Add((unit, fit.Value));
        }

        var flattened = FitNumbers.Of(stored);
        var verdict = Parameter.Word(fit.Verdict.ToString());
        fits.Add(new FitRecord(NoStep, model, unit, verdict, fit.Reason, flattened.Values, flattened.Errors));
    }

    /// <summary>Adds to the reason of every fit so far what was left out of it, and why.</summary>
    /// <param name="phrase">Such as "3 of 20 trials were left out for lost samples".</param>
    public void NoteLeftOut(string phrase)
    {
        for (var i = 0; i < fits.Count; i++)
        {
            var reason = fits[i].Reason.Length > 0 ? $"{fits[i].Reason}; {phrase}" : phrase;
            fits[i] = fits[i] with { Reason = reason };
        }
    }

    /// <summary>
    /// Says in every fit so far how much of a long stimulus was left out for lost samples, if any was.
    /// </summary>
    public void NoteLostTime(double leftOutSeconds, double totalSeconds)
    {
        if (leftOutSeconds > 0)
            NoteLeftOut($"{leftOutSeconds:0.##} of {totalSeconds:0.##} s were left out for lost samples");
    }

    /// <summary>A unit's last good fit of this type, or null.</summary>
    public T? Of<T>(int unit)
        where T : class => (T?)goodFits.FindLast(fit => fit.Unit == unit && fit.Value is T).Value;

    /// <summary>Adds a figure of the whole population.</summary>
    public void Show(Figure figure) => figures.Add(new FigureRecord(NoStep, WholePopulation, figure));

    /// <summary>
    /// Adds a figure of one unit. It is made only if that unit is among the first <see cref="MostUnitsDrawn"/>.
    /// </summary>
    public void Show(int unit, Func<Figure> figure)
    {
        if (unitsDrawn.Count < MostUnitsDrawn)
            unitsDrawn.Add(unit);
        if (unitsDrawn.Contains(unit))
            figures.Add(new FigureRecord(NoStep, unit, figure()));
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
