namespace Rig.Acquisition.OpenEphys;

/// <summary>
/// Turns the publisher's sample numbers, which can begin again, into Rig's sample indices, which start at 0 and only
/// rise.
/// </summary>
/// <remarks>
/// An index is a sample number plus a fixed offset, so lost samples leave a gap of the right length. When acquisition
/// restarts, the numbers no longer say how much time has passed. For that case, this class also keeps an estimate of
/// the present index by the computer's clock, and chooses a new offset that puts the next block there.
/// </remarks>
/// <param name="sampleRateHz">The stream's rate.</param>
internal sealed class StreamClock(double sampleRateHz)
{
    /// <summary>
    /// The computer's and the device's clocks differ in rate by less than this fraction. The estimate runs this much
    /// slow, so that it cannot creep ahead of the samples.
    /// </summary>
    private const double MaxDrift = 2e-4;

    /// <summary>
    /// Lost samples cannot put a block this far ahead of the computer's clock, so a restart must have.
    /// </summary>
    private const double MaxAheadSeconds = 5;

    private long numberToIndexOffset;
    private long lastEndSample;
    private double lastArrivalSeconds;
    private double estimatedPresentSample;
    private bool isRestartKnown;

    /// <summary>Notes that the next block's sample numbers have nothing to do with the last block's.</summary>
    public void MarkRestart() => isRestartKnown = true;

    /// <summary>Finds where a block that has just arrived belongs among Rig's sample indices.</summary>
    /// <param name="sampleNumber">The publisher's number for the block's first sample.</param>
    /// <param name="sampleCount">The block's length, in samples of each channel.</param>
    /// <param name="nowSeconds">The time by the computer's clock, from any fixed origin.</param>
    public BlockPosition Place(long sampleNumber, int sampleCount, double nowSeconds)
    {
        estimatedPresentSample += (1 - MaxDrift) * (nowSeconds - lastArrivalSeconds) * sampleRateHz;

        long restartGapSamples = 0;
        var isFirstBlock = lastEndSample == 0;
        if (isFirstBlock)
        {
            numberToIndexOffset = -sampleNumber;
            estimatedPresentSample = 0;
        }
        else if (isRestartKnown || IsImpossibleStart(sampleNumber + numberToIndexOffset))
        {
            // The block is taken to end now. A restart always leaves a gap, so that the recording shows it.
            var estimatedFirstSample = (long)estimatedPresentSample - sampleCount;
            restartGapSamples = Math.Max(1, estimatedFirstSample - lastEndSample);
            numberToIndexOffset = lastEndSample + restartGapSamples - sampleNumber;
        }

        var firstSample = sampleNumber + numberToIndexOffset;
        lastEndSample = firstSample + sampleCount;
        lastArrivalSeconds = nowSeconds;
        isRestartKnown = false;

        // Blocks arrive late by a varying amount, so the one that was least late is the one to believe.
        estimatedPresentSample = Math.Max(estimatedPresentSample, lastEndSample);
        return new BlockPosition(firstSample, restartGapSamples);
    }

    private bool IsImpossibleStart(long firstSample)
    {
        var latestPossibleSample = estimatedPresentSample + (MaxAheadSeconds * sampleRateHz);
        return firstSample < lastEndSample || firstSample > latestPossibleSample;
    }
}
