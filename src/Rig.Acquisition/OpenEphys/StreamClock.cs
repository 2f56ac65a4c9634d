namespace Rig.Acquisition.OpenEphys;

/// <summary>Turns the publisher's sample numbers, which can begin again, into Rig's, which start at 0 and only rise.</summary>
internal sealed class StreamClock(double sampleRateHz)
{
    // Two crystals differ by less than this.
    private const double Drift = 2e-4;

    // No lost stretch puts samples this far ahead of the wall clock.
    private const double AheadSeconds = 5;

    private long offset;
    private long endSample;
    private double wallSample;
    private double lastSeconds;
    private bool renumbered;

    /// <summary>The next block's numbers have nothing to do with the last one's.</summary>
    public void Renumber() => renumbered = true;

    /// <summary>Rig's index for a block that has just arrived.</summary>
    /// <param name="restartGap">If the numbers began again, the samples left out for the time that passed; else 0.</param>
    public long Place(long sampleNumber, int count, double nowSeconds, out long restartGap)
    {
        restartGap = 0;
        wallSample += (1 - Drift) * (nowSeconds - lastSeconds) * sampleRateHz;
        if (endSample == 0)
        {
            (offset, wallSample) = (-sampleNumber, 0);
        }
        else if (
            renumbered
            || sampleNumber + offset < endSample
            || sampleNumber + offset > wallSample + (AheadSeconds * sampleRateHz)
        )
        {
            restartGap = Math.Max(1, (long)wallSample - count - endSample);
            offset = endSample + restartGap - sampleNumber;
        }
        (endSample, lastSeconds, renumbered) = (sampleNumber + offset + count, nowSeconds, false);
        // Blocks arrive late by a varying amount, so the one that was least late is the one to believe.
        wallSample = Math.Max(wallSample, endSample);
        return sampleNumber + offset;
    }
}
