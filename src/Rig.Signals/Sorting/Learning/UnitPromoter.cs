using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>Gives ids to the templates that can be told from the rest. The others are multi-unit activity.</summary>
/// <remarks>An id cannot be taken back, so a template must first pass every test that could remove it.</remarks>
internal sealed class UnitPromoter(SorterParts parts, UnitJudge judge, TemplateReview review)
{
    /// <summary>A template becomes a unit if it is thought to have at least this accuracy.</summary>
    private const double MinAccuracy = 0.72;

    /// <summary>
    /// After the learning time it needs more, and this many spikes to show it. A template is then tested every second,
    /// and must not pass by luck.
    /// </summary>
    private const double MinLateAccuracy = 0.87;
    private const int MinLateSpikes = 25;

    /// <summary>
    /// A new cluster may be only the edge of a large spike, so at first too a template must have matched this many
    /// spikes. One that is this many SDs deep need not, if its accuracy is this high.
    /// </summary>
    private const int MinFirstSpikes = 15;
    private const double MinUntriedDepthSd = 9;
    private const double MinUntriedAccuracy = 0.97;

    private readonly SpikeTimeTests spikeTimes = new(parts.Timing);

    /// <summary>Makes a template a unit at the end of the learning time, if it deserves that.</summary>
    public void PromoteAtFirst(Template template, SpikeDetector detector)
    {
        if (template.Tally.Errors.Spikes >= MinFirstSpikes)
            Promote(template, MinAccuracy, detector);
        else if (judge.DepthSd(template, detector) >= MinUntriedDepthSd)
            Promote(template, MinUntriedAccuracy, detector);
    }

    /// <summary>Makes a template a unit after the learning time, if it deserves that.</summary>
    public void PromoteLate(Template template, SpikeDetector detector)
    {
        if (template.IsUnit || template.Tally.Errors.Spikes < MinLateSpikes)
            return;

        template.LabelledSince = parts.SamplesSeen;
        Promote(template, MinLateAccuracy, detector);
    }

    private static float EnergyOf(Template template) => template.Views.Count > 0 ? template.Views[0].Energy : 0;

    private void Promote(Template template, double minAccuracy, SpikeDetector detector)
    {
        if (template.IsUnit || template.IsRemoved || template.IsEcho)
            return;
        if (judge.Accuracy(template, detector) < minAccuracy)
            return;
        if (review.Merge(template) || review.DropIfSum(template))
            return;

        template.IsEcho = HasSource(template);
        if (!template.IsEcho)
            parts.Library.MakeUnit(template);
    }

    /// <summary>Whether a unit, or a larger template, has this one's spikes already.</summary>
    private bool HasSource(Template template)
    {
        var energy = EnergyOf(template);
        foreach (var other in parts.Library.All())
        {
            var comesFirst = other.IsUnit || EnergyOf(other) > energy;
            if (comesFirst && spikeTimes.Echoes(template.Tally, other.Tally))
                return true;
        }
        return false;
    }
}
