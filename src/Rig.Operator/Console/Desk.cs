using Rig.Core;
using Rig.Experiments;
using Rig.Experiments.Live;
using Rig.Experiments.Running;
using Rig.Experiments.Scripts;
using Rig.Operator.Reports;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Operator.Console;

/// <summary>Starts a recording of a protocol in a folder. The path is that of its plan, if it has one.</summary>
public delegate RecordingWriter StartRecording(
    string folder,
    Protocol what,
    string? planPath,
    long seed,
    Specimen specimen
);

/// <summary>One run, from when it is asked for until it is forgotten.</summary>
internal sealed class Job(int id, Order order, Protocol protocol, string? planPath, double? seconds)
{
    public int Id => id;

    public Order Order => order;

    public Protocol Protocol => protocol;

    public string? PlanPath => planPath;

    /// <summary>Null if it depends on the cell.</summary>
    public double? Seconds => seconds;

    public string? Folder { get; set; }

    public List<Trial> Trials { get; } = [];

    public string? ResultJson { get; set; }

    public TaskCompletionSource<RunEnded> Ended { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
}

/// <summary>
/// The operator's side of an open rig: what runs, what waits, and what carries over from one run to the next. Every change is
/// made under one lock, and pages only ever see <see cref="State"/>, so none can disagree with the rig.
/// </summary>
internal sealed partial class Desk : IDisposable
{
    private const int LongestQueue = 100;
    private const int JobsRemembered = 20;

    private readonly Lock gate = new();
    private readonly Pipeline pipeline;
    private readonly Lab lab;
    private readonly StartRecording startRecording;
    private readonly List<Job> queue = [];
    private readonly List<Job> past = [];
    private (Job Job, Run Run, long StartRefreshes)? active;

    /// <summary>The running experiment or the last one; it holds the centre, target, fields and light.</summary>
    private Experiment experiment;
    private Task reporting = Task.CompletedTask;
    private bool stopping;
    private int stops;
    private int jobs;

    public Desk(Pipeline pipeline, Lab lab, StartRecording startRecording)
    {
        (this.pipeline, this.lab, this.startRecording) = (pipeline, lab, startRecording);
        using (var first = new Run(pipeline, seed: 0))
            experiment = first.Experiment;
        (Tap, Health) = (new LiveTap(pipeline), new HealthWatch(pipeline, lab.Recordings));
        pipeline.Logged += OnLogged;
        pipeline.Analysis.Amplifiers.AskOperator = Ask;
    }

    public LiveTap Tap { get; }

    public FigureShelf Figures { get; } = new();

    private HealthWatch Health { get; }

    /// <summary>Runs an order at once, and the queue after it.</summary>
    public Job Start(Order order, CancellationToken cancel)
    {
        int stopsBefore;
        lock (gate)
            (stopsBefore, _) = (stops, RequireIdle());
        var job = Prepare(order, cancel);
        lock (gate)
        {
            // Checking takes a while, and a stop pressed meanwhile must still win.
            if (stops != stopsBefore)
                throw new RequestRefused(409, "Stop was pressed before it started.");
            RequireIdle();
            Begin(job, goOn: order.Record);
        }
        return job;
    }

    public Job Enqueue(Order order, CancellationToken cancel)
    {
        var job = Prepare(order, cancel);
        lock (gate)
            queue.Add(
                queue.Count < LongestQueue
                    ? job
                    : throw new RequestRefused(409, $"The queue is limited to {LongestQueue} runs.")
            );
        return job;
    }

    public void StartQueue()
    {
        lock (gate)
        {
            RequireIdle();
            BeginNext();
        }
    }

    /// <param name="to">Its new place, from 0; null takes it out.</param>
    public void Move(int id, int? to)
    {
        lock (gate)
        {
            var job = queue.Find(waiting => waiting.Id == id)
                ?? throw new RequestRefused(404, "That run is no longer in the queue.");
            queue.Remove(job);
            if (to is { } place)
                queue.Insert(Math.Clamp(place, 0, queue.Count), job);
            else
                job.Ended.SetResult(new RunEnded(RunOutcome.Stopped, "It was taken out of the queue."));
        }
    }

