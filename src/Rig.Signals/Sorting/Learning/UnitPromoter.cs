using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>Gives ids to the templates that can be told from the rest. The others are multi-unit activity.</summary>
/// <remarks>
/// An id cannot be taken back, so a template must first pass every test that could remove it. The last of them compares
/// it with every unit. On a large array that takes a millisecond, so after the learning time it is done a little at a
/// time, for one template after another.
/// </remarks>
internal sealed class UnitPromoter(SorterParts parts, UnitJudge judge, TemplateReview review)
{
    /// <summary>A template becomes a unit if it is thought to have at least this accuracy.</summary>
    private const double MinAccuracy = 0.72;

    /// <summary>The parts of a mixture need less, since the mixture itself would have had an id.</summary>
    private const double MinAccuracyInMixture = 0.55;

    /// <summary>A new cluster may be only the edge of a large spike, so it must also have matched this many.</summary>
    private const int MinFirstSpikes = 12;

    /// <summary>
    /// After the learning time it needs more, and this many spikes to show it. A template is then tested every second,
    /// and must not pass by luck.
    /// </summary>
    private const double MinLateAccuracy = 0.87;
    private const int MinLateSpikes = 25;
    private const double MostLateShareBeyondEdge = 0.08;

    /// <summary>
    /// Luck counts for less and less, until this accuracy is enough for a faint one with this many spikes.
    /// </summary>
    private const double MinSureAccuracy = 0.77;
    private const double SureSpikes = 1000;

    /// <summary>A template that is so rare beside its neighbours is more likely their odd spikes than a cell.</summary>
    private const double MostStrayShare = 0.16;

    private const int UnitsComparedPerStep = 48;

    private readonly EchoTest echoes = new(parts.Timing);
    private readonly Queue<Template> lateCandidates = new();

    /// <summary>How many units the template that is first in line has been compared with.</summary>
    private int unitsCompared;

    /// <summary>Makes units of the templates that deserve it, at the end of the learning time.</summary>
    /// <remarks>The best go first, so that an axon's id goes to the stretch of it that is seen best.</remarks>
    public void PromoteAtFirst(SpikeDetector detector)
    {
        var candidates = parts.Library.All().Where(template => template.Tally.Spikes >= MinFirstSpikes);
        foreach (var template in candidates.OrderByDescending(template => Merit(template, detector)).ToList())
        {
            if (Vet(template, template.HasBeenMixture ? MinAccuracyInMixture : MinAccuracy, detector) is not { } vetted)
                continue;

            vetted.IsEcho = EchoesAny(vetted, fromIndex: 0, parts.Library.Units.Count);
            if (!vetted.IsEcho)
                parts.Library.MakeUnit(vetted);
        }
    }

    /// <summary>Puts a template in line for an id after the learning time, if it deserves that.</summary>
    public void ConsiderLate(Template template, SpikeDetector detector)
    {
        if (template.IsUnit || template.Tally.Errors.Spikes < MinLateSpikes)
            return;

        // Axons keep yielding new pieces, which would add to the units for as long as the recording lasts.
        if (template.IsEcho || judge.ShareBeyondEdge(template, detector) > MostLateShareBeyondEdge)
            return;

        var evidenceShare = template.IsDeep ? 0 : Math.Min(1, template.Tally.Errors.Spikes / SureSpikes);
        var minAccuracy = double.Lerp(MinLateAccuracy, MinSureAccuracy, evidenceShare);
        if (Vet(template, minAccuracy, detector) is { } vetted && !lateCandidates.Contains(vetted))
            lateCandidates.Enqueue(vetted);
    }

    /// <summary>Takes the template that is first in line one step further.</summary>
    public void ContinueLate()
    {
        if (!lateCandidates.TryPeek(out var template))
            return;

        var units = parts.Library.Units.Count;
        var endIndex = Math.Min(units, unitsCompared + UnitsComparedPerStep);
        template.IsEcho = EchoesAny(template, unitsCompared, endIndex);
        unitsCompared = endIndex;
        var isRuledOut = template.IsEcho || template.IsRemoved;
        if (!isRuledOut && endIndex < units)
            return;

        lateCandidates.Dequeue();
        unitsCompared = 0;
        if (isRuledOut)
            return;

        template.LabelledSince = parts.SamplesSeen;
        parts.Library.MakeUnit(template);
    }

    private double Merit(Template template, SpikeDetector detector) =>
        judge.Accuracy(template, detector) * Math.Pow(template.DepthSd, 2) * Math.Sqrt(template.Tally.RatePerSample);

    /// <returns>The template, or the one that it is merged into, if that has no id and may have one.</returns>
    private Template? Vet(Template template, double minAccuracy, SpikeDetector detector)
    {
        if (template.IsUnit || template.IsRemoved || template.IsEcho || parts.Triggers.IsHopeless(template.DepthSd))
            return null;
        if (judge.StrayShare(template) > MostStrayShare || judge.Accuracy(template, detector) < minAccuracy)
            return null;
        if (review.Merge(template))
            return Vet(template.Survivor!, minAccuracy, detector);
        return review.DropIfSum(template) ? null : template;
    }

    private bool EchoesAny(Template template, int fromIndex, int endIndex)
    {
        var units = parts.Library.Units;
        for (var index = fromIndex; index < endIndex; index++)
        {
            if (echoes.Echoes(template, units[index]))
                return true;
        }
        return false;
    }
}
