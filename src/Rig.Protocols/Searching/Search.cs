using Rig.Core;
using Rig.Experiments.Analyses;
using Rig.Experiments.Protocols;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Searches;

/// <summary>
/// What every search shares: it counts the time, watches that the cells are alive, and says why it stopped.
/// </summary>
/// <remarks>
/// A search does its work within <see cref="Attempt"/>. It shows each stimulus through <see cref="Show"/>, asks
/// <see cref="Outcome"/> whether to go on, and ends with <see cref="Report(IAnalysis)"/> and
/// <see cref="Conclude"/>. A spoilt trial is shown again. If the trials that it has steered by stop counting, because
/// the operator has rejected one, started a group or moved the centre, the attempt is broken off and made afresh.
/// </remarks>
/// <param name="rig">The running experiment.</param>
/// <param name="budgetSeconds">The most stimulus time that the search may take.</param>
/// <param name="units">The cells are lost when all of these fall silent.</param>
internal sealed class Search(Experiment rig, double budgetSeconds, params IReadOnlyList<int> units)
{
    private const TrialFaults ChannelFaults = TrialFaults.DeadChannel | TrialFaults.Saturated;
    private const TrialFaults OperatorsFaults = TrialFaults.Rejected | TrialFaults.Moved | TrialFaults.GroupChanged;

    /// <summary>Keeps rounding from denying a last trial that fits exactly.</summary>
    private const double BudgetToleranceSeconds = 1e-6;

    private readonly SearchTrials trials = new(units);
    private readonly Acceptance acceptance = rig.BeginSearch();
    private CellWatch cells = new(rig.Screen.FrameHz, units);
    private double budgetStartSeconds;
    private int faultsInARow;

    /// <summary>What is wrong with the cells' channels, once that has made the search impossible.</summary>
    private TrialFaults channelFailure;

    /// <summary>The stimulus time so far, with the background between stimuli.</summary>
    public double Seconds { get; private set; }

    /// <summary>The trials that this attempt may steer by, in order.</summary>
    public List<Trial> Trials => trials.Counted;

    /// <summary>Every trial of every attempt, for an analysis to choose from.</summary>
    public IReadOnlyList<Trial> Shown => trials.Shown;

    /// <summary>What to add to a position in this attempt's scenes, to get the position on the retina.</summary>
    public PointUm MovedBy => trials.MovedBy;

    /// <summary>The cells' channels have failed, so nothing more may be shown.</summary>
    public bool HasNoChannel => channelFailure != TrialFaults.None;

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

    /// <summary>Does the search's work, and again from its beginning whenever its trials stop counting.</summary>
    public async Task<T> Attempt<T>(Func<Task<T>> work)
    {
        while (true)
        {
            try
            {
                return await work();
            }
            catch (StartAgainException)
            {
                cells = new CellWatch(rig.Screen.FrameHz, units);
            }
        }
    }

    /// <summary>Shows a stimulus, and again if it was spoilt, so that the trial it gives can be steered by.</summary>
    public async Task<Trial> Show(Stimulus stimulus)
    {
        while (true)
        {
            var trial = await rig.PresentEach([stimulus]).SingleAsync();
            if (Count(trial))
                return trial;
        }
    }

    /// <summary>Counts a trial that was shown in some other way, and says whether it can be steered by.</summary>
    /// <exception cref="DeviceException">Ten trials in a row had lost samples or faulty frames.</exception>
    public bool Count(Trial trial)
    {
        Seconds += trial.Epoch.Scene.Frames / rig.Screen.FrameHz;
        var faults = trials.FaultsOf(trial);
        var change = faults == TrialFaults.None ? trials.ChangeAt(trial) : TrialFaults.None;
        trials.Add(trial, faults | change);
        if (change != TrialFaults.None)
            throw StartAgain(change);
        if (faults != TrialFaults.None)
        {
            NoteSpoilt(faults);
            return false;
        }

        faultsInARow = 0;
        cells.Add(trial);
        return true;
    }

