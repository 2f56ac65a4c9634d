using Rig.Core.Rigs;
using Rig.Recordings;
using Rig.Recordings.Log;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Scenes;

namespace Rig.Experiments.Running;

/// <summary>The frames of all epochs end to end, without the background between them, ready to be drawn in any renderer.</summary>
public sealed class FrameReel
{
    private readonly List<Part> parts = [];

    private FrameReel(Screen screen) => Screen = screen;

    public Screen Screen { get; }

    public long Frames { get; private set; }

    /// <summary>What a protocol would show, as far as frame <paramref name="endFrame"/>.</summary>
    public static FrameReel Of(
        Protocol what,
        Screen screen,
        long seed,
        long endFrame = long.MaxValue,
        LightPath? light = null,
        IReadOnlyList<AmplifierDescription>? amplifiers = null
    )
    {
        var reel = new FrameReel(screen);
        Preview.Of(
            what,
            screen,
            seed,
            epoch =>
            {
                reel.Add(epoch.Scene, epoch.Scene.Frames, hash => epoch.Images[hash], []);
                return reel.Frames < endFrame;
            },
            light: light,
            amplifiers: amplifiers
        );
        return reel;
    }

    /// <summary>What a recording's stage did show.</summary>
    public static FrameReel Of(Recording recording)
    {
        var reel = new FrameReel(recording.Screen);
        var lastFrames = recording
            .Frames.Where(frame => frame.Epoch >= 0)
            .AggregateBy(frame => frame.Epoch, 0, (_, frame) => frame.Frame)
            .ToDictionary();
        var changes = recording.All<LiveChange>().ToLookup(change => change.Epoch);
        foreach (var epoch in recording.All<EpochQueued>().Where(epoch => lastFrames.ContainsKey(epoch.Epoch)))
            reel.Add(
                epoch.Scene,
                Math.Min(epoch.Scene.Frames, lastFrames[epoch.Epoch] + recording.Screen.FramesPerRefresh),
                recording.ReadImage,
                [.. changes[epoch.Epoch]]
            );
        return reel;
    }

    /// <summary>Evenly spaced frames from a range, preferring those that show more than the background.</summary>
    public IReadOnlyList<long> Highlights(long first, long end, int count)
    {
        var lit = (
            from part in parts
            where part.Scene.Layers.Count > 0
            let start = Math.Max(first, part.Start + part.Scene.Layers.Min(layer => layer.StartFrame))
            let stop = Math.Min(end, part.Start + Math.Min(part.Frames, part.Scene.Layers.Max(layer => layer.EndFrame)))
            where stop > start
            select (Start: start, Length: stop - start)
        )
            .DefaultIfEmpty((Start: first, Length: end - first))
            .ToList();
        var total = lit.Sum(span => span.Length);
        long Nth(long index)
        {
            var span = 0;
            for (; index >= lit[span].Length; span++)
                index -= lit[span].Length;
            return lit[span].Start + index;
        }
        // The uneven offsets keep the samples from falling on the same phase of a periodic stimulus.
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(i => Nth((long)((i + ((0.3 + (i * 0.618)) % 1)) * total / count)))
                .Distinct(),
        ];
    }

    /// <summary>Goes to each of these frames, which must rise, with its images loaded into the renderer.</summary>
    public IEnumerable<(long Frame, PreparedScene Scene)> Seek(IEnumerable<long> frames, IRenderer renderer)
    {
        var (index, scene) = (0, (PreparedScene?)null);
        foreach (var frame in frames)
        {
            for (; frame >= parts[index].Start + parts[index].Frames; index++)
                scene = null;
            var part = parts[index];
            if (scene is null)
            {
                var images = part.Scene.ImageHashes().ToDictionary(hash => hash, part.FindImage);
                renderer.Load(scene = new PreparedScene(part.Scene, Screen, hash => images[hash]));
            }
            var live = default(LiveValues);
            part.Changes.FindLast(change => change.Frame <= frame - part.Start)?.Values.CopyTo(live);
            scene.Seek((int)(frame - part.Start), live);
            yield return (frame, scene);
        }
    }

    private void Add(Scene scene, int frames, Func<string, LinearImage> findImage, List<LiveChange> changes)
    {
        parts.Add(new Part(Frames, frames, scene, findImage, changes));
        Frames += frames;
    }

    private sealed record Part(
        long Start,
        int Frames,
        Scene Scene,
        Func<string, LinearImage> FindImage,
        List<LiveChange> Changes
    );
}
