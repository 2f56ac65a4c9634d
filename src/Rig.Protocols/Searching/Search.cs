using MathNet.Numerics.Statistics;
using Rig.Core;
using Rig.Experiments.Protocols;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Searches;

/// <summary>
/// What every search shares: it counts the time, watches that the cells are alive, and says why it stopped.
/// </summary>
/// <remarks>
/// A search shows each stimulus through <see cref="Show"/>, asks <see cref="Outcome"/> whether to go on, and ends with
/// <see cref="Conclude"/>. Its cells count as lost when they have been active and then do next to nothing for five
/// seconds. Activity is the firing rate, or in voltage clamp the SD of the current over a trial.
/// </remarks>
/// <param name="rig">The running experiment.</param>
/// <param name="budgetSeconds">The most stimulus time that the search may take.</param>
/// <param name="units">The cells are lost when all of these fall silent.</param>
internal sealed class Search(Experiment rig, double budgetSeconds, params IReadOnlyList<int> units)
{
    private const double SilenceSeconds = 5;

    /// <summary>A cell that fires more slowly than this may well be silent for a while.</summary>
    private const double LowestRateHz = 2;

    /// <summary>A current is never wholly still, so this share of its earlier SD counts as silence.</summary>
    private const double SilentShareOfCurrent = 0.1;
    private const double CurrentBinSeconds = 0.02;

    /// <summary>Keeps rounding from denying a last trial that fits exactly.</summary>
    private const double BudgetToleranceSeconds = 1e-6;

    private readonly List<(double EndSeconds, double Activity)> history = [];
    private readonly Acceptance acceptance = rig.BeginSearch();
    private bool isCharge;

    /// <summary>The stimulus time so far, with the background between stimuli.</summary>
    public double Seconds { get; private set; }

    /// <summary>The trials so far that have no gap, in order.</summary>
    public List<Trial> Trials { get; } = [];

    /// <summary>
    /// Chooses the cell to work on, and makes it the target: the unit that was asked for, or else the target, the unit
    /// with the clearest field, or the first unit.
    /// </summary>
    public static int Cell(Experiment rig, int? unit)
    {
        rig.MarkClosedLoop();
        rig.Target = rig.IsPreview ? unit ?? rig.Target ?? 0 : ChooseUnit(rig, unit);
        return rig.Target ?? throw new InvalidOperationException($"{rig.Place}: no unit has been found to work on.");
    }

    /// <summary>
    /// In a preview, shows one typical stimulus for its warnings and picture, and waits out the longest time.
    /// </summary>
    public async Task Rehearse(Stimulus typical)
    {
        rig.MarkClosedLoop();
        var trial = await rig.Present(typical);
        var framesLeft = rig.Screen.FramesIn(budgetSeconds.Seconds()) - trial.Epoch.Scene.Frames;
        if (framesLeft > 0)
            await rig.Wait((framesLeft / rig.Screen.FrameHz).Seconds());
    }

    /// <summary>
    /// Shows a stimulus, and again if samples were lost, so that the trial it gives can be steered by.
    /// </summary>
    public Task<Trial> Show(Stimulus stimulus)
    {
        async Task<Trial> ShowOnce() => Count(await rig.Present(stimulus));
        return LostSamples.RepeatUntilWhole(rig, ShowOnce, trial => trial.HasGap);
    }

    /// <summary>
    /// Counts a trial that was shown in some other way, and gives it back. One with a gap costs only time.
    /// </summary>
    public Trial Count(Trial trial)
    {
        Seconds += trial.Epoch.Scene.Frames / rig.Screen.FrameHz;
        if (trial.HasGap)
            return trial;

        isCharge = trial.IsCharge(units[0]);
        history.Add((Seconds, ActivityIn(trial)));
        Trials.Add(trial);
        return trial;
    }

    /// <summary>Why the search should stop now; null while it should go on.</summary>
    /// <param name="precise">Its answer is precise enough.</param>
    /// <param name="nextSeconds">The length of what would come next, which must fit in the time.</param>
    /// <param name="silent">It has seen enough to say that the cell does not respond.</param>
    public SearchOutcome? Outcome(bool precise, double nextSeconds, bool silent = false)
    {
        if (AreCellsLost())
            return SearchOutcome.CellLost;
        if (precise)
            return SearchOutcome.Precise;
        if (silent)
            return SearchOutcome.NoResponse;
        if (acceptance.IsAccepted)
            return SearchOutcome.Accepted;
        if (Seconds + nextSeconds > budgetSeconds + BudgetToleranceSeconds)
            return SearchOutcome.TimeSpent;
        return null;
    }

    /// <summary>Stores why the search stopped, and warns if it has no answer.</summary>
    /// <param name="outcome">Why it stopped.</param>
    /// <param name="answered">It has an answer that can be used.</param>
    /// <param name="answer">What it found, or why it found nothing.</param>
    /// <param name="model">The numbers of the answer, as <see cref="Experiment.Choose"/> takes them.</param>
    public void Conclude(SearchOutcome outcome, bool answered, string answer, object? model = null)
    {
        var reason = outcome switch
        {
            SearchOutcome.Precise => $"The answer is precise enough: {answer}.",
            SearchOutcome.TimeSpent => $"Its time is spent: {answer}.",
            SearchOutcome.Accepted => $"The operator ended it: {answer}.",
            SearchOutcome.NoResponse => $"There is no response: {answer}.",
            _ => $"The cell is lost: it has been silent for {SilenceSeconds} s.",
        };
        int? onlyUnit = units.Count == 1 ? units[0] : null;
        rig.Choose($"Stop {rig.StepName} after {Seconds:0.#} s", reason, model, onlyUnit);
        if (!answered)
            rig.Warn(reason);
    }

    private static int? ChooseUnit(Experiment rig, int? asked)
    {
        List<int> known = [.. rig.Units.Select(unit => unit.Id), .. rig.Amplifiers.Select(amplifier => amplifier.Unit)];
        if (asked is { } unit && !known.Contains(unit))
            throw new InputException(rig.Place, $"there is no good unit {unit}");
        if ((asked ?? rig.Target) is { } chosen)
            return chosen;

        if (rig.Fields.Count > 0)
            return rig.Fields.MaxBy(field => field.Value.PeakZ).Key;
        return known.Count > 0 ? known[0] : null;
    }

    private double ActivityIn(Trial trial)
    {
        if (isCharge)
            return trial.Course(CurrentBinSeconds, units[0]).DefaultIfEmpty().PopulationStandardDeviation();

        var spikes = units.Sum(unit => trial.SpikeTimes(unit).Count);
        return spikes / (trial.EndSeconds - trial.StartSeconds);
    }

    private bool AreCellsLost()
    {
        var recentFromSeconds = Seconds - SilenceSeconds;
        var recent = history
            .Where(trial => trial.EndSeconds > recentFromSeconds)
            .Select(trial => trial.Activity)
            .ToList();
        var earlier = history.Where(trial => trial.EndSeconds <= recentFromSeconds).Select(trial => trial.Activity);
        var earlierMean = earlier.DefaultIfEmpty().Average();

        if (isCharge)
            return recent.Count > 0 && recent.Max() < SilentShareOfCurrent * earlierMean;
        return earlierMean >= LowestRateHz && recent.Sum() == 0;
    }
}
