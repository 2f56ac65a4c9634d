using Rig.Experiments.Analyses;
using Rig.Recordings.Figures;
using Rig.Recordings.Log;

namespace Rig.Experiments;

// How a protocol analyses trials, and reports what it has found and chosen.
public sealed partial class Experiment
{
    private const int NoUnit = -1;

    /// <summary>Does long work, such as a fit, off the protocol's thread. A stop cancels it.</summary>
    public Task<T> Compute<T>(Func<CancellationToken, T> work) => player.Compute(work);

    /// <summary>
    /// Runs an analysis off the protocol's thread, once for each group, on those of these trials that count. Each fit
    /// says what was left out. If it fails, that raises an alarm and gives no fits. Give the result to
    /// <see cref="Report"/>.
    /// </summary>
    public Task<Findings> Analyse(IAnalysis analysis, IEnumerable<Trial> trials) => Reporter.Analyse(analysis, trials);

    /// <summary>The same for certain units, in place of all the good ones.</summary>
    public Task<Findings> Analyse(IAnalysis analysis, IEnumerable<Trial> trials, IReadOnlyList<int> units) =>
        Reporter.Analyse(analysis, trials, units);

    /// <inheritdoc cref="Analyse(IAnalysis, IEnumerable{Trial})"/>
    public Task<Findings> Analyse(Func<TrialSet, Findings> analyse, IEnumerable<Trial> trials) =>
        Analyse(new FunctionAnalysis(analyse), trials);

    /// <summary>Shows an analysis's figures, makes its good fits <see cref="Known"/>, and stores its fits.</summary>
    /// <param name="findings">What the analysis gave.</param>
    /// <param name="final">
    /// False if the analysis will be done again with more trials; the fits are then not stored.
    /// </param>
    public void Report(Findings findings, bool final = true)
    {
        Postponed.Block();
        Reporter.Report(Reporter.Now, findings, final);
    }

    /// <summary>
    /// Puts a figure in the report, in place of any earlier one of this step and group with its title and unit.
    /// </summary>
    public void Show(Figure figure, int? unit = null) => Reporter.Show(figure, unit);

    /// <summary>
    /// Adds a point to a figure that shows the mean and its standard error at each x. Each group has its own figure. If
    /// the response that was just measured does not count, the point is left out and the caption says so.
    /// </summary>
    public void Plot(string title, double x, double y, string xLabel = "", string yLabel = "", string series = "") =>
        Reporter.Plot(title, x, y, xLabel, yLabel, series);

    /// <summary>Stores a note in the recording, with the time.</summary>
    public void Note(string text) => player.Log(new Note(NoteKind.Note, text));

    /// <summary>Tells the operator, once, that something differs from what was asked for.</summary>
    public void Warn(string text) =>
        Reporter.NoteOnce(NoteKind.Warning, CurrentStep.Id < 0 ? text : $"{CurrentStep.Name}: {text}");

    /// <summary>Stores a decision of the closed loop.</summary>
    /// <param name="what">What was chosen.</param>
    /// <param name="reason">Why, in a sentence.</param>
    /// <param name="model">The numbers that it rests on: any object, such as <c>new { RateHz = 12.5 }</c>.</param>
    /// <param name="unit">The unit that it concerns, if any.</param>
    public void Choose(string what, string reason, object? model = null, int? unit = null)
    {
        MarkClosedLoop();
        player.Log(
            new Choice(CurrentStep.Id, UnitAfterMerging(unit ?? NoUnit), what, reason, FitNumbers.Of(model).Values)
        );
    }
}
