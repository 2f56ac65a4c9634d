using Rig.Core;
using Rig.Experiments.Live;
using Rig.Experiments.Running;
using Rig.Recordings;
using Rig.Recordings.Days;
using Rig.Recordings.Log;

namespace Rig.Experiments.Days;

/// <summary>
/// A day while it is being recorded: it gives each run what is known of its cell, and keeps what it finds.
/// </summary>
/// <remarks>
/// <para>
/// Open the day, open the rig with the light and the amplifier modes in its <see cref="State"/>, and
/// <see cref="Attach"/> it. Then put <see cref="Begin"/> before each run and <see cref="End"/> after it. A rig that has
/// failed is closed, opened again and attached again.
/// </para>
/// <para>
/// The journal is the only way from one cell to another, and from one process to the next. So going back to a cell,
/// undoing a change, reconnecting and restarting are all the same step: load the present cell from the journal. One
/// lock guards the day. The threads that acquire, record and analyse never take it, and it is never held for the disk
/// during a run.
/// </para>
/// </remarks>
public sealed class LiveDay : IDisposable
{
    /// <summary>Moves of the centre that follow each other this closely are undone together.</summary>
    private static readonly TimeSpan SameActionWithin = TimeSpan.FromSeconds(5);

    private readonly DayJournal journal;
    private readonly CellKeeper keeper;
    private readonly RigWatch rigWatch;
    private readonly Action<string> tell;
    private volatile Pipeline? pipeline;
    private volatile Experiment? experiment;
    private volatile RunInDay? active;
    private UnitKeeper? units;

    private LiveDay(DayJournal journal, Action<string> tell)
    {
        this.journal = journal;
        this.tell = tell;
        keeper = new CellKeeper(journal, RaiseAlarm);
        rigWatch = new RigWatch(journal, recordedRun: () => active?.Name);
        Cells = new DayCells(this, journal);
        Notes = new DayNotes(this, journal);
        journal.Failed += RaiseAlarm;
    }

    /// <summary>The day's folder, in which each run's recording must be made.</summary>
    public string Folder => journal.Files.Folder;

    /// <summary>The day as it stands. It needs no lock, and never waits.</summary>
    public DayState State => journal.State;

    /// <summary>Whether the day was taken up where an earlier process left it.</summary>
    public bool IsResumed { get; private set; }

    /// <summary>Starts, labels and goes back to cells, and undoes what was found about them.</summary>
    public DayCells Cells { get; }

    /// <summary>Takes notes and annotations.</summary>
    public DayNotes Notes { get; }

    /// <summary>
    /// The running experiment, or else the one that the next run continues from. It has the present cell's centre,
    /// target and fits. After changing its centre or target, call <see cref="Keep"/>.
    /// </summary>
    public Experiment Experiment => experiment ?? throw new InvalidOperationException("No rig is attached to the day.");

    /// <summary>
    /// The run under way has been labelled as another cell's. It goes on with what it has of the cell that it began on.
    /// </summary>
    public bool IsRunMoved => active?.WasMoved ?? false;

    internal Lock Gate { get; } = new();

    internal RunInDay? Active => active;

    /// <summary>
    /// Opens the day in a folder, which need not exist. It goes on with the last cell, unless another rig recorded
    /// that, or more than <see cref="DayState.LongestBreak"/> has passed, or the journal is damaged.
    /// </summary>
    /// <param name="folder">The day's folder.</param>
    /// <param name="rigName">The name of the rig that will be attached.</param>
    /// <param name="tell">Takes lines for the operator while no rig is attached. Later ones become its alarms.</param>
    /// <exception cref="InputException">The folder is a recording, or its journal has a newer format.</exception>
    /// <exception cref="DeviceException">Another process has the day open.</exception>
    public static LiveDay Open(string folder, string rigName, Action<string> tell)
    {
        var day = new LiveDay(DayJournal.Open(folder), tell);
        day.ResumeOrBegin(rigName);
        return day;
    }

    /// <summary>Gives a rig that has just been opened the present cell's units, in place of any earlier rig.</summary>
    public void Attach(Pipeline opened)
    {
        lock (Gate)
        {
            RequireIdle("A rig can be attached");
            Detach();
            journal.RequireOnDisk();

            // An experiment can only be had from a run. This one is never executed.
            using var placeholder = new Run(opened, seed: 0);
            experiment = placeholder.Experiment;
            pipeline = opened;
            units = new UnitKeeper(journal, opened);
            opened.Logged += Receive;
            EnterPresentOrNewCell(isFirst: true);
        }
    }

