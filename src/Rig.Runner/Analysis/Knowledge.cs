using System.Collections.Immutable;

namespace Rig.Experiments.Analyses;

/// <summary>
/// The good fits of earlier steps, by type and unit, for later analyses and choices to build on. It never changes, so
/// an analysis on another thread can keep reading it.
/// </summary>
public sealed class Knowledge
{
    private readonly ImmutableDictionary<(Type Type, int Unit), object> fits;

    private Knowledge(ImmutableDictionary<(Type Type, int Unit), object> fits) => this.fits = fits;

    /// <summary>What is known before the first step: nothing.</summary>
    public static Knowledge None { get; } = new(ImmutableDictionary<(Type Type, int Unit), object>.Empty);

    /// <summary>A unit's latest good fit of this type, or null.</summary>
    /// <example><c>var field = set.Known.Of&lt;ReceptiveField&gt;(unit);</c></example>
    public T? Of<T>(int unit)
        where T : class => (T?)fits.GetValueOrDefault((typeof(T), unit));

    /// <summary>Every unit's latest good fit of this type, in order of unit.</summary>
    public SortedDictionary<int, T> All<T>()
    {
        var byUnit = new SortedDictionary<int, T>();
        foreach (var (key, fit) in fits.Where(pair => pair.Key.Type == typeof(T)))
            byUnit[key.Unit] = (T)fit;
        return byUnit;
    }

    /// <summary>A copy with one more fit, in place of any of the same type for that unit.</summary>
    public Knowledge With(int unit, object value) => new(fits.SetItem((value.GetType(), unit), value));

    /// <summary>A copy with all the good fits of an analysis.</summary>
    public Knowledge With(Findings findings)
    {
        var known = this;
        foreach (var (unit, value) in findings.GoodFits)
            known = known.With(unit, value);
        return known;
    }
}
