using Rig.Stimuli.Staging;

namespace Rig.Hosting;

/// <summary>
/// Draws the frames of a stage that has no display, at the refreshes that the sample clock would have seen.
/// </summary>
/// <remarks>
/// A frame takes its time from the block of samples that follows it. So a source that uses this schedule must end each
/// block at the next refresh.
/// </remarks>
internal sealed class RefreshSchedule(Presenter stage, double sampleRateHz)
{
    private readonly double samplesPerRefresh = sampleRateHz / stage.Info.RefreshHz;
    private long nextRefresh;

    private long NextRefreshSample => (long)Math.Ceiling(nextRefresh * samplesPerRefresh);

    /// <summary>
    /// Draws every frame that is due by this sample, and gives the number of samples until the next one.
    /// </summary>
    public int DrawUpTo(long sample)
    {
        while (NextRefreshSample <= sample)
        {
            // Refreshes that fall in a gap of the samples show nothing new.
            var missed = (int)Math.Max(0, (sample / samplesPerRefresh) - nextRefresh - 1);
            stage.DrawNext(surfaceKept: true);
            stage.Submitted(missed);
            nextRefresh += 1 + missed;
        }
        return (int)(NextRefreshSample - sample);
    }
}
