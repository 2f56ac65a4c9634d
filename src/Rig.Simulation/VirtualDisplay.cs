using Rig.Core.Generators;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Staging;

namespace Rig.Simulation;

/// <summary>A simulated display, whose light comes after a delay and whose frames are sometimes late or lost.</summary>
/// <remarks>
/// At each refresh it asks the stage for a frame, as a real display's vertical sync would. A random draw may instead
/// make the frame late, so that the old one stays for another refresh, or skipped, so that it is drawn but never shown.
/// </remarks>
/// <param name="stage">The source of the frames.</param>
/// <param name="screen">Gives the refresh rate.</param>
/// <param name="settings">Gives the latency, and how often frames are late or skipped.</param>
/// <param name="random">Draws those faults.</param>
internal sealed class VirtualDisplay(Presenter stage, Screen screen, SimulationSettings settings, SeededRandom random)
{
    // The display has its own crystal, which runs 40 parts per million faster than the acquisition board's.
    private const double ClockError = 40e-6;

    // The first frames are never late or skipped.
    private const int FaultlessStartFrames = 5;

    private long refreshCount;
    private long nextFrame;
    private int missedRefreshes;
    private bool hasUnreadChange = true;
    private double markerLight;

    /// <summary>The sequence numbers of the frames that came at least one refresh late.</summary>
    public List<long> LateFrames { get; } = new(capacity: 4096);

    /// <summary>The sequence numbers of the frames that were drawn but never shown.</summary>
    public List<long> SkippedFrames { get; } = new(capacity: 4096);

    /// <summary>When the next refresh begins, on the acquisition board's clock. Its light comes later.</summary>
    public double NextRefreshSeconds => refreshCount / (screen.RefreshHz * (1 + ClockError));

    /// <summary>Goes through one refresh, and returns when its light comes and how bright the marker then is.</summary>
    public (double OnsetSeconds, double MarkerLight) Refresh(RetinaLight light)
    {
        var onsetSeconds = NextRefreshSeconds + (settings.LatencyMs / 1000);
        refreshCount++;

        // One draw decides both faults: its lowest values make the frame late, and the next ones skip it.
        var faultDraw = nextFrame < FaultlessStartFrames ? 1 : random.Uniform();
        var isLate = faultDraw < settings.LateFrameShare;
        var isSkipped = !isLate && faultDraw < settings.LateFrameShare + settings.SkippedFrameShare;

        if (isLate)
            MissRefresh();
        var showsNewFrame = !isLate && TakeNextFrame(isSkipped);
        if (showsNewFrame)
        {
            markerLight = light.ReadMarker();
            light.ShowFrame(onsetSeconds, hasUnreadChange);
            hasUnreadChange = false;
        }
        else
        {
            light.RepeatFrame(onsetSeconds);
        }
        return (onsetSeconds, markerLight);
    }

    private void MissRefresh()
    {
        if (missedRefreshes == 0)
            LateFrames.Add(nextFrame);
        missedRefreshes++;
    }

    /// <summary>Has the stage draw its next frame. Returns whether that frame is shown.</summary>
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

        return true;
    }
}
