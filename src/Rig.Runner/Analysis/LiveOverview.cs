using Rig.Recordings.Log;
using Rig.Stimuli.Rendering;

namespace Rig.Experiments.Analyses;

/// <summary>Draws the responses of a run for someone who watches it, from those of its trials that count.</summary>
public static class LiveOverview
{
    /// <summary>
    /// Gives a unit's <see cref="TrialOverview.Responses"/> for each group. Safe from any thread, and may read the
    /// trials' samples from their recording.
    /// </summary>
    /// <param name="trials">Trials of one step, as <see cref="Experiment.TrialTaken"/> gave them.</param>
    /// <param name="unit">The unit to draw.</param>
    /// <param name="screen">The display that they were shown on.</param>
    /// <returns>No figures if none of the trials counts, or if they cannot be drawn.</returns>
    public static IReadOnlyList<FigureRecord> Of(IEnumerable<Trial> trials, int unit, Screen screen)
    {
        var shown = new TrialSet(
            [.. trials.Select(trial => trial.Settled(unit))],
            [unit],
            screen,
            Knowledge.None,
            Image: _ => throw new InvalidOperationException("The overview needs no images."),
            CancellationToken.None
        );
        return TrialSelection.Analyse(new FunctionAnalysis(DrawResponses), shown).Figures;
    }

    private static Findings DrawResponses(TrialSet set)
    {
        var findings = new Findings();
        foreach (var unit in set.Units)
        {
            foreach (var figure in TrialOverview.Responses(set.Trials, unit))
                findings.Show(unit, () => figure);
        }
        return findings;
    }
}
