using Rig.Core.Generators;
using Rig.Simulation.Retina;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Staging;

namespace Rig.Simulation;

/// <summary>A simulated display, whose light comes after a delay and whose frames are sometimes late or lost.</summary>
/// <remarks>
/// At each refresh it asks the stage for a frame, as a real display's vertical sync would. A random draw may instead
/// make the frame late, so that the old one stays for another refresh, or skipped, so that it is drawn but never shown.
/// A frame's light is pooled onto the bipolar cells at once, and then waits in a queue until the latency has passed.
/// The queue's buffers are made beforehand and used again, so that a refresh allocates nothing.
/// </remarks>
internal sealed class VirtualDisplay
{
    // The display has its own crystal, which runs 40 parts per million faster than the acquisition board's.
    private const double ClockError = 40e-6;

    // The first frames are never late or skipped.
    private const int FaultlessStartFrames = 5;

    // Buffers are kept for the frames of the latency, and for this much more.
    private const int SpareRefreshes = 3;
    private const double SpareSeconds = 0.02;

    private readonly Presenter stage;
    private readonly Screen screen;
    private readonly SimulationSettings settings;
    private readonly BipolarMosaic mosaic;
    private readonly SeededRandom random;
    private readonly DisplayLight light;

    // The light on each bipolar cell, for each pattern of the frame that is on the display.
    private readonly float[][] pooledPatterns;
    private readonly Queue<DelayedLight> delayedLight;
    private readonly Stack<float[]> freeBuffers = new();

    private long refreshCount;
    private long nextFrame;
    private int missedRefreshes;
    private bool hasUnreadChange = true;
    private double markerLight;

    /// <summary>Makes a display that takes its frames from a stage, and shines on a mosaic of bipolar cells.</summary>
    public VirtualDisplay(
        Presenter stage,
        IRenderer renderer,
        Screen screen,
        SimulationSettings settings,
        BipolarMosaic mosaic,
        SeededRandom random
    )
    {
        this.stage = stage;
        this.screen = screen;
        this.settings = settings;
        this.mosaic = mosaic;
        this.random = random;
        light = new DisplayLight(renderer, screen, settings, mosaic.Pixels);

        pooledPatterns = new float[screen.FramesPerRefresh][];
        for (var pattern = 0; pattern < pooledPatterns.Length; pattern++)
            pooledPatterns[pattern] = new float[mosaic.CellCount];

        var latencyFrames = settings.LatencyMs * screen.FrameHz / 1000;
        var bufferCount = (SpareRefreshes * screen.FramesPerRefresh) + latencyFrames + (SpareSeconds * screen.FrameHz);
        while (freeBuffers.Count < bufferCount)
            freeBuffers.Push(new float[mosaic.CellCount]);
        delayedLight = new Queue<DelayedLight>(freeBuffers.Count);
    }

    /// <summary>The sequence numbers of the frames that came at least one refresh late.</summary>
    public List<long> LateFrames { get; } = new(capacity: 4096);

    /// <summary>The sequence numbers of the frames that were drawn but never shown.</summary>
    public List<long> SkippedFrames { get; } = new(capacity: 4096);

    /// <summary>When the next refresh begins, on the acquisition board's clock. Its light comes later.</summary>
    public double NextRefreshSeconds => refreshCount / (screen.RefreshHz * (1 + ClockError));

    private bool IsRetinaOnDisplay => mosaic.Pixels.Area > 0;

    /// <summary>Goes through one refresh, and returns when its light comes and how bright the marker then is.</summary>
    public (double OnsetSeconds, double MarkerLight) Refresh()
    {
        var onsetSeconds = NextRefreshSeconds + (settings.LatencyMs / 1000);
        refreshCount++;

        // One draw decides both faults: its lowest values make the frame late, and the next ones skip it.
        var faultDraw = nextFrame < FaultlessStartFrames ? 1 : random.Uniform();
        var isLate = faultDraw < settings.LateFrameShare;
        var isSkipped = !isLate && faultDraw < settings.LateFrameShare + settings.SkippedFrameShare;

        var hasLightChanged = false;
        if (isLate)
            MissRefresh();
        else
            hasLightChanged = TakeNextFrame(isSkipped);

        // A projector goes through its patterns again even when it has no new frame.
        var repeatsPatterns = pooledPatterns.Length > 1 && IsRetinaOnDisplay;
        if (hasLightChanged || repeatsPatterns)
            QueuePatterns(onsetSeconds);
        return (onsetSeconds, markerLight);
    }

    /// <summary>Gives the retina whatever light has arrived by the middle of its next step.</summary>
    public void Illuminate(VirtualRetina retina)
    {
        var midStepSeconds = retina.Seconds + (VirtualRetina.StepSeconds / 2);
        while (delayedLight.TryPeek(out var next) && next.OnsetSeconds <= midStepSeconds)
        {
            delayedLight.Dequeue();
            retina.Illuminate(next.Pooled);
            freeBuffers.Push(next.Pooled);
        }
    }

    private void MissRefresh()
    {
        if (missedRefreshes == 0)
            LateFrames.Add(nextFrame);
        missedRefreshes++;
    }

    /// <summary>Has the stage draw its next frame. Returns whether the retina's light may have changed.</summary>
    private bool TakeNextFrame(bool isSkipped)
    {
        var hasPictureChanged = stage.DrawNext(surfaceKept: true);
        hasUnreadChange |= hasPictureChanged;
        stage.Submitted(missedRefreshes);

        var frame = nextFrame;
        var wasLate = missedRefreshes > 0;
        nextFrame++;
        missedRefreshes = 0;

        // A frame has at most one fault, so one that was late is always shown.
        if (isSkipped && !wasLate)
        {
            SkippedFrames.Add(frame);
            return false;
        }

        markerLight = light.ReadMarker();
        if (!hasUnreadChange || !IsRetinaOnDisplay)
            return false;

        PoolFrame();
        hasUnreadChange = false;
        return true;
    }

    private void PoolFrame()
    {
        light.ReadRegion();
        for (var pattern = 0; pattern < pooledPatterns.Length; pattern++)
            mosaic.Pool(light.PatternLight(pattern), pooledPatterns[pattern]);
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
