using Rig.Core;
using Rig.Core.Generators;
using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;

namespace Rig.Stimuli.Visuals;

/// <summary>
/// Serves the visuals of one stimulus while they are turned into layers. It rounds their times and sizes to what the
/// display can show, gives them seeds, and collects their images and warnings.
/// </summary>
internal sealed class SceneBuilder(Screen screen, PointUm centre, double background, SeededRandom random, string place)
{
    private const double MsPerSecond = 1000;

    // Rounding by less than these gets no warning.
    private const double TimeToleranceMs = 0.1;
    private const double SizeToleranceUm = 1e-6;

    // The seeds of ran1 are negative, and smaller in size than its modulus of 2³¹ − 1.
    private const int SeedCount = int.MaxValue - 2;

    private static readonly TimeSpan LongestDuration = TimeSpan.FromHours(24);

    /// <summary>The display that will show the scene.</summary>
    public Screen Screen => screen;

    /// <summary>Where visuals with no position of their own go.</summary>
    public PointUm Centre => centre;

    /// <summary>The epoch's background, as a share of full light.</summary>
    public double Background => background;

    /// <summary>The images that the layers so far show, by content hash.</summary>
    public Dictionary<string, LinearImage> Images { get; } = [];

    /// <summary>The warnings so far, oldest first.</summary>
    public List<string> Warnings { get; } = [];

    /// <summary>An exception that names the stimulus's place in the user's files, for the caller to throw.</summary>
    public InputException Error(string cause) => new(place, cause);

    /// <summary>Notes a way in which the scene differs from what was asked for.</summary>
    public void Warn(string warning) => Warnings.Add(warning);

    /// <summary>Draws a seed that suits either noise generator.</summary>
    public long DrawSeed() => -1 - random.Below(SeedCount);

    /// <summary>Keeps an image with the scene, unless one with the same content is there already.</summary>
    public void AddImage(LinearImage image) => Images.TryAdd(image.Hash, image);

    /// <summary>Rounds a duration to whole frames, with a warning if that changes it.</summary>
    /// <param name="duration">The duration asked for.</param>
    /// <param name="subject">What to call it at the start of a message, such as "The tail".</param>
    public int WholeFrames(TimeSpan duration, string subject)
    {
        if (duration < TimeSpan.Zero || duration > LongestDuration)
        {
            throw Error(
                $"{subject.ToLowerInvariant()} is {duration.TotalSeconds} s, "
                    + $"but must be from 0 to {LongestDuration.TotalHours} hours"
            );
        }

        var frames = screen.FramesIn(duration);
        var shownMs = MsPerSecond * frames / screen.FrameHz;
        if (Math.Abs(shownMs - duration.TotalMilliseconds) > TimeToleranceMs)
        {
            Warn(
                $"{subject} of {duration.TotalMilliseconds:0.##} ms becomes {shownMs:0.##} ms: "
                    + $"{frames} frames at {screen.FrameHz:0.###} Hz."
            );
        }

        return frames;
    }

    /// <summary>Rounds a size to whole pixels, with a warning if that changes it. The result is in µm.</summary>
    /// <param name="sizeUm">The size asked for.</param>
    /// <param name="subject">What to call it at the start of a message, such as "A check".</param>
    public double WholePixelsUm(double sizeUm, string subject)
    {
        if (sizeUm <= 0 || !double.IsFinite(sizeUm))
            throw Error($"{subject.ToLowerInvariant()} must be larger than 0 µm");

        var shownUm = screen.WholePixelsUm(sizeUm);
        if (Math.Abs(shownUm - sizeUm) > SizeToleranceUm)
            Warn($"{subject} of {sizeUm:0.##} µm becomes {shownUm:0.##} µm: {shownUm / screen.UmPerPx:0} pixels.");
        return shownUm;
    }

    /// <summary>
    /// The number of background frames that fill the last refresh of an epoch, with a warning if there are any. Only
    /// pattern mode, which shows several frames in each refresh, needs them.
    /// </summary>
    public int PaddingAfter(int epochFrames)
    {
        var framesPerRefresh = screen.FramesPerRefresh;
        var framesInLastRefresh = epochFrames % framesPerRefresh;
        if (framesInLastRefresh == 0)
            return 0;

        var paddingFrames = framesPerRefresh - framesInLastRefresh;
        var paddingMs = MsPerSecond * paddingFrames / screen.FrameHz;
        Warn(
            $"An epoch of {epochFrames} frames gains {paddingMs:0.##} ms of background, "
                + $"to fill a refresh of {framesPerRefresh} patterns."
        );
        return paddingFrames;
    }
}
