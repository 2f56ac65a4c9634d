using Rig.Experiments.Live;

namespace Rig.Operator.Console;

/// <summary>Joins the parts that make up the console's side of an open rig. None of them knows about pages.</summary>
/// <remarks>
/// The parts share one lock, <see cref="Gate"/>, and every command makes its changes under it. A snapshot that is taken
/// under the same lock therefore never shows half of a change. The threads that acquire, record and analyse never take
/// it. What they feed (the trace, the health counts and the incoming messages) needs no lock.
/// </remarks>
internal sealed class ConsoleModel : IDisposable
{
    /// <summary>Builds the parts, and has them listen to the rig. Nothing runs until it is asked for.</summary>
    public ConsoleModel(Pipeline pipeline, Lab lab, StartRecording startRecording)
    {
        Pipeline = pipeline;
        Lab = lab;

        Messages = new OperatorMessages(Gate);
        Health = new HealthMonitor(pipeline, lab.Recordings.Root, Messages.RaiseAlarm);
        Trace = new LiveTrace(pipeline);
        Picture = new LivePicture(pipeline);

        State = new RunState(pipeline);
        Jobs = new JobFactory(pipeline, lab, State);
        Queue = new RunQueue(Gate);
        Steering = new Steering(Gate, pipeline, State, Trace);
        LabelsAndNotes = new LabelsAndNotes(Gate, pipeline.Analysis, Messages);
        var layout = pipeline.Source.Layout;
        var recorder = new RunRecorder(startRecording, lab.Recordings, layout, LabelsAndNotes, Messages);
        Runs = new RunController(Gate, pipeline, State, Queue, recorder, Steering, Messages, Figures);

        pipeline.Logged += Messages.Receive;
        pipeline.Logged += Runs.KeepResult;
        pipeline.Analysis.Amplifiers.AskOperator = Messages.Alarms.AskOperator;
    }

    /// <summary>The console's lock. A thread that holds it may take it again, so one part can call another.</summary>
    public Lock Gate { get; } = new();

    /// <summary>The open rig, which the console uses but does not own.</summary>
    public Pipeline Pipeline { get; }

    /// <summary>The protocols, plans, scripts, presets and past recordings.</summary>
    public Lab Lab { get; }

    /// <summary>The alarms, the journal and a closed loop's choices.</summary>
    public OperatorMessages Messages { get; }

    /// <summary>The checks of the frames, the photodiode, the analysis and the disk.</summary>
    public HealthMonitor Health { get; }

    /// <summary>The latest samples of one channel.</summary>
    public LiveTrace Trace { get; }

    /// <summary>The frame that the stage is showing.</summary>
    public LivePicture Picture { get; }

    /// <summary>The figures of the present run, or of the last.</summary>
    public LiveFigures Figures { get; } = new();

    /// <summary>Which run is under way, and what carries over to the next.</summary>
    public RunState State { get; }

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

    /// <summary>Stops any run, and waits for its recording and its report.</summary>
    public void Dispose() => Runs.Dispose();
}
