using Rig.Simulation.Retina;
using Rig.Stimuli.Rendering;

namespace Rig.Simulation;

/// <summary>The light on its way from the display to one retina.</summary>
/// <remarks>
/// A frame's light is pooled onto the bipolar cells at once, and then waits in a queue until the display's latency has
/// passed. The queue's buffers are made beforehand and used again, so that a refresh allocates nothing.
/// </remarks>
internal sealed class RetinaLight
{
    // Buffers are kept for the frames of the latency, and for this much more.
    private const int SpareRefreshes = 3;
    private const double SpareSeconds = 0.02;

    private readonly VirtualRetina retina;
    private readonly Screen screen;
    private readonly DisplayLight light;

    // The light on each bipolar cell, for each pattern of the frame that is on the display.
    private readonly float[][] pooledPatterns;
    private readonly Queue<DelayedLight> delayedLight;
    private readonly Stack<float[]> freeBuffers = new();

    private bool hasReadFrame;

    /// <summary>Makes the buffers for a retina. It does not use the renderer yet.</summary>
    public RetinaLight(VirtualRetina retina, IRenderer renderer, Screen screen, SimulationSettings settings)
    {
        this.retina = retina;
        this.screen = screen;
        light = new DisplayLight(renderer, screen, settings, retina.Mosaic.Pixels);

        pooledPatterns = new float[screen.FramesPerRefresh][];
        for (var pattern = 0; pattern < pooledPatterns.Length; pattern++)
            pooledPatterns[pattern] = new float[retina.Mosaic.CellCount];

        var latencyFrames = settings.LatencyMs * screen.FrameHz / 1000;
        var bufferCount = (SpareRefreshes * screen.FramesPerRefresh) + latencyFrames + (SpareSeconds * screen.FrameHz);
        while (freeBuffers.Count < bufferCount)
            freeBuffers.Push(new float[retina.Mosaic.CellCount]);
        delayedLight = new Queue<DelayedLight>(freeBuffers.Count);
    }

    /// <summary>Reads the light at the middle of the frame marker.</summary>
    public double ReadMarker() => light.ReadMarker();

    /// <summary>Shows the frame that is in the renderer, from a time on.</summary>
    /// <param name="onsetSeconds">When its light comes.</param>
    /// <param name="hasChanged">Whether the picture differs from the one that was shown last.</param>
    public void ShowFrame(double onsetSeconds, bool hasChanged)
    {
        var isRetinaOnDisplay = retina.Mosaic.Pixels.Area > 0;
        if (!isRetinaOnDisplay || (hasReadFrame && !hasChanged))
        {
            RepeatFrame(onsetSeconds);
            return;
        }

        light.ReadRegion();
        for (var pattern = 0; pattern < pooledPatterns.Length; pattern++)
            retina.Mosaic.Pool(light.PatternLight(pattern), pooledPatterns[pattern]);
        hasReadFrame = true;
        QueuePatterns(onsetSeconds);
    }

    /// <summary>Leaves the last frame on for another refresh. A projector goes through its patterns again.</summary>
    public void RepeatFrame(double onsetSeconds)
    {
        if (hasReadFrame && pooledPatterns.Length > 1)
            QueuePatterns(onsetSeconds);
    }

    /// <summary>Gives the retina whatever light has arrived by the middle of its next step.</summary>
    public void Illuminate()
    {
        var midStepSeconds = retina.Seconds + (VirtualRetina.StepSeconds / 2);
        while (delayedLight.TryPeek(out var next) && next.OnsetSeconds <= midStepSeconds)
        {
            delayedLight.Dequeue();
            retina.Illuminate(next.Pooled);
            freeBuffers.Push(next.Pooled);
        }
    }

    private void QueuePatterns(double onsetSeconds)
    {
        for (var pattern = 0; pattern < pooledPatterns.Length; pattern++)
        {
            var buffer = freeBuffers.Pop();
            pooledPatterns[pattern].CopyTo(buffer, index: 0);
            delayedLight.Enqueue(new DelayedLight(onsetSeconds + (pattern / screen.FrameHz), buffer));
        }
    }

    /// <summary>The light of one pattern on each bipolar cell, and when it reaches the retina.</summary>
    private readonly record struct DelayedLight(double OnsetSeconds, float[] Pooled);
}
