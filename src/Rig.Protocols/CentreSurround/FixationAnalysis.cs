using Rig.Experiments.Protocols;
using Rig.Stimuli.Scenes;

namespace Rig.Experiments.Analyses;

/// <summary>Analyses the responses to a <see cref="FixationMovie"/>, one fixation at a time.</summary>
/// <remarks>
/// Saccades are found from the speed at which the image moves in the stored scene, so the eye trace's file is not
/// needed. A fixation's window runs from the start of the saccade that leads to it until the start of the next. The
/// responses in these windows are compared between movie and disc, and between the regions.
/// </remarks>
internal static class FixationAnalysis
{
    private const string PartName = "fixation";

    // This is 10°/s, since a pixel of the DOVES eye traces is one arcminute.
    private const double SaccadePxPerSecond = 600;

    // Fast movements that are closer together than this count as one saccade.
    private const double ShortestFixationSeconds = 0.08;

    /// <summary>Fits the nonlinearity index if the disc was shown, and additivity if both regions were.</summary>
    public static Findings Analyse(TrialSet set)
    {
        var findings = new Findings();
        var trials = set.Whole();
        var layers = trials.SelectMany(trial => trial.Epoch.Scene.Layers);
        var movie = layers.Select(layer => layer.Pattern).OfType<ImagePattern>().FirstOrDefault();
        if (movie is null)
            return findings;

        var edgeFrames = FixationEdges(movie, trials[0].Epoch.StimulusFrames, set.Screen.FrameHz);
        var centreTrials = trials.FindAll(trial => trial.IsOfRegion(Region.Centre));
        if (centreTrials.Exists(DiscCondition.ShowsDisc))
        {
            var comparison = new DiscComparison(findings, set, centreTrials, PartName);
            comparison.AddAllUnits(unit => ResponsesByFixation(centreTrials, edgeFrames, unit));
        }
        else
        {
            foreach (var unit in set.Units)
                findings.Show(unit, () => TrialOverview.Responses(trials, unit, [RegionCondition.Key]).First());
        }

        var movieTrials = trials.FindAll(DiscCondition.ShowsImage);
        if (movieTrials.Exists(trial => trial.IsOfRegion(Region.Both)))
        {
            var additivity = new AdditivityAnalysis(findings, set, edgeFrames, PartName);
            additivity.AddAllUnits([new AdditivityAnalysis.TrialGroup(Name: "", movieTrials)]);
        }
        return findings;
    }

    /// <summary>Frame 0, the first frame of each saccade, and the frame at which the movie ends.</summary>
    private static List<int> FixationEdges(ImagePattern movie, int movieFrames, double frameHz)
    {
        var shortestFixationFrames = ShortestFixationSeconds * frameHz;
        List<int> edgeFrames = [0];
        var lastFastFrame = 0;
        for (var frame = 1; frame <= movieFrames - shortestFixationFrames; frame++)
        {
            var rightPx = movie.Column.At(frame) - movie.Column.At(frame - 1);
            var downPx = movie.Row.At(frame) - movie.Row.At(frame - 1);
            var speedPxPerSecond = double.Hypot(rightPx, downPx) * frameHz;
            if (speedPxPerSecond <= SaccadePxPerSecond)
                continue;

            var startsSaccade = frame - lastFastFrame >= shortestFixationFrames;
            if (startsSaccade)
                edgeFrames.Add(frame);
            lastFastFrame = frame;
        }

        edgeFrames.Add(movieFrames);
        return edgeFrames;
    }

    /// <summary>For each fixation, a unit's response in each trial of the movie and in each of the disc.</summary>
    private static List<(double[] Image, double[] Disc)> ResponsesByFixation(
        List<Trial> trials,
        List<int> edgeFrames,
        int unit
    )
    {
        double[] ResponsesIn(Trial trial) => trial.ResponsesBetweenFrames(edgeFrames, unit);

        var movieRepeats = trials.Where(DiscCondition.ShowsImage).Select(ResponsesIn).ToList();
        var discRepeats = trials.Where(DiscCondition.ShowsDisc).Select(ResponsesIn).ToList();

        var fixations = new List<(double[] Image, double[] Disc)>();
        for (var fixation = 0; fixation < edgeFrames.Count - 1; fixation++)
        {
            var movieResponses = movieRepeats.Select(responses => responses[fixation]).ToArray();
            var discResponses = discRepeats.Select(responses => responses[fixation]).ToArray();
            fixations.Add((movieResponses, discResponses));
        }
        return fixations;
    }
}
