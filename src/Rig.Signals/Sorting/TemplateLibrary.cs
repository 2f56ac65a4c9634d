using System.Numerics;
using Rig.Core;
using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>The templates on each electrode, and the units that they make up.</summary>
/// <remarks>
/// A cell that lies between electrodes is deepest now on one and now on another, so clustering finds it on each. A new
/// template is therefore compared with those nearby, on the electrodes that they share, and joins the unit of any that
/// it cannot be told from. The same test later merges units that have grown alike. An id, once given, never means
/// another cell.
/// </remarks>
/// <param name="layout">The electrodes of each channel's snippet.</param>
/// <param name="positions">Where each electrode lies on the array.</param>
internal sealed class TemplateLibrary(SnippetLayout layout, PointUm[] positions)
{
    /// <summary>An electrode takes no more clusters than this, which bounds the time to match a spike.</summary>
    private const int MaxTemplatesPerChannel = 12;

    /// <summary>The weight of a template that is derived from another. It is low, so real spikes replace it.</summary>
    private const int DerivedWeight = 8;

    /// <summary>A template of fewer spikes than this is marked down when a unit's main template is chosen.</summary>
    private const double TrustedWeight = 4.0 * DerivedWeight;

    /// <summary>A cell can be deepest only on electrodes where its mean has this share of its full depth.</summary>
    private const float MinDepthShare = 0.5f;

    // Another electrode gets a derived template if the trough there, with this many SDs of noise, would reach this
    // share of the depth on the main electrode.
    private const float RivalNoiseSd = 5;
    private const float RivalDepthShare = 0.85f;

    private readonly List<Template>[] templatesByChannel = [.. positions.Select(_ => new List<Template>())];
    private readonly List<TrackedUnit> units = [];
    private readonly float[] ownBuffer = new float[Snippet.MaxLength];
    private readonly float[] otherBuffer = new float[Snippet.MaxLength];
    private readonly UnitMemory memory = new(layout);

    /// <summary>The id for the next new unit.</summary>
    public int NextId { get; private set; }

    /// <summary>The ids of units that proved to be duplicates, each with the id that it was merged into.</summary>
    public Dictionary<int, int> MergedInto { get; } = [];

    /// <summary>The templates of the spikes that are deepest on an electrode.</summary>
    public List<Template> TemplatesOn(int channel) => templatesByChannel[channel];

    /// <summary>
    /// Takes in a new cluster, as part of the unit that it is like or else as a unit of its own. It is dropped if its
    /// electrode is full, or if that unit already has a template there.
    /// </summary>
    public void Add(Template template, float noiseUv)
    {
        if (templatesByChannel[template.Channel].Count >= MaxTemplatesPerChannel)
            return;

        var duplicate = FindDuplicate(template, noiseUv);
        if (duplicate is null)
        {
            var unit = new TrackedUnit();
            units.Add(unit);
            Attach(template, unit);
        }
        else if (!duplicate.Unit.HasTemplateOn(template.Channel))
        {
            Attach(template, duplicate.Unit);
        }
    }

    /// <summary>Merges the units of an electrode with any nearby that have grown alike. The older is kept.</summary>
    public void MergeDuplicates(int channel, float noiseUv)
    {
        foreach (var template in templatesByChannel[channel])
        {
            // A derived template that has learnt from no spike is no evidence of its own.
            if (template.Weight <= DerivedWeight)
                continue;

            var duplicate = FindDuplicate(template, noiseUv);
            if (duplicate is null)
                continue;

            if (IsOlder(template.Unit, duplicate.Unit))
                Merge(kept: template.Unit, removed: duplicate.Unit);
            else
                Merge(kept: duplicate.Unit, removed: template.Unit);
        }
    }

    /// <summary>Makes new units ready for labelling, by giving each its id and its derived templates.</summary>
    /// <param name="detector">Gives the noise on each electrode.</param>
    public void ActivateNewUnits(SpikeDetector detector)
    {
        foreach (var unit in units)
        {
            if (unit.HasId)
                continue;

            unit.Id = NextId;
            NextId++;
            AddDerivedTemplates(unit, detector);
        }
    }

    /// <summary>The place and quality of every unit that has an id, in order of id.</summary>
    /// <param name="detector">Gives the noise on each electrode.</param>
    public List<SortedUnit> DescribeUnits(SpikeDetector detector) =>
        [.. units.Where(unit => unit.HasId).Select(unit => Describe(unit, detector))];

    /// <summary>
    /// A copy of the units that have ids. Unless it is to be fresh, it uses older copies where it can.
    /// </summary>
    public LearntUnits Copy(float[] noiseUv, bool isFresh)
    {
        LearntUnit[] copies = [.. units.Where(unit => unit.HasId).Select(unit => memory.Copy(unit, isFresh))];
        return new LearntUnits(copies, NextId, MergedInto.ToDictionary(), noiseUv);
    }

    /// <summary>Fills an empty library with the units of an earlier one.</summary>
    public void Restore(LearntUnits learnt)
    {
        NextId = learnt.NextId;
        foreach (var (duplicateId, keptId) in learnt.MergedInto)
            MergedInto[duplicateId] = keptId;

        foreach (var learntUnit in learnt.Units)
        {
            var unit = TrackedUnit.From(learntUnit);
            units.Add(unit);
            foreach (var waveform in learntUnit.Waveforms)
                Attach(memory.ToTemplate(waveform), unit);
        }
    }

