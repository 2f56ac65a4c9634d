using System.Collections.Concurrent;
using Rig.Models.Fields;
using Rig.Recordings.Log;
using Rig.Stimuli.Calibration;

namespace Rig.Operator.Console;

internal sealed partial class Desk
{
    // Records come from threads that must never wait for the desk's lock.
    private readonly ConcurrentQueue<LogRecord> heard = new();
    private readonly List<Alarm> alarms = [];
    private readonly List<Choice> choices = [];
    private int alarmsRaised;
    private long version;

    /// <summary>What does not change while the rig is open.</summary>
    public object Layout =>
        new
        {
            pipeline.Description.Name,
            pipeline.Screen.WidthUm,
            pipeline.Screen.HeightUm,
            pipeline.Screen.Middle,
            Electrodes = pipeline.Source.Layout.ElectrodePositions,
            Amplifiers = pipeline.Description.Amplifier.Count,
            Filters = pipeline.Light.Calibration?.Filters.Select(filter => filter.Name) ?? [],
        };

    /// <summary>Everything that a page shows, but for the signals.</summary>
    public object State()
    {
        var (health, stimuliVersion) = (Health.Read(Raise), Health.Cached(() => lab.StimuliVersion));
        lock (gate)
        {
            TakeInRecords();
            var seconds = (pipeline.Analysis.EpochRefreshes - active?.StartRefreshes) / pipeline.Screen.RefreshHz;
            return new
            {
                Version = ++version,
                Status = active is null ? "idle"
                : stopping ? "stopping"
                : !experiment.IsPaused ? "running"
                : experiment.IsHolding ? "paused"
                : "pausing",
                Saving = active?.Job.Folder is not null,
                Job = active is { Job: var job } ? Describe(job) : null,
                Recording = Path.GetFileName(active?.Job.Folder),
                Step = active is { Job: var running }
                    ? $"{(experiment.StepName == "run" ? running.Order.Name : experiment.StepName)}, {seconds:0} s · {experiment.Status}".TrimEnd(
                        ' ',
                        '·'
                    )
                    : "",
                Progress = seconds / active?.Job.Seconds,
                Steered = experiment.IsSearching,
                Queue = queue.ConvertAll(Describe),
                Centre = experiment.Centre + offset,
                experiment.Target,
                Tap.Channel,
                Units = pipeline.Analysis.Units.Select(unit => new
                {
                    unit.Id,
                    unit.Channel,
                    XUm = Math.Round(unit.XUm),
                    YUm = Math.Round(unit.YUm),
                    unit.Good,
                }),
                Fields = experiment.Fields.Select(field => Outline(field.Key, field.Value)).ToList(),
                experiment.Background,
                experiment.Filters,
                Light = experiment.Light is { } light
                    ? $"R*/s: {string.Join(", ", light.RstarPerS.Select(rate => $"{rate.Key} {LightLevel.Rounded(rate.Value)}"))} · {LightLevel.Rounded(light.MwPerM2)} mW/m²"
                    : "No light calibration, so no R*/s.",
                Labels = labels.ToDictionary(),
                Health = health,
                Alarms = alarms.ToList(),
                Journal = journal.ToList(),
                Choices = choices.ConvertAll(choice => new
                {
                    choice.Unit,
                    choice.What,
                    choice.Reason,
                }),
                Figures = Figures.List(experiment.Target ?? (experiment.Units is [var first, ..] ? first.Id : null)),
                StimuliVersion = stimuliVersion,
            };
        }
    }

    public void Acknowledge(int id)
    {
        lock (gate)
            alarms.RemoveAll(alarm => alarm.Id == id);
    }

    public static object Describe(Job job) =>
        new
        {
            job.Id,
            job.Order.Name,
            Settings = job.Order.Settings ?? new Dictionary<string, string>(),
            job.Order.Record,
        };

    private static object Outline(int unit, ReceptiveField field) =>
        new
        {
            Unit = unit,
            field.Centre,
            MajorUm = field.Shape.SigmaMajorUm,
            MinorUm = field.Shape.SigmaMinorUm,
            field.Shape.AngleDeg,
            On = field.Polarity == Polarity.On,
        };

    /// <summary>Puts a request among the alarms, and takes its acknowledgement as the answer that it has been done.</summary>
    private bool Ask(string request, CancellationToken cancel)
    {
        Alarm asked;
        lock (gate)
            alarms.Add(asked = new Alarm(++alarmsRaised, DateTimeOffset.Now, $"{request} Then acknowledge this."));
        while (!cancel.WaitHandle.WaitOne(50))
        {
            lock (gate)
            {
                if (!alarms.Contains(asked))
                    return true;
            }
        }
        Acknowledge(asked.Id);
        return false;
    }

    private void Raise(string text) => heard.Enqueue(new Note(NoteKind.Alarm, text));

    private void OnLogged(LogRecord record)
    {
        if (record is Note or Choice)
            heard.Enqueue(record);
        else if (record is StepEnded ended && active is { Job: var job })
            job.ResultJson = ended.ResultJson;
    }

    private void TakeInRecords()
    {
        while (heard.TryDequeue(out var record))
        {
            if (record is Choice choice)
                choices.Insert(0, choice);
            else if (
                record is Note { Kind: NoteKind.Alarm } alarm
                && !alarms.Exists(standing => standing.Text == alarm.Text)
                && alarms.Count < EntriesShown
            )
                alarms.Add(new Alarm(++alarmsRaised, DateTimeOffset.Now, alarm.Text));
            else if (record is Note { Kind: not NoteKind.Alarm } note)
                Tell(note.Text);
        }
        choices.RemoveRange(Math.Min(choices.Count, EntriesShown), Math.Max(0, choices.Count - EntriesShown));
    }

    private sealed record Alarm(int Id, DateTimeOffset Time, string Text);
}
