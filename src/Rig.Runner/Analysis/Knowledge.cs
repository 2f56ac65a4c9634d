using System.Collections.Immutable;
using Rig.Recordings;
using Rig.Recordings.Log;
using FitsByKey = System.Collections.Immutable.ImmutableDictionary<
    (string TypeName, int Unit),
    System.Collections.Immutable.ImmutableList<Rig.Experiments.Analyses.KnownFit>
>;

namespace Rig.Experiments.Analyses;

/// <summary>
/// The good fits of earlier steps and runs on one cell or placement, by type and unit, for later analyses and choices
/// to build on. It never changes, so an analysis on another thread can keep reading it.
/// </summary>
/// <remarks>A fit replaces an earlier one only if that was measured in the same group and the same light.</remarks>
public sealed class Knowledge
{
    /// <summary>Each list has one fit for each set of conditions, with the latest last.</summary>
    private readonly FitsByKey fits;

    /// <summary>The group whose fits are given before any other's; null for none.</summary>
    private readonly string? preferredGroup;

    private Knowledge(FitsByKey fits, string? preferredGroup)
    {
        this.fits = fits;
        this.preferredGroup = preferredGroup;
    }

    /// <summary>What is known before the first step: nothing.</summary>
    public static Knowledge None { get; } = new(FitsByKey.Empty, preferredGroup: null);

    /// <summary>Every fit. Those of one type and unit come in the order in which they were made.</summary>
    internal IEnumerable<KnownFit> Fits =>
        fits.OrderBy(pair => pair.Key.TypeName, StringComparer.Ordinal)
            .ThenBy(pair => pair.Key.Unit)
            .SelectMany(pair => pair.Value);

    /// <summary>What a run took over from the earlier runs of its cell.</summary>
    public static Knowledge From(Recording recording) =>
        None.With(recording.All<Inheritance>().LastOrDefault()?.Fits ?? []);

    /// <summary>A unit's latest good fit of this type, or null.</summary>
    /// <example><c>var field = set.Known.Of&lt;ReceptiveField&gt;(unit);</c></example>
    public T? Of<T>(int unit)
        where T : class => (T?)Find(typeof(T), unit)?.ValueAs(typeof(T));

    /// <summary>The group and the light in which the fit that <see cref="Of"/> gives was measured, or null.</summary>
    public FitConditions? ConditionsOf<T>(int unit) => Find(typeof(T), unit)?.Conditions;

    /// <summary>Every unit's latest good fit of this type, in order of unit.</summary>
    public SortedDictionary<int, T> All<T>()
    {
        var typeName = KnownFit.NameOf(typeof(T));
        var byUnit = new SortedDictionary<int, T>();
        foreach (var (key, versions) in fits.Where(pair => pair.Key.TypeName == typeName))
        {
            if (Choose(versions).ValueAs(typeof(T)) is T value)
                byUnit[key.Unit] = value;
        }
        return byUnit;
    }

    /// <summary>A copy that gives a group's own fit where there is one, and otherwise the latest of any.</summary>
    public Knowledge For(string group) => new(fits, group);

    /// <summary>A copy with one more fit, which is now the latest of its type for that unit.</summary>
    public Knowledge With(int unit, object value) =>
        With(unit, value, FitConditions.Unknown with { Group = preferredGroup ?? "" });

    /// <summary>A copy with one more fit, which was measured in these conditions.</summary>
    public Knowledge With(int unit, object value, FitConditions conditions) =>
        With(new KnownFit(unit, value, conditions));

    /// <summary>A copy with all the good fits of an analysis.</summary>
    public Knowledge With(Findings findings)
    {
        var known = this;
        foreach (var fit in findings.GoodFits)
            known = known.With(fit.Unit, fit.Value);
        return known;
    }

    /// <summary>A copy with fits that were read from a file, of which the last is the latest.</summary>
    internal Knowledge With(IEnumerable<StoredFit> stored)
    {
        var known = this;
        foreach (var fit in stored)
            known = known.With(new KnownFit(fit));
        return known;
    }

    /// <summary>
    /// A copy in which a unit that was merged has no fits. The unit that it joined takes those that it lacks.
    /// </summary>
    /// <param name="mergedInto">For each merged unit, the older one that it joined.</param>
    internal Knowledge AfterMerging(IReadOnlyDictionary<int, int> mergedInto)
    {
        var merged = fits;
        foreach (var (key, versions) in fits.Where(pair => mergedInto.ContainsKey(pair.Key.Unit)).OrderBy(UnitOf))
        {
            var unit = key.Unit;
            while (mergedInto.TryGetValue(unit, out var olderUnit) && olderUnit < unit)
                unit = olderUnit;

            merged = merged.Remove(key);
            if (!merged.ContainsKey((key.TypeName, unit)))
                merged = merged.Add((key.TypeName, unit), versions.ConvertAll(fit => fit.AsFitOf(unit)));
        }
        return merged == fits ? this : new Knowledge(merged, preferredGroup);
    }

    /// <summary>The fits that this has and an earlier copy had not.</summary>
    internal List<KnownFit> Since(Knowledge earlier)
    {
        if (fits == earlier.fits)
            return [];

        var had = earlier.fits.Values.SelectMany(versions => versions).ToHashSet();
        return [.. Fits.Where(fit => !had.Contains(fit))];
    }

    private static int UnitOf(KeyValuePair<(string TypeName, int Unit), ImmutableList<KnownFit>> pair) => pair.Key.Unit;

    private Knowledge With(KnownFit fit)
    {
        var key = (fit.TypeName, fit.Unit);
        var others = fits.GetValueOrDefault(key, []).RemoveAll(other => other.Conditions.Matches(fit.Conditions));
        return new Knowledge(fits.SetItem(key, others.Add(fit)), preferredGroup);
    }

    private KnownFit? Find(Type type, int unit) =>
        fits.TryGetValue((KnownFit.NameOf(type), unit), out var versions) ? Choose(versions) : null;

    private KnownFit Choose(ImmutableList<KnownFit> versions) =>
        versions.FindLast(fit => fit.Conditions.Group == preferredGroup) ?? versions[^1];
}
