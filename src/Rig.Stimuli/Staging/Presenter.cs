using System.Collections.Concurrent;
using System.Diagnostics;
using Rig.Core;
using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Staging;

/// <summary>
/// Decides what each refresh shows. One thread calls <see cref="DrawNext"/> and <see cref="Submitted"/>, which neither
/// allocate nor lock; another uses it as a stage.
/// </summary>
public sealed class Presenter : IStage
{
    private readonly IRenderer renderer;
    private readonly Screen screen;
    private readonly ConcurrentQueue<Queued> queue = new();
    private readonly Ring<SubmittedFrame> reports = new(1 << 14);
    private PreparedScene background;
    private PreparedScene? lastDrawn;
    private Queued? current;
    private Queued? next;
    private LiveValues live;
    private SubmittedFrame pending;
    private long sequence;
    private int frame;
    private int finished = -1;
    private volatile int stopThrough = -1;

    public Presenter(IRenderer renderer, Screen screen, bool vsync = true, double? startBackground = null)
    {
        (this.renderer, this.screen) = (renderer, screen);
        Info = new StageInfo(renderer.Name, screen.RefreshHz, vsync);
        background = Blank(startBackground ?? screen.Display.Background);
    }

    public StageInfo Info { get; }

    /// <summary>No epoch is showing or waiting.</summary>
    public bool IsIdle => current is null && next is null && queue.IsEmpty;

    /// <summary>The light between epochs, as a share of full light.</summary>
    public double Background => background.Scene.Background;

    public void Enqueue(int epoch, Scene scene, IReadOnlyDictionary<string, LinearImage> images) =>
        queue.Enqueue(
            new Queued(epoch, new PreparedScene(scene, screen, hash => images[hash]), Blank(scene.Background))
        );

    public void StopThrough(int epoch) => stopThrough = Math.Max(stopThrough, epoch);

    public void SetLive(int slot, float value) => Volatile.Write(ref live[slot], float.IsFinite(value) ? value : 0);

    public bool TryTake(out SubmittedFrame frame) => reports.TryTake(out frame);

    /// <summary>Draws the next frame and its marker. Returns false if all but the marker is as it was.</summary>
    /// <param name="surfaceKept">The last frame is still in the renderer, so an unchanged one need not be drawn.</param>
    public bool DrawNext(bool surfaceKept)
    {
        Advance();
        var values = live;
        var scene = current?.Scene ?? background;
        var changed = scene.SeekRefresh(current is null ? 0 : frame, values) | scene != lastDrawn;
        if (changed || !surfaceKept)
            renderer.Draw(scene);
        lastDrawn = scene;
        if (screen.Display.Marker is { } marker)
            renderer.DrawMarker(FrameMarker.Level(sequence, marker.Code));

        var (epoch, shown) = (current?.Epoch ?? -1, current is null ? 0 : frame);
        if (current is not null && (frame += screen.FramesPerRefresh) >= current.Scene.Scene.Frames)
            (finished, current) = (current.Epoch, null);
        pending = new SubmittedFrame(sequence++, epoch, shown, finished, 0, 0, values);
        return changed;
    }

    /// <summary>Reports the frame just drawn as handed to the display, and uses the slack to load the next epoch.</summary>
    public void Submitted(int missedRefreshes = 0)
    {
        reports.TryAdd(pending with { MissedRefreshes = missedRefreshes, Timestamp = Stopwatch.GetTimestamp() });
        LoadNext();
    }

    public void LeaveThread() => renderer.LeaveThread();

    public void Dispose() => renderer.Dispose();

    private void Advance()
    {
        while (true)
        {
            if (current is null)
            {
                LoadNext();
                (current, next, frame) = (next, null, 0);
            }
            if (current is null || current.Epoch > stopThrough)
                break;
            (finished, current) = (current.Epoch, null);
        }
        background = current?.After ?? background;
    }

    private void LoadNext()
    {
        if (next is null && queue.TryDequeue(out next) && next.Epoch > stopThrough)
            renderer.Load(next.Scene);
    }

    private PreparedScene Blank(double light) => new(Scene.Blank(light), screen, _ => throw new UnreachableException());

    private sealed record Queued(int Epoch, PreparedScene Scene, PreparedScene After);
}
