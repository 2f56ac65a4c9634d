using Rig.Experiments.Running;
using Rig.Stimuli.Rendering;

namespace Rig.Operator.Console;

/// <summary>What a form shows of a run beforehand: its length, its warnings and a few of its frames.</summary>
/// <param name="jobs">Previews requests.</param>
/// <param name="state">Gives the display that the frames are drawn for.</param>
internal sealed class PreviewView(JobFactory jobs, RunState state)
{
    private const int ThumbnailCount = 4;

    // Noise has to be generated up to the frame that is wanted, so frames far into a layer would be slow to draw.
    private const int LatestFrameInLayer = 600;

    // Thumbnails that reach that limit are still this far apart, so that they differ.
    private const int FramesBetweenThumbnails = 7;

    /// <summary>Previews a request, with no light. The names of the members are the API's keys.</summary>
    /// <param name="request">What to preview.</param>
    /// <param name="cancel">Ends the preview early, as when the operator has typed something else.</param>
    public object Of(RunRequest request, CancellationToken cancel)
    {
        var firstEpochs = new List<PreviewedEpoch>();
        bool KeepIfAmongFirst(PreviewedEpoch epoch)
        {
            if (firstEpochs.Count < ThumbnailCount && epoch.Scene.Layers.Count > 0)
                firstEpochs.Add(epoch);
            return !cancel.IsCancellationRequested;
        }

        var preview = jobs.PreviewOf(request, KeepIfAmongFirst);
        return new
        {
            DurationS = preview.Seconds,
            Exact = preview.ReachedEnd && !preview.IsClosedLoop,
            preview.Warnings,
            Frames = Thumbnails(firstEpochs),
        };
    }

    /// <summary>Takes the epochs and their layers in turn, and each thumbnail from further into its layer.</summary>
    private List<string> Thumbnails(List<PreviewedEpoch> epochs)
    {
        if (epochs.Count == 0)
            return [];

        var screen = state.Rig.Pipeline.Screen;
        var thumbnails = new List<string>();
        for (var i = 0; i < ThumbnailCount; i++)
        {
            var (scene, images) = epochs[i % epochs.Count];
            var layer = scene.Layers[i % scene.Layers.Count];

            var layerFrames = layer.EndFrame - layer.StartFrame;
            var evenlySpacedFrame = layerFrames * (i + 1) / (ThumbnailCount + 2);
            var latestFrame = LatestFrameInLayer + (FramesBetweenThumbnails * i);
            var frame = layer.StartFrame + Math.Min(evenlySpacedFrame, latestFrame);

            var prepared = new PreparedScene(scene, screen, hash => images[hash]);
            prepared.Seek(frame, live: default);
            thumbnails.Add(Thumbnail.Of(prepared, screen));
        }
        return thumbnails;
    }
}