    /// <summary>Puts a run under the present cell, and hands it that cell's centre, target, fits and group.</summary>
    /// <param name="run">A run on the attached rig, which has not been executed yet.</param>
    /// <param name="what">The name of its plan, script or protocol.</param>
    /// <param name="writer">Its recording, directly inside <see cref="Folder"/>; null if it is only shown.</param>
    /// <param name="recordedLabels">The labels in its metadata, if the cell's may have changed since.</param>
    public void Begin(Run run, string what, RecordingWriter? writer, Specimen? recordedLabels = null)
    {
        lock (Gate)
        {
            RequireIdle("A run can begin");
            Keep("the operator");
            keeper.EndChange();

            run.Experiment.ContinueFrom(Experiment);
            run.Experiment.Handover.MoveToNewCell = Cells.NewWithinRun;
            run.Experiment.Handover.RequireJournalled = journal.RequireOnDisk;
            run.Experiment.TrialTaken += _ => Save(isInterim: true);
            experiment = run.Experiment;

            var cell = Cells.Present;
            active = new RunInDay(what, pipeline!, writer, State.NextChange);
            if (active.Name is not { } name)
                return;
            journal.Add(new RunAssigned(name, cell.Number, HasUnitsOfCell: true));
            Notes.HandOver(cell.WaitingNotes, name);
            foreach (var (subject, text) in cell.Labels.BySubject().Except((recordedLabels ?? cell.Labels).BySubject()))
                Notes.AddTo(name, Annotations.Make(subject, text));
        }
    }

    /// <summary>Keeps what the run found, however it ended. Call it once its recording is closed.</summary>
    public void End(RunEnded end)
    {
        lock (Gate)
        {
            if (active is not { } ended)
                return;

            KeepMoveOfHungStep();
            Save(isInterim: false);
            keeper.EndChange();
            active = null;

            JournalEnd(ended, end);
            if (ended.WasMoved)
                EnterPresentOrNewCell(isFirst: false);
        }
    }

    /// <summary>Journals a change that the operator has made to the centre or the target of the experiment.</summary>
    /// <param name="action">A few words on what was done, such as "moved the centre".</param>
    public void Keep(string action)
    {
        lock (Gate)
        {
            if (active is not null)
            {
                // The next trial may be minutes away, and a crash before it must not lose the change.
                Save(isInterim: true);
                return;
            }

            var isRecent = DateTimeOffset.Now - State.Latest!.Time < SameActionWithin;
            if (keeper.OpenSource != action || !isRecent)
                keeper.EndChange();
            keeper.Save(Experiment, new ChangeOrigin(action), isInterim: false);
        }
    }

    /// <summary>Journals the runs that are waiting in a console's queue. This takes no lock.</summary>
    public void KeepQueue(IReadOnlyList<QueuedRun> runs) => journal.Add(new QueueChanged(runs));

    /// <summary>Adds a fault that the rig itself did not log to the day's timeline. This takes no lock.</summary>
    public void KeepFault(string text) => journal.Add(new DayEvent(Cells.Present.Number, DayEventKind.Fault, text));

    /// <summary>
    /// Waits until all that the day has been told is on the disk, and says whether it got there in time.
    /// </summary>
    public bool AwaitDisk(TimeSpan patience) => journal.AwaitDisk(patience);

    /// <summary>Keeps the rig's latest units, writes what is left, and lets other processes have the day.</summary>
    public void Dispose()
    {
        lock (Gate)
            Detach();
        journal.Dispose();
    }

    /// <exception cref="InvalidOperationException">A run is under way.</exception>
    internal void RequireIdle(string action)
    {
        if (active is { } run)
            throw new InvalidOperationException($"{action} only between runs, and {run.What} is running.");
    }

    /// <summary>
    /// Makes a cell the present one. If its units cannot be used, this throws and the last one stays.
    /// </summary>
    internal void Enter(int cell)
    {
        if (State.Cells[cell].IsUsed && active is null)
            journal.RequireOnDisk();

        units?.Enter(State.Cells[cell], isFirst: false);
        journal.Add(new CellEntered(cell));
        if (experiment is not null)
            keeper.Load(experiment);
    }

    /// <summary>Makes a cell the present one, but lets the run under way end with what it has of the last.</summary>
    internal void EnterAfterRun(int cell)
    {
        active!.WasMoved = true;
        units!.Leave();
        journal.Add(new CellEntered(cell));
    }

