using System.Collections.Concurrent;
using Rig.Experiments.Live;
using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Scenes;
using Rig.Stimuli.Staging;

namespace Rig.Operator.Console;

/// <summary>A small picture of the frame that the stage is showing.</summary>
/// <remarks>
/// Nothing is read back from the display. Each epoch's scene is kept from when it is queued until it is over, and the
/// frame that the stage last reported is drawn again from that. Between epochs the picture is the last one's
/// background.
/// </remarks>
internal sealed class LivePicture
{
    private readonly Pipeline pipeline;
    private readonly ConcurrentDictionary<int, SceneWithImages> scenesByEpoch = [];
    private double lastBackground;
    private PreparedScene? prepared;
    private int preparedEpoch;
    private string dataUrl = "";

    /// <summary>Starts to keep the scenes that the rig queues.</summary>
    public LivePicture(Pipeline pipeline)
    {
        this.pipeline = pipeline;
        lastBackground = pipeline.Screen.Display.Background;
        pipeline.Queued += (epoch, images) => scenesByEpoch[epoch.Epoch] = new SceneWithImages(epoch.Scene, images);
    }

    /// <summary>
    /// Draws the newest frame as a PNG in a data URL, and lets go of the scenes that are over. Call it often, and from
    /// one thread only.
    /// </summary>
    public string Update()
    {
        var frame = pipeline.Analysis.NewestFrame;
        ForgetFinishedScenes(frame);

        var scene = Prepare(frame.Epoch);
        var hasChanged = scene.Seek(frame.Frame, frame.Live);
        if (hasChanged)
            dataUrl = Thumbnail.Of(scene, pipeline.Screen);
        return dataUrl;
    }

    private void ForgetFinishedScenes(SubmittedFrame newest)
    {
        var finishedEpochs = scenesByEpoch.Keys.Where(epoch => epoch <= newest.FinishedEpoch && epoch != newest.Epoch);
        foreach (var epoch in finishedEpochs.Order())
        {
            if (scenesByEpoch.TryRemove(epoch, out var finished))
                lastBackground = finished.Scene.Background;
        }
    }

    private PreparedScene Prepare(int epoch)
    {
        var (scene, images) = scenesByEpoch.GetValueOrDefault(epoch) ?? BackgroundOnly();

        // All the stretches between epochs have the same id, so the background tells them apart.
        if (prepared is null || preparedEpoch != epoch || prepared.Scene.Background != scene.Background)
        {
            prepared = new PreparedScene(scene, pipeline.Screen, hash => images[hash]);
            preparedEpoch = epoch;
        }
        return prepared;
    }

    private SceneWithImages BackgroundOnly() => new(Scene.Blank(lastBackground), new Dictionary<string, LinearImage>());

    /// <summary>A scene, with the images that it names by their hashes.</summary>
    private sealed record SceneWithImages(Scene Scene, IReadOnlyDictionary<string, LinearImage> Images);
}