    /// <summary>Whether a unit had its id before another. One with no id yet is newer than any that has.</summary>
    private static bool IsOlder(TrackedUnit unit, TrackedUnit other) =>
        unit.HasId && (!other.HasId || unit.Id < other.Id);

    /// <summary>A unit's deepest template, with those that rest on few spikes marked down.</summary>
    private static Template MainTemplate(TrackedUnit unit) =>
        unit.Templates.MaxBy(template => -template.TroughUv * Math.Min(1, template.Weight / TrustedWeight))!;

    private void Attach(Template template, TrackedUnit unit)
    {
        template.Unit = unit;
        unit.Templates.Add(template);
        templatesByChannel[template.Channel].Add(template);
    }

    private void Merge(TrackedUnit kept, TrackedUnit removed)
    {
        foreach (var template in removed.Templates)
            template.Unit = kept;
        kept.Templates.AddRange(removed.Templates);

        units.Remove(removed);
        if (removed.HasId)
            MergedInto[removed.Id] = kept.Id;
    }

    /// <summary>Copies a unit's main template to each electrode on which noise could make its spikes deepest.</summary>
    private void AddDerivedTemplates(TrackedUnit unit, SpikeDetector detector)
    {
        var main = MainTemplate(unit);
        var channels = layout.Channels(main.Channel);
        for (var slot = 0; slot < channels.Length; slot++)
        {
            var channel = channels[slot];
            var trough = Snippet.FindTrough(main.Values, slot);
            var rivalUv = (RivalDepthShare * main.TroughUv) + (RivalNoiseSd * detector.NoiseUv(channel));
            var isTooShallow = trough.Uv > Math.Min(MinDepthShare * main.TroughUv, rivalUv);
            if (isTooShallow || unit.HasTemplateOn(channel))
                continue;

            // The copy is shifted so that it is aligned on the trough of its own electrode.
            var values = new float[layout.Length(channel)];
            layout.Project(main.Values, main.Channel, channel, -trough.DelayPoints, values);
            Attach(new Template(channel, values, DerivedWeight), unit);
        }
    }

    private SortedUnit Describe(TrackedUnit unit, SpikeDetector detector)
    {
        var main = MainTemplate(unit);
        var noiseUv = detector.SettledNoiseUv(main.Channel);
        var snr = noiseUv > 0 ? -main.TroughUv / noiseUv : 0;
        return new SortedUnit(
            unit.Id,
            main.Channel,
            Centroid(main),
            unit.Spikes,
            snr,
            unit.RefractoryViolations,
            unit.Stability
        );
    }

    /// <summary>The mean position of a template's electrodes, weighted by the square of its trough on each.</summary>
    private PointUm Centroid(Template template)
    {
        var totalWeight = 0.0;
        var weightedX = 0.0;
        var weightedY = 0.0;
        var channels = layout.Channels(template.Channel);
        for (var slot = 0; slot < channels.Length; slot++)
        {
            var position = positions[channels[slot]];
            var weight = Math.Pow(Snippet.FindTrough(template.Values, slot).Uv, 2);
            totalWeight += weight;
            weightedX += position.X * weight;
            weightedY += position.Y * weight;
        }

        return new PointUm(weightedX / totalWeight, weightedY / totalWeight);
    }

    /// <summary>The template of another unit that is most like this one, or null if all are distinct from it.</summary>
    private Template? FindDuplicate(Template template, float noiseUv)
    {
        Template? closest = null;
        var leastDistance = WaveformComparison.DistinctDistance;
        var channels = layout.Channels(template.Channel);
        for (var slot = 0; slot < channels.Length; slot++)
        {
            var trough = Snippet.FindTrough(template.Values, slot);
            var isDeepHere = trough.Uv < MinDepthShare * template.TroughUv;
            if (!isDeepHere)
                continue;

            // Templates of the same electrode are aligned already.
            var delayPoints = slot == 0 ? 0 : trough.DelayPoints;
            foreach (var other in templatesByChannel[channels[slot]])
            {
                if (other.Unit == template.Unit)
                    continue;

                var distance = DistanceOnSharedChannels(template, other, delayPoints, noiseUv);
                if (distance < leastDistance)
                {
                    leastDistance = distance;
                    closest = other;
                }
            }
        }

        return closest;
    }

    /// <summary>Compares two templates on the electrodes that both have, with the second one delayed.</summary>
    private float DistanceOnSharedChannels(Template template, Template other, double delayPoints, float noiseUv)
    {
        var sharedSlots = layout.Project(other.Values, other.Channel, template.Channel, delayPoints, otherBuffer);

        // The shared slots of each template are packed together at the start of its buffer.
        var length = 0;
        while (sharedSlots != 0)
        {
            var slot = BitOperations.TrailingZeroCount(sharedSlots);
            var start = slot * Snippet.Points;
            template.Values.AsSpan(start, Snippet.Points).CopyTo(ownBuffer.AsSpan(length));
            otherBuffer.AsSpan(start, Snippet.Points).CopyTo(otherBuffer.AsSpan(length));
            length += Snippet.Points;
            sharedSlots &= ~(1 << slot);
        }

        var ownPart = ownBuffer.AsSpan(0, length);
        var otherPart = otherBuffer.AsSpan(0, length);
        return WaveformComparison.Distance(ownPart, template.Weight, otherPart, other.Weight, noiseUv * noiseUv);
    }
}