    /// <summary>Has the experiment take the present cell's centre, target and fits from the journal again.</summary>
    /// <remarks>Wait for the disk before journalling the change, so that a fault cannot leave it half made.</remarks>
    internal void Reload()
    {
        if (experiment is not null)
            keeper.Load(experiment);
    }

    /// <summary>
    /// Puts the trials from the next epoch on in a group, or all those of a run that has had none yet.
    /// </summary>
    internal void FollowGroup(string group, bool isWholeRun = false)
    {
        experiment?.Group = group;
        if (active is not { } run)
            return;

        var subject = isWholeRun ? "group" : $"group from {pipeline!.Analysis.NextEpoch}";
        run.Annotate(Annotations.Make(subject, group));
    }

    private void ResumeOrBegin(string rigName)
    {
        var isRecent = DateTimeOffset.Now - State.Latest?.Time < DayState.LongestBreak;
        IsResumed = isRecent && State.Rig == rigName && State.Cell is not null && journal.Damage is null;
        if (IsResumed)
            return;

        if (journal.Damage is { } damage)
            tell($"ALARM: {damage} So Rig starts on a new cell, with the rig file's light and amplifier modes.");
        journal.Add(new DayBegan(DayBegan.CurrentVersion, rigName));

        var cell = State.NextCell;
        journal.Add(new CellLabelled(cell, new Specimen()));
        journal.Add(new CellEntered(cell));
    }

    /// <summary>Units that are learnt again get other ids, to which the placement's fits must not be applied.</summary>
    private void EnterPresentOrNewCell(bool isFirst)
    {
        try
        {
            units!.Enter(Cells.Present, isFirst);
        }
        catch (Exception error) when (error is InputException or IOException)
        {
            var cell = Cells.AddAfterPresent();
            units!.Enter(State.Cells[cell], isFirst);
            journal.Add(new CellEntered(cell));
            RaiseAlarm($"The placement's units cannot be taken up, so this is a new placement. {error.Message}");
        }
        keeper.Load(Experiment);
    }

    private void Detach()
    {
        pipeline?.Logged -= Receive;
        units?.Dispose();
        pipeline = null;
        units = null;
    }

    private void Receive(LogRecord record)
    {
        rigWatch.Receive(record);

        // Only the threads of a run log these, and never under the analysis's lock.
        if (record is not (StepStarted or StepEnded or FitRecord or RunEnded))
            return;

        lock (Gate)
        {
            if (active is { } run)
                Follow(run, record);
        }
    }

    private void Follow(RunInDay run, LogRecord record)
    {
        if (record is FitRecord fit)
        {
            run.KeepIfSealTest(fit);
            return;
        }

        Save(isInterim: false);
        keeper.EndChange();
        run.Source = (record as StepStarted)?.Protocol ?? run.What;
        run.HasEnded |= record is RunEnded;
    }

    private void Save(bool isInterim)
    {
        lock (Gate)
        {
            if (active is not { } run)
                return;

            keeper.SaveLight(Experiment);
            if (!run.WasMoved)
                keeper.Save(Experiment, run.Origin, isInterim);
        }
    }

    /// <summary>A step that hangs never ends, and would leave the stage shifting later stimuli.</summary>
    private void KeepMoveOfHungStep()
    {
        var movedCentre = Experiment.MovedCentre;
        if (movedCentre == Experiment.Centre)
            return;
        Experiment.MoveCentre(Experiment.Centre);
        Experiment.Centre = movedCentre;
    }

    private void JournalEnd(RunInDay run, RunEnded end)
    {
        var cell = Cells.Present.Number;
        if (end.Outcome == RunOutcome.Failed)
            journal.Add(
                new DayEvent(cell, DayEventKind.Fault, RunEvents.FailureText(run.What, end)) { Run = run.Name }
            );

        if (run.Name is { } name)
        {
            foreach (var annotation in run.Held)
                journal.Annotate(name, annotation);
            return;
        }

        // Seal tests are often only watched, and the timeline needs them all the same.
        foreach (var sealTest in run.SealTests)
            journal.Add(new DayEvent(cell, DayEventKind.SealTest, sealTest.Reason));
    }

    private void RaiseAlarm(string text)
    {
        if (pipeline is { } attached)
            attached.Log(new Note(NoteKind.Alarm, text));
        else
            tell($"ALARM: {text}");
    }
}
