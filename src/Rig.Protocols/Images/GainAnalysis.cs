using MathNet.Numerics.Statistics;
using Rig.Experiments.Analyses;
using Rig.Models;
using Rig.Models.Searches;
using Rig.Recordings.Figures;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Searches;

/// <summary>Fits and draws the gain of <see cref="TailoredImages"/>, from its labelled trials.</summary>
/// <remarks>
/// A line through the origin is fitted to the difference in response within each pair, against the predicted
/// difference. Its slope is the gain, whose error has two parts. One is the scatter of the trials. The other is the
/// gain that a linear cell would seem to have if its field is not the assumed one, which no number of trials makes
/// smaller. It is the pairs' <see cref="StimulusPair.LinearShareOf"/>, times the cell's response to a unit of contrast
/// as the control pair measures it.
/// </remarks>
internal static class GainAnalysis
{
    /// <summary>The condition that is the same for the two flashes of a pair that were shown together.</summary>
    public const string ShowingKey = "showing";

    /// <summary>The value of the condition <c>member</c> for the first stimulus of a pair.</summary>
    public const int FirstMember = 0;

    /// <summary>Its value for the second.</summary>
    public const int SecondMember = 1;

    private const string PairKey = "pair";
    private const string MemberKey = "member";
    private const string DifferenceKey = "predicted_difference";
    private const string LinearShareKey = "linear_share";

    /// <summary>A copy of a flash with the conditions that both flashes of one showing of a pair share.</summary>
    public static Stimulus Label(Stimulus flash, int showing, int pair, double difference, double linearShare) =>
        flash
            .Labelled(ShowingKey, showing)
            .Labelled(PairKey, pair)
            .Labelled(DifferenceKey, difference)
            .Labelled(LinearShareKey, linearShare);

    /// <summary>A copy of a flash that says which stimulus of its pair it shows.</summary>
    public static Stimulus LabelMember(Stimulus flash, int member) => flash.Labelled(MemberKey, member);

    /// <summary>Fits the gain of each unit, from the showings of which both flashes count.</summary>
    /// <param name="set">The trials and the unit.</param>
    /// <param name="choice">The kind of pair.</param>
    /// <param name="responseOf">Measures a unit's response to a flash.</param>
    public static Findings Analyse(TrialSet set, PatchChoice choice, Func<Trial, int, double> responseOf)
    {
        var findings = new Findings();
        foreach (var unit in set.Units)
        {
            var responses = Paired(set.Trials, trial => responseOf(trial, unit));
            var fit = CellWatch.AreLostIn(set)
                ? Fit.TooLittleData<PairedGain>("the cell was lost")
                : WithErrorOfField(PairedGain.Of(responses), responses, set.Trials[0].Condition(LinearShareKey));

            findings.Add(choice == PatchChoice.Pairs ? "spatial-contrast-gain" : "subunit-gain", unit, fit);
            findings.Show(unit, () => Draw(responses, fit, choice, set.Trials[0].ResponseUnitOf(unit)));
        }
        return findings;
    }

    /// <summary>Widens the error of a fit to some responses by the gain that a linear cell might show.</summary>
    public static Fit<PairedGain> WithErrorOfField(
        Fit<PairedGain> fit,
        List<PairedResponses> responses,
        double linearShare
    )
    {
        if (!fit.IsGood)
            return fit;
        var brightLessDark = responses.Where(IsControl).Select(control => control.First - control.Second).ToList();
        if (brightLessDark.Count < 2)
            return Fit.TooLittleData<PairedGain>("it needs two trials of the bright and the dark disc");

        // The control's own error is included, so that a low reading by chance does not make the gain look certain.
        var controlError = brightLessDark.StandardDeviation() / Math.Sqrt(brightLessDark.Count);
        var controlPerContrast = double.Hypot(brightLessDark.Mean(), controlError) / StimulusPair.ControlContrast;

        // A cell that answers both discs alike still has a gain that says how strongly it answers contrast.
        var gain = fit.Value.Gain;
        var responsePerContrast = Math.Max(controlPerContrast, Math.Abs(gain.Value));
        var errorOfField = linearShare * responsePerContrast;

        var widened = gain with { StandardError = double.Hypot(gain.StandardError, errorOfField) };
        var reason = $"{fit.Reason}; the error includes {errorOfField:G2} for the field's unknown shape";
        return Fit.Good(fit.Value with { Gain = widened }, reason);
    }

    /// <summary>Draws the mean difference in response for each pair, and the fitted line if there is one.</summary>
    public static Figure Draw(
        List<PairedResponses> responses,
        Fit<PairedGain> fit,
        PatchChoice choice,
        string responseUnit
    )
    {
        var differences = responses
            .Where(pair => !IsControl(pair))
            .Select(pair => (pair.Difference, pair.First - pair.Second));
        var drawn = Charts.Means(differences).Where(series => series.Kind == SeriesKind.Points).ToList();
        if (fit.IsGood)
        {
            var largestDifference = responses.Max(pair => pair.Difference);
            var lineEnd = (largestDifference, largestDifference * fit.Value.Gain.Value);
            drawn.Add(Series.Line([(0, 0), lineEnd], colour: 1));
        }

        var isAgainstDiscs = choice != PatchChoice.Pairs;
        var xLabel = isAgainstDiscs ? "Subunit less LN prediction (contrast)" : "Difference in spatial contrast";
        var yName = isAgainstDiscs ? "Image less disc" : "Difference in response";
        return new Figure("Tailored patches", xLabel, $"{yName} ({responseUnit})", drawn);
    }

    private static bool IsControl(PairedResponses responses) => responses.Pair == StimulusPair.ControlIndex;

    private static List<PairedResponses> Paired(IEnumerable<Trial> trials, Func<Trial, double> responseOf)
    {
        var responses = new List<PairedResponses>();
        foreach (var showing in trials.GroupBy(trial => trial.Condition(ShowingKey)))
        {
            var first = showing.LastOrDefault(trial => trial.Condition(MemberKey) == FirstMember);
            var second = showing.LastOrDefault(trial => trial.Condition(MemberKey) == SecondMember);
            if (first is null || second is null)
                continue;

            var pair = (int)first.Condition(PairKey);
            responses.Add(
                new PairedResponses(pair, first.Condition(DifferenceKey), responseOf(first), responseOf(second))
            );
        }
        return responses;
    }
}
