using Rig.Core;
using Rig.Core.Files;
using Rig.Core.Generators;

namespace Rig.Stimuli.EyeMovements;

/// <summary>Reads eye traces from files, or makes synthetic ones.</summary>
public static class EyeTraces
{
    /// <summary>The sample rate of the DOVES database, which tables without times and synthetic traces share.</summary>
    internal const double DovesHz = 200;

    private const double MaxSyntheticHours = 4;

    /// <summary>Reads every trace in a file.</summary>
    /// <param name="path">
    /// A <c>.mat</c> file of the DOVES database, or a text table of one trace with columns x, y at 200 Hz or t, x, y. A
    /// table's positions are pixels of a 1536 × 1024 image, with y downwards.
    /// </param>
    /// <exception cref="InputException">The file holds no trace, or its layout is unclear.</exception>
    public static IReadOnlyList<EyeTrace> Read(string path) =>
        InputFile.HasExtension(path, ".mat") ? DovesFile.Read(path) : [EyeTable.Read(path)];

    /// <summary>
    /// Makes a trace of drifting fixations and saccades with roughly human timing, for an image with one arcminute a
    /// pixel. It starts in the middle of the image.
    /// </summary>
    /// <param name="duration">The length of the trace, which may be up to four hours.</param>
    /// <param name="random">Decides the drift, the length of each fixation and the target of each saccade.</param>
    /// <param name="reachPx">The gaze stays within this many image pixels of the middle along each axis.</param>
    public static EyeTrace Synthetic(TimeSpan duration, SeededRandom random, double reachPx)
    {
        if (duration <= TimeSpan.Zero || duration.TotalHours > MaxSyntheticHours)
        {
            throw new InputException(
                SyntheticEye.TraceName,
                $"its duration must be above 0 and at most {MaxSyntheticHours} hours"
            );
        }

        if (!double.IsFinite(reachPx) || reachPx < 0)
            throw new InputException(SyntheticEye.TraceName, $"its reach is {reachPx} pixels; it must be 0 or more");

        var sampleCount = (int)Math.Ceiling(duration.Ticks * DovesHz / TimeSpan.TicksPerSecond);
        return new SyntheticEye(random, reachPx).MakeTrace(sampleCount);
    }
}
