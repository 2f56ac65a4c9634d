using System.Diagnostics;
using Rig.Experiments;
using Rig.Experiments.Analyses;
using Rig.Recordings.Log;
using Rig.Stimuli.Rendering;

namespace Rig.Operator.Console;

/// <summary>Keeps the overview of a run's latest step fresh: a raster and a PSTH, or the mean currents.</summary>
/// <remarks>
/// Old trials read their samples from the disk, so the overview is made on another thread, one at a time. Call
/// <see cref="Refresh"/> often, and never from two threads at once.
/// </remarks>
/// <param name="trials">The run's latest trials.</param>
/// <param name="screen">The display that they were shown on.</param>
/// <param name="show">Gets each overview with its step, on that other thread.</param>
internal sealed class RunOverview(RecentTrials trials, Screen screen, Action<int, List<FigureRecord>> show)
{
    private const double EverySeconds = 0.5;

    private readonly Stopwatch sinceMade = Stopwatch.StartNew();
    private Task making = Task.CompletedTask;
    private Trial? lastTrial;
    private int? lastUnit;

    /// <summary>Has the overview made again even if there is no new trial, as after a rejection.</summary>
    public void MarkOutdated() => lastTrial = null;

    /// <summary>Starts to make the overview again, if the unit has changed or there are new trials.</summary>
    public void Refresh(int unit)
    {
        var isTooSoon = unit == lastUnit && sinceMade.Elapsed.TotalSeconds < EverySeconds;
        if (isTooSoon || !making.IsCompleted)
            return;

        var allTrials = trials.ToList();
        if (allTrials.Count == 0 || (unit == lastUnit && allTrials[^1] == lastTrial))
            return;

        lastUnit = unit;
        lastTrial = allTrials[^1];
        sinceMade.Restart();
        making = OwnThread.Run(() => Make(allTrials, unit));
    }

    private static bool ShowedWholeStimulus(Trial trial) =>
        trial.Epoch.Scene.Layers.Count > 0 && trial.FrameCount >= trial.Epoch.StimulusFrames;

    private void Make(List<Trial> allTrials, int unit)
    {
        var step = allTrials[^1].Epoch.Step;
        var stepTrials = allTrials.FindAll(trial => trial.Epoch.Step == step && ShowedWholeStimulus(trial));
        if (stepTrials.Count == 0)
            return;

        var figures = LiveOverview.Of(stepTrials, unit, screen);
        show(step, [.. figures.Select(figure => figure with { Step = step, Unit = unit })]);
    }
}
