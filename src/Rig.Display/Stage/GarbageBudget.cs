using System.Runtime;

namespace Rig.Display.Stage;

/// <summary>Keeps garbage collections out of epochs, where their pause could make a frame late.</summary>
/// <remarks>
/// The runtime can collect at once and set memory aside, and then promises not to collect until that is used up. The
/// stage renews this budget while only the background is on, well before it runs out.
/// </remarks>
internal sealed class GarbageBudget
{
    private const long TotalBytes = 200 << 20;

    // The runtime keeps large objects apart, and collects when either share is used up.
    private const long LargeObjectBytes = TotalBytes / 2;
    private const long RenewAfterBytes = TotalBytes / 4;

    private long allocatedBytesAtRenewal;

    /// <summary>Whether enough has been allocated that the budget should be renewed at the next chance.</summary>
    public bool NeedsRenewal => GC.GetTotalAllocatedBytes() - allocatedBytesAtRenewal > RenewAfterBytes;

    /// <summary>Collects now and starts a new budget. Call it only while no epoch is showing.</summary>
    public void Renew()
    {
        if (GCSettings.LatencyMode == GCLatencyMode.NoGCRegion)
            GC.EndNoGCRegion();

        GC.TryStartNoGCRegion(TotalBytes, lohSize: LargeObjectBytes);
        allocatedBytesAtRenewal = GC.GetTotalAllocatedBytes();
    }
}
