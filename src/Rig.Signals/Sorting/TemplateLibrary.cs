using System.Numerics;
using Rig.Core;

namespace Rig.Signals.Sorting;

/// <summary>The templates on each electrode, and the units that they make up. An id, once given, never means another cell.</summary>
internal sealed class TemplateLibrary(Patches patches, PointUm[] positions)
{
    private const int MostPerChannel = 12;
    private const int DerivedWeight = 8;

    private readonly List<Template>[] byChannel = [.. positions.Select(_ => new List<Template>())];
    private readonly List<UnitRecord> units = [];
    private int nextId;

    /// <summary>Units that turned out to be duplicates, each with the unit that has its spikes from then on.</summary>
    public Dictionary<int, int> MergedInto { get; } = [];

    public List<Template> On(int channel) => byChannel[channel];

    /// <summary>Takes in a new cluster, as part of the unit that it is like or else as a unit of its own.</summary>
    public void Add(Template template, float noiseUv)
    {
        var twin = Twin(template, noiseUv);
        if (
            byChannel[template.Channel].Count >= MostPerChannel
            || twin?.Unit.Templates.Exists(own => own.Channel == template.Channel) == true
        )
            return;
        if (twin is null)
            units.Add(new UnitRecord());
        Attach(template, twin?.Unit ?? units[^1]);
    }

    /// <summary>Merges the units of this electrode with any nearby that have grown alike.</summary>
    public void MergeDuplicates(int channel, float noiseUv)
    {
        for (var i = 0; i < byChannel[channel].Count; i++)
        {
            var template = byChannel[channel][i];
            if (template.Weight <= DerivedWeight || Twin(template, noiseUv) is not { } twin)
                continue;
            var (kept, gone) =
                (uint)twin.Unit.Id <= (uint)template.Unit.Id ? (twin.Unit, template.Unit) : (template.Unit, twin.Unit);
            gone.Templates.ForEach(moved => moved.Unit = kept);
            kept.Templates.AddRange(gone.Templates);
            units.Remove(gone);
            if (gone.Id >= 0)
                MergedInto[gone.Id] = kept.Id;
        }
    }

    /// <summary>Gives ids to new units, and a template on each further electrode where noise could make their spikes peak.</summary>
    public void Announce(Func<int, float> noiseUv)
    {
        foreach (var unit in units.Where(unit => unit.Id < 0))
        {
            unit.Id = nextId++;
            var main = Main(unit);
            foreach (var (k, channel) in patches.Channels(main.Channel).ToArray().Index())
            {
                var (uv, laterPoints) = Patches.Trough(main.Values, k);
                if (
                    uv > Math.Min(0.5f * main.TroughUv, (0.85f * main.TroughUv) + (5 * noiseUv(channel)))
                    || unit.Templates.Exists(own => own.Channel == channel)
                )
                    continue;
                var values = new float[patches.Length(channel)];
                patches.Project(main.Values, main.Channel, channel, -laterPoints, values);
                Attach(new Template(channel, values, DerivedWeight), unit);
            }
        }
    }

    public List<SortedUnit> Describe(Func<int, float> noiseUv) =>
        [
            .. units
                .Where(unit => unit.Id >= 0)
                .Select(unit =>
                {
                    var main = Main(unit);
                    var sizes = patches
                        .Channels(main.Channel)
                        .ToArray()
                        .Select(
                            (channel, k) =>
                                (At: positions[channel], Weight: Math.Pow(Patches.Trough(main.Values, k).Uv, 2))
                        )
                        .ToList();
                    var total = sizes.Sum(size => size.Weight);
                    return new SortedUnit(
                        unit.Id,
                        main.Channel,
                        new PointUm(
                            sizes.Sum(s => s.At.X * s.Weight) / total,
                            sizes.Sum(s => s.At.Y * s.Weight) / total
                        ),
                        unit.Spikes,
                        noiseUv(main.Channel) is > 0 and var noise ? -main.TroughUv / noise : 0,
                        unit.Violations / Math.Max(50.0, unit.Spikes),
                        unit.Stability
                    );
                }),
        ];

    private static Template Main(UnitRecord unit) =>
        unit.Templates.MaxBy(template => -template.TroughUv * Math.Min(1, template.Weight / (4.0 * DerivedWeight)))!;

    private void Attach(Template template, UnitRecord unit)
    {
        template.Unit = unit;
        unit.Templates.Add(template);
        byChannel[template.Channel].Add(template);
    }

    /// <summary>The template of another unit that is most like this one on the electrodes that they share, if any is not distinct.</summary>
    private Template? Twin(Template template, float noiseUv)
    {
        Span<float> projected = stackalloc float[Patches.MostValues],
            own = stackalloc float[Patches.MostValues];
        var (around, best) = (patches.Channels(template.Channel).ToArray(), (Distance: 1f, Twin: (Template?)null));
        for (var k = 0; k < around.Length; k++)
        {
            var (uv, laterPoints) = Patches.Trough(template.Values, k);
            for (var i = 0; uv < 0.5f * template.TroughUv && i < byChannel[around[k]].Count; i++)
            {
                var other = byChannel[around[k]][i];
                if (other.Unit == template.Unit)
                    continue;
                var (shared, length) = (
                    patches.Project(other.Values, other.Channel, template.Channel, k == 0 ? 0 : laterPoints, projected),
                    0
                );
                for (; shared != 0; shared &= shared - 1, length += Patches.Points)
                {
                    var start = BitOperations.TrailingZeroCount(shared) * Patches.Points;
                    template.Values.AsSpan(start, Patches.Points).CopyTo(own[length..]);
                    projected.Slice(start, Patches.Points).CopyTo(projected[length..]);
                }
                if (
                    Likeness.Distance(
                        own[..length],
                        template.Weight,
                        projected[..length],
                        other.Weight,
                        noiseUv * noiseUv
                    )
                        is var distance
                    && distance < best.Distance
                )
                    best = (distance, other);
            }
        }
        return best.Twin;
    }
}
