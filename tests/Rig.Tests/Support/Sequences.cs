namespace Rig.Tests.Support;

internal static class Sequences
{
    /// <summary>Like <c>Zip</c>, but fails the test if one sequence is longer than the other.</summary>
    public static IEnumerable<(TFirst First, TSecond Second)> ZipExactly<TFirst, TSecond>(
        this IEnumerable<TFirst> first,
        IEnumerable<TSecond> second
    )
    {
        using var others = second.GetEnumerator();
        foreach (var item in first)
        {
            Assert.True(others.MoveNext(), "The second sequence is shorter than the first.");
            yield return (item, others.Current);
        }
        Assert.False(others.MoveNext(), "The second sequence is longer than the first.");
    }

    public static IEnumerable<TResult> ZipExactly<TFirst, TSecond, TResult>(
        this IEnumerable<TFirst> first,
        IEnumerable<TSecond> second,
        Func<TFirst, TSecond, TResult> combine
    ) => first.ZipExactly(second).Select(pair => combine(pair.First, pair.Second));
}
