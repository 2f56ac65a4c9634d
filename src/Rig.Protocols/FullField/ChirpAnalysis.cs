using Rig.Experiments.Protocols;
using Rig.Models;
using Rig.Models.Flicker;

namespace Rig.Experiments.Analyses;

/// <summary>Analyses the responses to a <see cref="Chirp"/> (Shahidi et al. 2025).</summary>
/// <remarks>
/// The steps class each unit as transient or sustained. The two sweeps test the models that an earlier step fitted to
/// full-field noise, if there are any. Trials that were cut short are drawn in the rasters, but are not fitted.
/// </remarks>
internal static class ChirpAnalysis
{
    /// <summary>Fits and draws every unit, and then compares the models over all units.</summary>
    public static Findings Analyse(TrialSet set, Chirp chirp)
    {
        var findings = TrialOverview.Analyse(set);
        var epoch = set.Trials[0].Epoch;
        var endFrame = epoch.OnsetFrame + epoch.StimulusFrames;
        var wholeTrials = set.Trials.Where(trial => trial.FrameCount >= endFrame).ToList();

        var scoresOfUnits = new List<IReadOnlyList<SweepScores>>();
        foreach (var unit in set.Units)
        {
            set.Cancel.ThrowIfCancellationRequested();
            findings.Add("transience", unit, FitTransience(wholeTrials, unit, chirp, set.Screen.FrameHz));

            var models = set.Known.Of<FlickerFit>(unit);
            var prediction = ChirpPrediction.Of(models, wholeTrials, unit, chirp, set.Screen.FrameHz);
            if (prediction.IsGood)
            {
                AddPrediction(findings, unit, prediction.Value, prediction.Reason);
                scoresOfUnits.Add(prediction.Value.Scores);
            }
            else
            {
                findings.Add("chirp-prediction", unit, prediction);
            }
        }

        if (scoresOfUnits.Count > 1)
        {
            findings.Show(ChirpFigures.FrequencySweepAgainstLn(scoresOfUnits));
            findings.Show(ChirpFigures.ContrastSweepAgainstLn(scoresOfUnits));
        }
        return findings;
    }

    private static Fit<Transience> FitTransience(List<Trial> trials, int unit, Chirp chirp, double frameHz)
    {
        // Bins of about one frame, of which a whole number fits in a step.
        var binsPerStep = Math.Max(1, (int)Math.Round(chirp.StepS * frameHz));
        var binSeconds = chirp.StepS / binsPerStep;

        // The fit takes the second half of the opening background, the bright step and the dark step.
        var firstBin = binsPerStep;
        var endBin = 4 * binsPerStep;
        var courses = new List<double[]>();
        foreach (var trial in trials)
        {
            var course = trial.Course(binSeconds, unit);
            if (course.Length >= endBin)
                courses.Add(course[firstBin..endBin]);
        }
        return Transience.Of(courses, binsPerStep, binSeconds);
    }

    private static void AddPrediction(Findings findings, int unit, ChirpPrediction prediction, string reason)
    {
        foreach (var kind in Enum.GetValues<FlickerKind>())
        {
            var name = $"chirp-{kind.ToString().ToLowerInvariant()}";
            findings.Add(name, unit, Fit.Good(prediction.Scores[(int)kind], reason));
        }

        findings.Show(unit, () => ChirpFigures.FrequencySweep(prediction));
        findings.Show(unit, () => ChirpFigures.ContrastSweep(prediction));
    }
}
