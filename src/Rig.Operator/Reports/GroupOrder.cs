namespace Rig.Operator.Reports;

/// <summary>Keeps groups in the order in which they began, in every table and every row of figures.</summary>
internal static class GroupOrder
{
    /// <summary>Sorts some items by their groups. Those whose group is not in the order go last.</summary>
    public static List<T> InOrderOf<T>(
        this IEnumerable<T> items,
        IReadOnlyList<string> order,
        Func<T, string> groupOf
    ) => [.. items.OrderBy(item => order.TakeWhile(group => group != groupOf(item)).Count())];
}
