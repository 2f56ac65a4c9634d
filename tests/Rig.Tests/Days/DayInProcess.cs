using Rig.Core.Files;
using Rig.Experiments;
using Rig.Experiments.Days;
using Rig.Experiments.Running;
using Rig.Hosting;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.Days;

/// <summary>A day on a virtual rig in simulated time, as a lab's own program would run it.</summary>
internal sealed class DayInProcess : IDisposable
{
    private readonly OpenRig rig;

    public DayInProcess(string rigPath, string folder, List<string>? alarms = null)
    {
        var file = RigFile.Load(rigPath);
        Day = LiveDay.Open(folder, file.Description.Name, line => alarms?.Add(line));
        var options = new DeviceOptions(Seed: 1, Renderer: RendererKind.Reference);
        rig = OpenRig.Open(file.AsLeftBy(Day), options.AsLeftBy(Day), _ => { }, CancellationToken.None);
        rig.Pipeline.Logged += record =>
        {
            if (record is Note { Kind: NoteKind.Alarm } alarm)
                alarms?.Add(alarm.Text);
        };
        Day.Attach(rig.Pipeline);
    }

    public LiveDay Day { get; }

    public Experiment Now => Day.Experiment;

    /// <summary>Records a run, and calls <paramref name="meanwhile"/> after each of its trials.</summary>
    public Recording Run(Protocol what, Action? meanwhile = null)
    {
        var folder = OutputFile.FirstFree(Path.Combine(Day.Folder, "run"));
        using var run = new Run(rig.Pipeline, seed: 1);
        RunEnded end;
        using (var writer = rig.StartRecording(folder, new Procedure(what, []), seed: 1, Day.Cells.Present.Labels))
        {
            Day.Begin(run, what.Name, writer);
            run.Experiment.TrialTaken += _ => meanwhile?.Invoke();
            end = run.Execute(what, writer);
        }
        Day.End(end);
        Assert.True(end.Outcome == RunOutcome.Finished, end.Reason);
        Assert.True(Day.AwaitDisk(TimeSpan.FromMinutes(1)));
        return Recording.Open(folder);
    }

    public void Dispose()
    {
        rig.Dispose();
        Day.Dispose();
    }
}
