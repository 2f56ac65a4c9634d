using System.Collections.Concurrent;
using System.Text.Json;
using Rig.Core;
using Rig.Core.Rigs;
using Rig.Display.Gl;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Staging;

namespace Rig.Display.Stage;

/// <summary>The stage's drawing thread. It draws a frame for every refresh, with or without a controller.</summary>
/// <remarks>
/// Each controller gets a <see cref="Presenter"/> of its own, which decides what every frame shows. Only the drawing
/// thread may use OpenGL, so the network thread queues the change of controller, and the drawing thread makes it
/// between two frames. The renderer is rebuilt only if the display's description or its gamma table has changed.
/// </remarks>
internal sealed class StageLoop : IDisposable
{
    // This leaves a slow driver time to compile every shader again.
    private static readonly TimeSpan SetUpTimeout = TimeSpan.FromSeconds(30);

    private readonly StageWindow window;
    private readonly FramePacer pacer;
    private readonly ConcurrentQueue<Action> workBetweenFrames = new();
    private RendererSettings rendererSettings;
    private GlRenderer renderer;
    private Presenter presenter;
    private volatile bool hasController;
    private volatile int collectionsInEpochs;

    /// <summary>Opens the window, shows the background and measures the refresh rate, on the drawing thread.</summary>
    /// <exception cref="DeviceException">The monitor is missing, or has another size or rate.</exception>
    public StageLoop(int monitor, DisplayDescription display, GammaTable gamma)
    {
        window = new StageWindow(monitor, display);
        rendererSettings = RendererSettings.Of(display, gamma);
        var screen = new Screen(display, display.RefreshHz);
        renderer = new GlRenderer(window.Surface, screen, gamma);
        presenter = new Presenter(renderer, screen);
        renderer.WarmUp();

        window.Show();
        pacer = new FramePacer(window, display.RefreshHz, DrawFrame);
        pacer.RequireRate(display.RefreshHz);
    }

    /// <summary>What draws the frames, at what rate, and whether they are locked to the display.</summary>
    public StageInfo Info => new(renderer.Name, pacer.RefreshHz, pacer.HasVsync);

    /// <summary>Why frames are paced by a timer; null if they are locked to the display.</summary>
    public string? VsyncProblem => pacer.VsyncProblem;

    /// <summary>Garbage collections that fell during an epoch, since the latest controller attached.</summary>
    public int CollectionsInEpochs => collectionsInEpochs;

    /// <summary>Draws and shows frames until cancelled. Call it on the thread that made the loop.</summary>
    public void Run(CancellationToken stop)
    {
        var collectionsBefore = GC.CollectionCount(generation: 0);
        while (!stop.IsCancellationRequested)
        {
            while (workBetweenFrames.TryDequeue(out var work))
                work();

            DrawFrame();
            var isInEpoch = !presenter.IsIdle;
            var missedRefreshes = pacer.Present();
            presenter.Submitted(missedRefreshes);

            var collectionsNow = GC.CollectionCount(generation: 0);
            if (isInEpoch)
                collectionsInEpochs += collectionsNow - collectionsBefore;
            collectionsBefore = collectionsNow;
        }
    }

    /// <summary>From another thread: starts afresh for a new controller, and waits until that is done.</summary>
    /// <param name="display">The controller's geometry, which must have this window's size and rate.</param>
    /// <param name="gamma">The controller's calibration.</param>
    /// <returns>The presenter that takes the controller's commands.</returns>
    /// <exception cref="DeviceException">The controller expects another size or rate.</exception>
    public Presenter BeginControl(DisplayDescription display, GammaTable gamma)
    {
        RequireSameSize(display);
        pacer.RequireRate(display.RefreshHz);

        var ready = new TaskCompletionSource<Presenter>(TaskCreationOptions.RunContinuationsAsynchronously);
        workBetweenFrames.Enqueue(() =>
        {
            SetUpForController(display, gamma);
            ready.SetResult(presenter);
        });
        return ready.Task.WaitAsync(SetUpTimeout).GetAwaiter().GetResult();
    }

    /// <summary>From another thread: drops a controller's epochs, so that the next frame is the background.</summary>
    /// <param name="controllersPresenter">The presenter that <see cref="BeginControl"/> returned.</param>
    public void EndControl(Presenter controllersPresenter)
    {
        controllersPresenter.StopThrough(epoch: int.MaxValue);
        hasController = false;
    }

    /// <summary>Closes the window.</summary>
    public void Dispose() => window.Dispose();

    private void RequireSameSize(DisplayDescription wanted)
    {
        var running = rendererSettings.Display;
        if (wanted.WidthPx != running.WidthPx || wanted.HeightPx != running.HeightPx)
        {
            throw new DeviceException(
                $"The stage that is running has {running.WidthPx} × {running.HeightPx} pixels, "
                    + $"and this rig has {wanted.WidthPx} × {wanted.HeightPx}."
            );
        }
    }

    private void SetUpForController(DisplayDescription display, GammaTable gamma)
    {
        // The retina stays adapted to the last run's background, unless the rig file now asks for another.
        var keepsBackground = display.Background == rendererSettings.Display.Background;
        var background = keepsBackground ? presenter.Background : display.Background;

        var screen = new Screen(display, pacer.RefreshHz);
        var wantedSettings = RendererSettings.Of(display, gamma);
        if (wantedSettings != rendererSettings)
        {
            window.Surface.ReplaceContext();
            renderer = new GlRenderer(window.Surface, screen, gamma);
            rendererSettings = wantedSettings;
            renderer.WarmUp();

            // Vsync is a setting of the context, and went with the old one.
            StageWindow.RequestVsync();
        }

        presenter = new Presenter(renderer, screen, pacer.HasVsync, background);
        hasController = true;
        collectionsInEpochs = 0;
        pacer.Resume();
    }

    private void DrawFrame()
    {
        presenter.DrawNext(surfaceKept: false);

        // With nobody reading it, the marker stays dark, so that the next run's code starts cleanly.
        if (!hasController)
            renderer.DrawMarker(light: 0);
    }

    /// <summary>What a renderer is built from. The gamma table is kept as JSON so that it compares by value.</summary>
    private sealed record RendererSettings(DisplayDescription Display, string GammaJson)
    {
        public static RendererSettings Of(DisplayDescription display, GammaTable gamma) =>
            new(display, JsonSerializer.Serialize(gamma));
    }
}
