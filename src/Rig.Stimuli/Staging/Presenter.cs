using System.Collections.Concurrent;
using System.Diagnostics;
using Rig.Core;
using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Staging;

/// <summary>Decides what each refresh shows, and has a renderer draw it. Real and virtual stages both use it.</summary>
/// <remarks>
/// Two threads share a presenter. The controlling thread uses it as an <see cref="IStage"/>, and a scene's buffers are
/// allocated there, as the scene is queued. The drawing thread calls <see cref="DrawNext"/> and then
/// <see cref="Submitted"/> for each refresh, and neither allocates nor locks. The presenter has no clock: each refresh
/// shows the next frame, so a late refresh delays the rest of an epoch but leaves none of it out.
/// </remarks>
public sealed class Presenter : IStage
{
    private const int NoEpoch = -1;

    // Room for four and a half minutes of reports at 60 Hz. If nobody takes them, later ones are dropped.
    private const int ReportCapacity = 1 << 14;

    private readonly IRenderer renderer;
    private readonly Screen screen;
    private readonly Lock stopping = new();

    // Shared by the two threads.
    private readonly ConcurrentQueue<QueuedEpoch> queue = new();
    private readonly Ring<SubmittedFrame> reports = new(ReportCapacity);
    private LiveValues live;
    private volatile int stopThroughEpoch = NoEpoch;
    private volatile string? fault;

    // Changed by the drawing thread alone.
    private PreparedScene background;
    private PreparedScene? lastDrawn;
    private QueuedEpoch? current;
    private QueuedEpoch? next;
    private SubmittedFrame pendingReport;
    private long nextSequence;
    private int nextFrame;
    private int finishedEpoch = NoEpoch;

    /// <summary>Makes a presenter that shows the background until an epoch is queued.</summary>
    /// <param name="renderer">Draws the frames. The presenter disposes of it.</param>
    /// <param name="screen">The display's geometry and refresh rate.</param>
    /// <param name="vsync">Whether the display paces the frames. It is only passed on in <see cref="Info"/>.</param>
    /// <param name="startBackground">
    /// The light before the first epoch, as a share of full light; by default that of the rig file.
    /// </param>
    public Presenter(IRenderer renderer, Screen screen, bool vsync = true, double? startBackground = null)
    {
        this.renderer = renderer;
        this.screen = screen;
        Info = new StageInfo(renderer.Name, screen.RefreshHz, vsync);
        background = PrepareBlank(startBackground ?? screen.Display.Background);
    }

    /// <inheritdoc/>
    public StageInfo Info { get; }

    /// <summary>Whether no epoch is being shown or is waiting.</summary>
    public bool IsIdle => current is null && next is null && queue.IsEmpty;

    /// <summary>The light between epochs, as a share of full light.</summary>
    public double Background => background.Scene.Background;

    /// <summary>
    /// Why the display that it draws for has stopped working, in whole sentences; null while it works. Meanwhile
    /// <see cref="TryTake"/> throws. Safe from any thread.
    /// </summary>
    public string? Fault
    {
        get => fault;
        set => fault = value;
    }

    /// <inheritdoc/>
    public void Enqueue(int epoch, Scene scene, IReadOnlyDictionary<string, LinearImage> images)
    {
        var prepared = new PreparedScene(scene, screen, hash => images[hash]);
        queue.Enqueue(new QueuedEpoch(epoch, prepared, PrepareBlank(scene.Background)));
    }

    /// <inheritdoc/>
    public void StopThrough(int epoch)
    {
        // The protocol and the operator may both stop at once, and the lower id must not undo the higher.
        lock (stopping)
            stopThroughEpoch = Math.Max(stopThroughEpoch, epoch);
    }

    /// <inheritdoc/>
    public void SetLive(int slot, float value) => Volatile.Write(ref live[slot], float.IsFinite(value) ? value : 0);

    /// <inheritdoc/>
    public bool TryTake(out SubmittedFrame frame) =>
        fault is { } message ? throw new DeviceException(message) : reports.TryTake(out frame);

    /// <summary>Draws the next refresh and its photodiode marker.</summary>
    /// <param name="surfaceKept">
    /// Whether the renderer still holds the last frame, so that an unchanged one need not be drawn again.
    /// </param>
    /// <returns>False if everything but the marker is as it was on the refresh before.</returns>
    public bool DrawNext(bool surfaceKept)
    {
        ChooseEpoch();
        var epoch = current?.Id ?? NoEpoch;
        var scene = current?.Prepared ?? background;
        var frame = current is null ? 0 : nextFrame;

        // The other thread may change the live values at any time, and the report must hold those that were drawn.
        var drawnLive = live;
        var frameHasChanged = scene.SeekRefresh(frame, drawnLive);
        var hasChanged = frameHasChanged || scene != lastDrawn;
        if (hasChanged || !surfaceKept)
            renderer.Draw(scene);
        lastDrawn = scene;

        if (screen.Display.Marker is { } marker)
            renderer.DrawMarker(FrameMarker.Level(nextSequence, marker.Code));

        AdvanceEpoch();
        pendingReport = new SubmittedFrame(
            nextSequence,
            epoch,
            frame,
            finishedEpoch,
            MissedRefreshes: 0,
            Timestamp: 0,
            drawnLive
        );
        nextSequence++;
        return hasChanged;
    }

    /// <summary>
    /// Reports that the frame just drawn has been handed to the display, and uses the time until the next refresh to
    /// load the next epoch.
    /// </summary>
    /// <param name="missedRefreshes">The number of refreshes that passed without a new frame before this one.</param>
    public void Submitted(int missedRefreshes = 0)
    {
        var report = pendingReport with { MissedRefreshes = missedRefreshes, Timestamp = Stopwatch.GetTimestamp() };
        reports.TryAdd(report);
        LoadNextEpoch();
    }

    /// <inheritdoc/>
    public void LeaveThread() => renderer.LeaveThread();

    /// <inheritdoc/>
    public void Dispose() => renderer.Dispose();

    /// <summary>Makes the first epoch that has not been stopped the current one, if there is such an epoch.</summary>
    private void ChooseEpoch()
    {
        if (current is null)
            StartNextEpoch();

        while (current is not null && current.Id <= stopThroughEpoch)
        {
            Finish(current);
            StartNextEpoch();
        }

        if (current is not null)
            background = current.Background;
    }

    private void StartNextEpoch()
    {
        LoadNextEpoch();
        current = next;
        next = null;
        nextFrame = 0;
    }

    /// <summary>Moves past the refresh just drawn, and ends the current epoch if that was its last.</summary>
    private void AdvanceEpoch()
    {
        if (current is null)
            return;

        nextFrame += screen.FramesPerRefresh;
        if (nextFrame >= current.Prepared.Scene.Frames)
            Finish(current);
    }

    private void Finish(QueuedEpoch epoch)
    {
        finishedEpoch = epoch.Id;
        current = null;
    }

    private void LoadNextEpoch()
    {
        if (next is not null)
            return;

        queue.TryDequeue(out next);
        if (next is not null && next.Id > stopThroughEpoch)
            renderer.Load(next.Prepared);
    }

    private PreparedScene PrepareBlank(double light) =>
        new(Scene.Blank(light), screen, findImage: _ => throw new UnreachableException());

    /// <summary>An epoch that is ready to draw, with the blank scene that will follow it.</summary>
    private sealed record QueuedEpoch(int Id, PreparedScene Prepared, PreparedScene Background);
}