    /// <summary>Brings the background at once. The queue waits.</summary>
    public void Stop()
    {
        Run? run;
        lock (gate)
            (run, stopping, stops) = (active?.Run, active is not null, stops + 1);
        run?.Stop();
    }

    public void Pause(bool paused)
    {
        lock (gate)
            (active?.Run ?? throw new RequestRefused(409, "Nothing is running.")).Experiment.IsPaused = paused;
    }

    public Job Find(int id)
    {
        lock (gate)
            return queue.Concat(past).FirstOrDefault(job => job.Id == id)
                ?? throw new RequestRefused(404, $"There is no run {id} among the last {JobsRemembered}.");
    }

    public void Dispose()
    {
        Job? job;
        lock (gate)
        {
            queue.Clear();
            job = active?.Job;
        }
        Stop();
        job?.Ended.Task.Wait();
        reporting.Wait();
    }

    private bool RequireIdle() =>
        pipeline.Failure is { } failure
            ? throw new RequestRefused(409, $"{failure.Message} Start the console again once that is mended.")
        : active is { Job.Order.Name: var name }
            ? throw new RequestRefused(409, $"{name} is running. Stop it, or add to the queue.")
        : true;

    private Job Prepare(Order order, CancellationToken cancel)
    {
        var (protocol, plan) = lab.Load(order);
        // As on the command line, a script runs only once.
        var preview = protocol is Script ? null : Rehearse(protocol, _ => !cancel.IsCancellationRequested);
        cancel.ThrowIfCancellationRequested();
        return new Job(
            Interlocked.Increment(ref jobs),
            order,
            protocol,
            plan,
            preview is { IsClosedLoop: false } ? preview.Seconds : null
        );
    }

    private void BeginNext()
    {
        if (queue is not [var job, ..])
            return;
        Begin(job, goOn: true);
        queue.Remove(job);
    }

    private void Begin(Job job, bool goOn)
    {
        if (job.Order.Record)
            DiskSpace.Require(lab.Recordings, pipeline.Source.Layout, job.Seconds);
        var seed = Random.Shared.Next();
        var writer = job.Order.Record
            ? startRecording(
                job.Folder = lab.NewRecordingFolder(labels["cell"], job.Protocol.Name),
                job.Protocol,
                job.PlanPath,
                seed,
                Specimen
            )
            : null;
        var run = new Run(pipeline, seed);
        run.Experiment.ContinueFrom(experiment);
        (experiment, active, stopping) = (run.Experiment, (job, run, pipeline.Analysis.EpochRefreshes), false);
        past.Add(job);
        past.RemoveRange(0, Math.Max(0, past.Count - JobsRemembered));
        choices.Clear();
        Figures.Follow(experiment, job);
        OpenRecords(job, writer);
        new Thread(() => Perform(job, run, writer, goOn)) { Name = "run", IsBackground = true }.Start();
    }

    private void Perform(Job job, Run run, RecordingWriter? writer, bool goOn)
    {
        RunEnded end;
        using (run)
            end = run.Execute(job.Protocol, writer);
        lock (gate)
        {
            try
            {
                CloseRecords(job, end);
                TakeOverOffset();
                active = null;
                if (goOn && !stopping && end.Outcome == RunOutcome.Finished)
                    BeginNext();
            }
            catch (Exception error) when (error is IOException or InputException or DeviceException)
            {
                active = null;
                Raise(error.Message);
            }
            if (job.Folder is { } folder)
                reporting = reporting.ContinueWith(_ => WriteReport(folder), TaskScheduler.Default);
        }
        job.Ended.SetResult(end);
    }

    private void WriteReport(string folder)
    {
        try
        {
            var recording = Recording.Open(folder);
            Core.Files.OutputFile.WriteText(recording.Files.Report, Report.Of(recording));
        }
        catch (Exception error) when (error is IOException or InputException)
        {
            Raise($"The report could not be written: {error.Message}");
        }
    }
}