    /// <summary>Why the search should stop now; null while it should go on.</summary>
    /// <param name="precise">Its answer is precise enough.</param>
    /// <param name="nextSeconds">The length of what would come next, which must fit in the time.</param>
    /// <param name="silent">It has seen enough to say that the cell does not respond.</param>
    public SearchOutcome? Outcome(bool precise, double nextSeconds, bool silent = false)
    {
        var lateFaults = trials.LateFaults();
        if (lateFaults != TrialFaults.None)
            throw StartAgain(lateFaults);

        if (HasNoChannel || cells.AreLost)
            return SearchOutcome.CellLost;
        if (precise)
            return SearchOutcome.Precise;
        if (silent)
            return SearchOutcome.NoResponse;
        if (acceptance.IsAccepted)
            return SearchOutcome.Accepted;
        if (Seconds - budgetStartSeconds + nextSeconds > budgetSeconds + BudgetToleranceSeconds)
            return SearchOutcome.TimeSpent;
        return null;
    }

    /// <summary>Reports what the search made of its trials, with how many were left out and why.</summary>
    public void Report(Findings findings)
    {
        trials.NoteIn(findings);
        rig.Report(findings);
    }

    /// <summary>Reports the search's analysis of all that it has shown, which <c>rig fit</c> can do again.</summary>
    public async Task Report(IAnalysis analysis)
    {
        if (Shown.Count > 0)
            rig.Report(await rig.Analyse(analysis, Shown, units));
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
            _ when HasNoChannel => $"The cell is lost: its trials were left out {channelFailure.Why()}.",
            _ => $"The cell is lost: it has been silent for {CellWatch.SilenceSeconds} s.",
        };
        int? onlyUnit = units.Count == 1 ? units[0] : null;
        rig.Choose($"Stop {rig.StepName} after {Seconds:0.#} s", reason, model, onlyUnit);
        if (!answered)
            rig.Warn(reason);
    }

    private static int? ChooseUnit(Experiment rig, int? asked)
    {
        List<int> known = [.. rig.Units.Select(unit => unit.Id), .. rig.Amplifiers.Select(amplifier => amplifier.Unit)];
        if (asked is { } unit && !known.Contains(rig.UnitAfterMerging(unit)))
            throw new InputException(rig.Place, $"there is no good unit {unit}");
        if ((asked ?? rig.Target) is { } chosen)
            return rig.UnitAfterMerging(chosen);

        if (rig.Fields.Count > 0)
            return rig.Fields.MaxBy(field => field.Value.PeakZ).Key;
        return known.Count > 0 ? known[0] : null;
    }

    private void NoteSpoilt(TrialFaults faults)
    {
        // The operator may go on moving the centre for as long as it takes.
        if ((faults & OperatorsFaults) == TrialFaults.None)
            faultsInARow++;

        var hasTriedEnough = faultsInARow >= LostSamples.MostTries;
        if (faults.HasFlag(TrialFaults.DeadChannel) || (hasTriedEnough && faults.HasFlag(TrialFaults.Saturated)))
        {
            channelFailure = faults & ChannelFaults;
            throw StartAgain(channelFailure);
        }
        if (hasTriedEnough)
        {
            var cause = faults.HasFlag(TrialFaults.LostSamples) ? "Samples were lost" : "Frames were late or skipped";
            throw LostSamples.GiveUp(rig, cause);
        }
        rig.Warn($"Some trials were left out {faults.Why()}, and others were shown in their place.");
    }

    /// <summary>Gives up the trials so far, and makes the exception that ends the attempt.</summary>
    private StartAgainException StartAgain(TrialFaults cause)
    {
        if (Trials.Count > 0 && !HasNoChannel)
            rig.Choose($"Start {rig.StepName} again", $"Its {Trials.Count} trials so far are left out {cause.Why()}.");
        trials.GiveUp(cause);

        // Only the operator can win it more time, so that a faulty rig cannot keep it going for ever.
        if ((cause & OperatorsFaults) != TrialFaults.None)
            budgetStartSeconds = Seconds;
        return new StartAgainException();
    }
}
