namespace Rig.Acquisition.OpenEphys;

/// <summary>Keeps a fault that recurs in every block from flooding the operator with one warning.</summary>
internal sealed class WarningLimiter
{
    private const double MinIntervalSeconds = 10;

    private double nextAllowedSeconds;

    /// <summary>Returns true if the warning may be given now, and then refuses it for the next 10 s.</summary>
    /// <param name="nowSeconds">The time by a clock that starts at 0.</param>
    public bool TryAllow(double nowSeconds)
    {
        if (nowSeconds < nextAllowedSeconds)
            return false;

        nextAllowedSeconds = nowSeconds + MinIntervalSeconds;
        return true;
    }
}
