using Rig.Experiments;
using Rig.Models.Fields;
using Rig.Recordings.Log;
using Rig.Stimuli.Calibration;

namespace Rig.Operator.Console;

/// <summary>Takes the snapshots of the console's state that pages show, and that most commands answer with.</summary>
/// <remarks>
/// A snapshot is taken under the console's lock and shares nothing that can change, so it can be sent at leisure. The
/// names of its members are the API's keys, in snake case. <c>Web/types.d.ts</c> declares them for the pages.
/// </remarks>
/// <param name="model">What to take snapshots of.</param>
internal sealed class StateView(ConsoleModel model)
{
    // An experiment gives this as the name of its step before its protocol has begun, and after it has ended.
    private const string NoStepName = "run";

    private readonly CachedValue<int> stimuliVersion = new(model.Lab.Stimuli.Version);
    private long snapshotCount;

    /// <summary>Describes what does not change while the rig is open: its display, electrodes and filters.</summary>
    public object Layout()
    {
        var pipeline = model.Pipeline;
        return new
        {
            pipeline.Description.Name,
            pipeline.Screen.WidthUm,
            pipeline.Screen.HeightUm,
            pipeline.Screen.Middle,
            Electrodes = pipeline.Source.Layout.ElectrodePositions,
            Amplifiers = pipeline.Description.Amplifier.Count,
            Filters = pipeline.Light.Calibration?.Filters.Select(filter => filter.Name) ?? [],
            pipeline.Description.Stage.Offscreen,
        };
    }

    /// <summary>
    /// Describes everything that a page shows, except the signals. It first checks the rig's health and sorts the
    /// incoming messages, so this is also what makes alarms appear.
    /// </summary>
    public object Snapshot()
    {
        // These two may wait for the disk, which a stop must never do, so they come before the lock.
        var health = model.Health.Check();
        var stimuli = stimuliVersion.Get();

        lock (model.Gate)
        {
            model.Messages.SortIncoming();
            snapshotCount++;
            return Describe(health, stimuli);
        }
    }

    private object Describe(IReadOnlyList<HealthCheck> health, int stimuli)
    {
        var active = model.State.Active;
        var experiment = model.State.Experiment;
        return new
        {
            Version = snapshotCount,
            Status = StatusOf(active),
            Saving = active?.Job.Folder is not null,
            Job = active is null ? null : JobViews.Summary(active.Job),
            Recording = active?.Job.RecordingName,
            Step = active is null ? "" : StepText(active),
            Progress = active is null ? null : ShownSeconds(active) / active.Job.ExpectedSeconds,
            Steered = experiment.IsSearching,
            Queue = model.Queue.Waiting().ConvertAll(JobViews.Summary),
            model.Steering.Centre,
            experiment.Target,
            model.Trace.Channel,
            Units = model.Pipeline.Analysis.Units.Select(DescribeUnit).ToList(),
            Fields = experiment.Fields.Select(pair => DescribeField(pair.Key, pair.Value)).ToList(),
            experiment.Background,
            experiment.Filters,
            Light = LightText(experiment.Light),
            Labels = model.LabelsAndNotes.Labels(),
            Health = health,
            Alarms = model.Messages.Alarms.Unacknowledged(),
            Journal = model.Messages.Journal(),
            Choices = model.Messages.Choices().ConvertAll(DescribeChoice),
            Figures = model.Figures.List(UnitForFigures(experiment)),
            StimuliVersion = stimuli,
        };
    }

    private static string StatusOf(ActiveRun? active)
    {
        if (active is null)
            return "idle";
        if (active.IsStopping)
            return "stopping";

        var experiment = active.Run.Experiment;
        if (!experiment.IsPaused)
            return "running";
        return experiment.IsHolding ? "paused" : "pausing";
    }

    /// <summary>The step, the seconds of stimulus so far, and whatever the protocol says of its progress.</summary>
    private string StepText(ActiveRun active)
    {
        var experiment = active.Run.Experiment;
        var name = experiment.StepName == NoStepName ? active.Job.Request.Name : experiment.StepName;
        var text = $"{name}, {ShownSeconds(active):0} s · {experiment.Status}";
        return text.TrimEnd(' ', '·');
    }

    private double ShownSeconds(ActiveRun active)
    {
        var refreshes = model.Pipeline.Analysis.EpochRefreshes - active.RefreshesAtStart;
        return refreshes / model.Pipeline.Screen.RefreshHz;
    }

    private static string LightText(LightLevel? light)
    {
        if (light is null)
            return "No light calibration, so no R*/s.";

        var rates = light.RstarPerS.Select(rate => $"{rate.Key} {LightLevel.Rounded(rate.Value)}");
        return $"R*/s: {string.Join(", ", rates)} · {LightLevel.Rounded(light.MwPerM2)} mW/m²";
    }

    /// <summary>The target, or else the first good unit.</summary>
    private static int? UnitForFigures(Experiment experiment)
    {
        if (experiment.Target is { } target)
            return target;

        var goodUnits = experiment.Units;
        return goodUnits.Count > 0 ? goodUnits[0].Id : null;
    }

    private static object DescribeUnit(Unit unit) =>
        new
        {
            unit.Id,
            unit.Channel,
            XUm = Math.Round(unit.XUm),
            YUm = Math.Round(unit.YUm),
            unit.Good,
        };

    private static object DescribeField(int unit, ReceptiveField field) =>
        new
        {
            Unit = unit,
            field.Centre,
            MajorUm = field.Shape.SigmaMajorUm,
            MinorUm = field.Shape.SigmaMinorUm,
            field.Shape.AngleDeg,
            On = field.Polarity == Polarity.On,
        };

    private static object DescribeChoice(Choice choice) =>
        new
        {
            choice.Unit,
            choice.What,
            choice.Reason,
        };
}
