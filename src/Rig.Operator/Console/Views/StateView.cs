using Rig.Core.Rigs;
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

    private const int ShareDecimals = 3;

    private readonly CachedValue<int> stimuliVersion = new(model.Lab.Stimuli.Version);
    private long snapshotCount;

    /// <summary>Describes what does not change while the rig is open: its display, electrodes and filters.</summary>
    public object Layout()
    {
        var pipeline = model.State.Rig.Pipeline;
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
    /// incoming messages, so this is also what makes alarms appear. It never waits for the disk.
    /// </summary>
    public object Snapshot()
    {
        var health = model.State.Rig.Health.Check();
        var stimuli = stimuliVersion.Get();

        lock (model.Gate)
        {
            model.Messages.SortIncoming();
            snapshotCount++;
            return Describe(health, stimuli);
        }
    }

    private object Describe(IReadOnlyList<HealthCheck> health, int? stimuli)
    {
        var active = model.State.Active;
        var rig = model.State.Rig;
        var fault = model.State.Fault;
        var experiment = model.Day.Experiment;
        var cell = model.Cell.Snapshot();
        var shownUnit = cell.Target ?? cell.Units.FirstOrDefault(unit => unit.Good)?.Id;
        var image = shownUnit is { } id ? rig.Pipeline.Analysis.ImageOf(id) : null;
        model.Figures.ShowImage(image, rig.Pipeline.Source.Layout.ElectrodePositions);
        return new
        {
            Version = snapshotCount,
            Status = StatusOf(active),
            Connected = fault is null,
            Fault = fault,
            Reconnecting = model.State.IsReconnecting,
            Saving = active?.Job.Folder is not null,
            Job = active is null ? null : JobViews.Summary(active.Job),
            Recording = active?.Job.RecordingName,
            Step = active is null ? "" : StepText(active),
            Progress = active?.Run is null ? null : ShownSeconds(active) / active.Job.ExpectedSeconds,
            Steered = experiment.IsSearching,
            Queue = model.Queue.Waiting().ConvertAll(JobViews.Summary),
            Cell = CellViews.Summary(cell.Cell),
            cell.Centre,
            cell.Target,
            rig.Trace.Channel,
            Units = cell.Units.Select(DescribeUnit).ToList(),
            Fields = cell.Known.All<ReceptiveField>().Select(pair => DescribeField(pair.Key, pair.Value)).ToList(),
            experiment.Background,
            experiment.Filters,
            Light = LightText(experiment.Light),
            Amplifiers = rig.Pipeline.Analysis.Amplifiers.States.Select(DescribeAmplifier).ToList(),
            Labels = LabelsAndNotes.LabelsOf(cell.Cell),
            Health = health,
            Alarms = model.Messages.Alarms.Unacknowledged(),
            Journal = model.Messages.Journal(),
            Choices = model.Messages.Choices().ConvertAll(DescribeChoice),
            Figures = model.Figures.List(shownUnit),
            StimuliVersion = stimuli ?? 0,
            DayVersion = model.Day.State.Latest?.Number,
        };
    }

    private static string StatusOf(ActiveRun? active)
    {
        if (active is null)
            return "idle";
        if (active.IsStopping)
            return "stopping";
        if (active.Run?.Experiment is not { } experiment)
            return "starting";

        if (!experiment.IsPaused)
            return "running";
        return experiment.IsHolding ? "paused" : "pausing";
    }

    /// <summary>The step, the seconds of stimulus so far, and whatever the protocol says of its progress.</summary>
    private static string StepText(ActiveRun active)
    {
        if (active.Run?.Experiment is not { } experiment)
            return active.Job.Request.Name;

        var name = experiment.StepName == NoStepName ? active.Job.Request.Name : experiment.StepName;
        var text = $"{name}, {ShownSeconds(active):0} s · {experiment.Status}";
        return text.TrimEnd(' ', '·');
    }

    private static double ShownSeconds(ActiveRun active)
    {
        var refreshes = active.Rig.Pipeline.Analysis.EpochRefreshes - active.RefreshesAtStart;
        return refreshes / active.Rig.Pipeline.Screen.RefreshHz;
    }

    private static string LightText(LightLevel? light)
    {
        if (light is null)
            return "No light calibration, so no R*/s.";

        var rates = light.RstarPerS.Select(rate => $"{rate.Key} {LightLevel.Rounded(rate.Value)}");
        return $"R*/s: {string.Join(", ", rates)} · {LightLevel.Rounded(light.MwPerM2)} mW/m²";
    }

    private static object DescribeAmplifier(AmplifierState amplifier) =>
        new
        {
            amplifier.Name,
            amplifier.Mode,
            amplifier.Holding,
            Units = amplifier.Mode?.CommandUnits() ?? "V",
        };

    private static object DescribeUnit(Unit unit) =>
        new
        {
            unit.Id,
            unit.Channel,
            XUm = Math.Round(unit.XUm),
            YUm = Math.Round(unit.YUm),
            unit.Good,
            MissedShare = Rounded(unit.MissedShare),
            Contamination = Rounded(unit.Contamination),
        };

    private static double? Rounded(double? share) => share is { } value ? Math.Round(value, ShareDecimals) : null;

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
