namespace Rig.Tests.Support;

/// <summary>
/// What <c>Assert</c> means in every test, by an alias in the project file. It is xUnit's, except that <c>All</c> fails
/// on an empty list, where it would have checked nothing. For a list that may be empty, use <c>DoesNotContain</c>.
/// </summary>
internal abstract class StrictAssert : Xunit.Assert
{
    public static new void All<T>(IEnumerable<T> collection, Action<T> action) =>
        All(collection, (item, _) => action(item));

    public static new void All<T>(IEnumerable<T> collection, Action<T, int> action)
    {
        // Lazily, since some sequences reuse one object for every item.
        var isEmpty = true;
        Xunit.Assert.All(collection, (item, index) =>
        {
            isEmpty = false;
            action(item, index);
        });
        False(isEmpty, "Assert.All was given an empty list, so it checked nothing.");
    }
}
