using Rig.Experiments.Days;

namespace Rig.Operator.Console;

/// <summary>Joins the parts that make up the console's side of a day. None of them knows about pages.</summary>
/// <remarks>
/// The parts share one lock, <see cref="Gate"/>, which is never held for the disk or for a device. Stop and the
/// snapshots need only that one. Commands that reach the day take turns in <see cref="PresentCell"/>. The threads that
/// acquire, record and analyse take neither. What they feed (the trace, the health counts and the incoming messages)
/// needs no lock.
/// </remarks>
internal sealed class ConsoleModel : IDisposable
{
    private const string AlarmPrefix = "ALARM: ";

    private readonly Action<string> tell;
    private readonly RunRecorder recorder;

    /// <summary>Opens the day, and the rig as the day left it. Nothing runs until it is asked for.</summary>
    /// <param name="rigName">The name of the rig. A day that another rig recorded is not resumed.</param>
    /// <param name="connect">Opens the rig.</param>
    /// <param name="canReconnect">Whether <paramref name="connect"/> may be called more than once.</param>
    /// <param name="lab">The files that requests may use. Its folder of recordings is the day's.</param>
    /// <param name="tell">Takes lines for the terminal.</param>
    public ConsoleModel(string rigName, ConnectRig connect, bool canReconnect, Lab lab, Action<string> tell)
    {
        this.tell = tell;
        Lab = lab;
        Messages = new OperatorMessages(Gate);
        Day = LiveDay.Open(lab.Recordings.Root, rigName, TellAndShow);
        State = new RunState(ConnectFirst(connect));

        Cell = new PresentCell(Gate, Day, State, Figures, Messages);
        Disk = new DayDisk(Day, State, Messages);
        Cells = new CellCommands(Day, State, Cell, Disk);
        LabelsAndNotes = new LabelsAndNotes(Day, State, Cell, Disk, Messages);
        Steering = new Steering(Day, State, Cell);

        Jobs = new JobFactory(Day, lab, State);
        Queue = new RunQueue(Gate, Day, Messages);
        recorder = new RunRecorder(Day, lab.Recordings, Messages);
        var executor = new RunExecutor(Gate, Day, Cell, Queue, recorder, Messages, Figures);
        Runs = new RunController(Gate, State, Queue, executor, Messages);

        Func<RigConnection>? reopen = canReconnect ? () => Connect(connect) : null;
        Reconnector = new Reconnector(Gate, Day, State, Cell, Disk, Messages, reopen);
    }

    /// <summary>The console's lock. A thread that holds it may take it again, so one part can call another.</summary>
    public Lock Gate { get; } = new();

    /// <summary>The day's cells and all that is known of them.</summary>
    public LiveDay Day { get; }

    /// <summary>The protocols, plans, scripts, presets and past recordings.</summary>
    public Lab Lab { get; }

    /// <summary>The alarms, the journal and a closed loop's choices.</summary>
    public OperatorMessages Messages { get; }

    /// <summary>The figures of the present run, or of the present cell's last.</summary>
    public LiveFigures Figures { get; } = new();

    /// <summary>The rig, whether it works, and which run is under way.</summary>
    public RunState State { get; }

    /// <summary>What pages may show of the present cell.</summary>
    public PresentCell Cell { get; }

    /// <summary>Waits briefly for the day's disk.</summary>
    public DayDisk Disk { get; }

    /// <summary>Starts, goes back to and corrects cells, and undoes changes.</summary>
    public CellCommands Cells { get; }

    /// <summary>Checks requests, and turns them into jobs.</summary>
    public JobFactory Jobs { get; }

    /// <summary>The jobs that are waiting, and the last few that were started.</summary>
    public RunQueue Queue { get; }

    /// <summary>Moves the centre, chooses the target, and pauses a run.</summary>
    public Steering Steering { get; }

    /// <summary>What the operator types about the tissue and the day.</summary>
    public LabelsAndNotes LabelsAndNotes { get; }

    /// <summary>Starts and stops runs.</summary>
    public RunController Runs { get; }

    /// <summary>Opens the rig again after a fault.</summary>
    public Reconnector Reconnector { get; }

    /// <summary>Starts the rig's acquisition, and takes up the queue of a day that was resumed.</summary>
    public void Start()
    {
        State.Rig.Pipeline.Start();
        if (!Day.IsResumed)
            return;

        new Resumption(Day, State.Rig, Messages, tell).Announce();
        Queue.Restore([.. Day.State.Queue.Select(Jobs.Restore)]);
    }

    /// <summary>Stops any run and waits for its recording, closes the rig and the day, and waits for reports.</summary>
    public void Dispose()
    {
        Runs.Dispose();
        using (Day)
        {
            Reconnector.Dispose();
            recorder.WaitForBackgroundWork();
        }
    }

    private RigConnection Connect(ConnectRig connect) => new(connect(Day), Lab.Recordings.Root, Messages);

    private RigConnection ConnectFirst(ConnectRig connect)
    {
        RigConnection? rig = null;
        try
        {
            rig = Connect(connect);
            Day.Attach(rig.Pipeline);
            return rig;
        }
        catch
        {
            using (Day)
                rig?.Dispose();
            throw;
        }
    }

    /// <summary>What the day has to say while it has no rig must reach the page too.</summary>
    private void TellAndShow(string line)
    {
        tell(line);
        if (line.StartsWith(AlarmPrefix, StringComparison.Ordinal))
            Messages.RaiseAlarm(line[AlarmPrefix.Length..]);
    }
}
