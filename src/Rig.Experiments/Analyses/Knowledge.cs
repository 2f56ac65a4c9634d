using System.Collections.Immutable;

namespace Rig.Experiments.Analyses;

/// <summary>The good fits of earlier steps, by type and unit, for later analyses and choices to build on.</summary>
internal sealed record Knowledge
{
    private ImmutableDictionary<(Type Type, int Unit), object> Values { get; init; } =
        ImmutableDictionary<(Type, int), object>.Empty;

    /// <summary>The latest good fit of this type, or null.</summary>
    public T? Of<T>(int unit)
        where T : class => (T?)Values.GetValueOrDefault((typeof(T), unit));

    /// <summary>By unit, in order.</summary>
    public SortedDictionary<int, T> All<T>() =>
        new(
            Values.Where(pair => pair.Key.Type == typeof(T)).ToDictionary(pair => pair.Key.Unit, pair => (T)pair.Value)
        );

    public Knowledge With(int unit, object value) => new() { Values = Values.SetItem((value.GetType(), unit), value) };
}
