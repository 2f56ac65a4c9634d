namespace Rig.Experiments.Live;

/// <summary>The units that turned out to be duplicates of others. It never changes.</summary>
/// <param name="mergedInto">For each such unit, the older one that it joined.</param>
internal sealed class UnitMerges(IReadOnlyDictionary<int, int> mergedInto)
{
    /// <summary>No unit has been merged.</summary>
    public static UnitMerges None { get; } = new(new Dictionary<int, int>());

    /// <summary>For each merged unit, the older one that it joined.</summary>
    public IReadOnlyDictionary<int, int> MergedInto => mergedInto;

    /// <summary>The id by which a unit is known after all the merges.</summary>
    public int Resolve(int unit)
    {
        // Requiring an older unit keeps a faulty log from causing an endless loop.
        while (mergedInto.TryGetValue(unit, out var olderUnit) && olderUnit < unit)
            unit = olderUnit;
        return unit;
    }

    /// <summary>Some units in their order, with each that has been merged given once.</summary>
    /// <param name="units">Their ids, old or new.</param>
    /// <param name="keepsOldIds">Whether a merged unit keeps its old id, by which its stimuli were labelled.</param>
    public List<int> Distinct(IReadOnlyList<int> units, bool keepsOldIds)
    {
        if (!keepsOldIds)
            return [.. units.Select(Resolve).Distinct()];

        var listed = units.ToHashSet();
        return [.. units.Where(unit => Resolve(unit) == unit || !listed.Contains(Resolve(unit))).DistinctBy(Resolve)];
    }

    /// <summary>
    /// These merges if a list says the same, so that what was worked out from them need not be again.
    /// </summary>
    public UnitMerges UpdatedTo(IReadOnlyDictionary<int, int>? listed)
    {
        var isSame = listed is null || (listed.Count == mergedInto.Count && !listed.Except(mergedInto).Any());
        return isSame ? this : new UnitMerges(listed!.ToDictionary());
    }
}
