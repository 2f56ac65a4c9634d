using Rig.Recordings;
using Rig.Recordings.Log;
using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Scenes;

namespace Rig.Experiments.Running;

/// <summary>
/// The frames of all epochs end to end, without the background between them, ready to be drawn by any renderer.
/// </summary>
/// <remarks>It holds scenes, not pictures. A frame is worked out only when <see cref="Seek"/> reaches it.</remarks>
public sealed class FrameSequence
{
    private readonly List<EpochFrames> epochs = [];

    private FrameSequence(Screen screen) => Screen = screen;

    /// <summary>The display that the frames are for.</summary>
    public Screen Screen { get; }

    /// <summary>How many frames there are.</summary>
    public long Frames { get; private set; }

    /// <summary>What a protocol would show.</summary>
    /// <param name="what">The plan, script or protocol.</param>
    /// <param name="rig">What its rig file says.</param>
    /// <param name="seed">The seed of the run, which fixes its shuffles and noise.</param>
    /// <param name="endFrame">Epochs that start at or after this frame are left out.</param>
    public static FrameSequence Of(Protocol what, RigOutline rig, long seed, long endFrame = long.MaxValue)
    {
        var sequence = new FrameSequence(rig.Screen);
        bool AddEpoch(PreviewedEpoch epoch)
        {
            sequence.Add(epoch.Scene, epoch.Scene.Frames, hash => epoch.Images[hash], changes: []);
            return sequence.Frames < endFrame;
        }
        Preview.Of(what, rig, seed, AddEpoch);
        return sequence;
    }

    /// <summary>What a recording's stage did show.</summary>
    public static FrameSequence Of(Recording recording)
    {
        var lastFrameByEpoch = new Dictionary<int, int>();
        foreach (var shown in recording.Frames)
            lastFrameByEpoch[shown.Epoch] = shown.Frame;

        var sequence = new FrameSequence(recording.Screen);
        var changesByEpoch = recording.All<LiveChange>().ToLookup(change => change.Epoch);
        foreach (var epoch in recording.All<EpochQueued>())
        {
            if (!lastFrameByEpoch.TryGetValue(epoch.Epoch, out var lastFrame))
                continue;
            var framesShown = Math.Min(epoch.Scene.Frames, lastFrame + recording.Screen.FramesPerRefresh);
            sequence.Add(epoch.Scene, framesShown, recording.ReadImage, [.. changesByEpoch[epoch.Epoch]]);
        }
        return sequence;
    }

    /// <summary>
    /// Picks frames spread evenly over a range, from those that show more than the background if any do.
    /// </summary>
    /// <param name="first">The range's first frame.</param>
    /// <param name="end">The frame after its last.</param>
    /// <param name="count">The most frames to pick.</param>
    public IReadOnlyList<long> Highlights(long first, long end, int count)
    {
        // Uneven offsets, from the golden ratio, keep the picks from falling on one phase of a periodic stimulus.
        const double firstOffset = 0.3;
        const double offsetStep = 0.618;

        var ranges = RangesWithLayers(first, end);
        if (ranges.Count == 0)
            ranges.Add(new FrameRange(first, end - first));
        var totalFrames = ranges.Sum(range => range.Length);

        var picked = new List<long>();
        for (var i = 0; i < count; i++)
        {
            var offset = (firstOffset + (i * offsetStep)) % 1;
            var index = (long)((i + offset) * totalFrames / count);
            picked.Add(FrameAt(ranges, index));
        }
        return [.. picked.Distinct()];
    }

    /// <summary>Goes to each of these frames in turn, with its images loaded into the renderer.</summary>
    /// <param name="frames">They must rise.</param>
    /// <param name="renderer">The renderer that will draw them.</param>
    public IEnumerable<(long Frame, PreparedScene Scene)> Seek(IEnumerable<long> frames, IRenderer renderer)
    {
        var epochIndex = 0;
        PreparedScene? scene = null;
        foreach (var frame in frames)
        {
            while (frame >= epochs[epochIndex].Start + epochs[epochIndex].Frames)
            {
                epochIndex++;
                scene = null;
            }
            var epoch = epochs[epochIndex];
            scene ??= Load(epoch, renderer);

            var frameInEpoch = (int)(frame - epoch.Start);
            var live = default(LiveValues);
            var latestChange = epoch.Changes.FindLast(change => change.Frame <= frameInEpoch);
            latestChange?.Values.CopyTo(live);
            scene.Seek(frameInEpoch, live);
            yield return (frame, scene);
        }
    }

    /// <summary>The frame that is reached by counting through the ranges one after another.</summary>
    private static long FrameAt(List<FrameRange> ranges, long index)
    {
        foreach (var range in ranges)
        {
            if (index < range.Length)
                return range.Start + index;
            index -= range.Length;
        }
        throw new ArgumentOutOfRangeException(nameof(index), "There are no frames to pick from.");
    }

    private List<FrameRange> RangesWithLayers(long first, long end)
    {
        var ranges = new List<FrameRange>();
        foreach (var epoch in epochs.Where(epoch => epoch.Scene.Layers.Count > 0))
        {
            var layersStart = epoch.Scene.Layers.Min(layer => layer.StartFrame);
            var layersEnd = Math.Min(epoch.Frames, epoch.Scene.Layers.Max(layer => layer.EndFrame));
            var start = Math.Max(first, epoch.Start + layersStart);
            var stop = Math.Min(end, epoch.Start + layersEnd);
            if (stop > start)
                ranges.Add(new FrameRange(start, stop - start));
        }
        return ranges;
    }

    private PreparedScene Load(EpochFrames epoch, IRenderer renderer)
    {
        var images = epoch.Scene.ImageHashes().ToDictionary(hash => hash, epoch.FindImage);
        var scene = new PreparedScene(epoch.Scene, Screen, hash => images[hash]);
        renderer.Load(scene);
        return scene;
    }

    private void Add(Scene scene, int frames, Func<string, LinearImage> findImage, List<LiveChange> changes)
    {
        epochs.Add(new EpochFrames(Start: Frames, frames, scene, findImage, changes));
        Frames += frames;
    }

    /// <summary>Consecutive frames of the whole sequence.</summary>
    private readonly record struct FrameRange(long Start, long Length);

    /// <summary>Where one epoch lies in the sequence, and all that is needed to rebuild its frames.</summary>
    private sealed record EpochFrames(
        long Start,
        int Frames,
        Scene Scene,
        Func<string, LinearImage> FindImage,
        List<LiveChange> Changes
    );
}
