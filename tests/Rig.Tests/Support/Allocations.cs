namespace Rig.Tests.Support;

internal static class Allocations
{
    /// <summary>
    /// The bytes that this thread allocates during one run of the work. There is no second try, which would hide
    /// whatever is allocated only now and then: warm the code up first, and measure a long stretch.
    /// </summary>
    public static long Of(Action work)
    {
        var before = GC.GetAllocatedBytesForCurrentThread();
        work();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }
}
