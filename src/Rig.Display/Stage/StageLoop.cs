using System.Collections.Concurrent;
using Rig.Core;
using Rig.Core.Rigs;
using Rig.Display.Gl;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Staging;

namespace Rig.Display.Stage;

/// <summary>The stage's drawing thread. It draws a frame for every refresh, whether or not anyone is in control.</summary>
internal sealed class StageLoop : IDisposable
{
    private readonly StageWindow window;
    private readonly FramePacer pacer;
    private readonly ConcurrentQueue<Action> requests = new();
    private (DisplayDescription Display, string Gamma) setUp;
    private GlRenderer renderer;
    private Screen screen;
    private Presenter presenter;
    private volatile bool controlled;
    private volatile int collectionsInEpochs;

    public StageLoop(int monitor, DisplayDescription display, GammaTable gamma)
    {
        window = new StageWindow(monitor, display);
        setUp = (display, System.Text.Json.JsonSerializer.Serialize(gamma));
        screen = new Screen(display, display.RefreshHz);
        renderer = new GlRenderer(window.Surface, screen, gamma);
        presenter = new Presenter(renderer, screen);
        renderer.WarmUp();
        window.Show();
        pacer = new FramePacer(window, display.RefreshHz, Draw);
        if (pacer.Mismatch(display.RefreshHz) is { } mismatch)
            throw new DeviceException(mismatch);
    }

    public StageInfo Info => new(renderer.Name, pacer.RefreshHz, pacer.VsyncProblem is null);

    public string? VsyncProblem => pacer.VsyncProblem;

    public int CollectionsInEpochs => collectionsInEpochs;

    public void Run(CancellationToken stop)
    {
        for (var collections = GC.CollectionCount(0); !stop.IsCancellationRequested; )
        {
            while (requests.TryDequeue(out var request))
                request();
            Draw();
            var inEpoch = !presenter.IsIdle;
            presenter.Submitted(pacer.Present());
            var now = GC.CollectionCount(0);
            collectionsInEpochs += inEpoch ? now - collections : 0;
            collections = now;
        }
    }

    /// <summary>From another thread: starts afresh for a new controller, with its geometry and calibration.</summary>
    public Presenter Begin(DisplayDescription display, GammaTable gamma)
    {
        if ((display.WidthPx, display.HeightPx) != (setUp.Display.WidthPx, setUp.Display.HeightPx))
            throw new DeviceException(
                $"The stage that is running has {setUp.Display.WidthPx} × {setUp.Display.HeightPx} pixels, "
                    + $"and this rig has {display.WidthPx} × {display.HeightPx}."
            );
        if (pacer.Mismatch(display.RefreshHz) is { } mismatch)
            throw new DeviceException(mismatch);
        var begun = new TaskCompletionSource<Presenter>(TaskCreationOptions.RunContinuationsAsynchronously);
        requests.Enqueue(() =>
        {
            // The retina stays adapted to the last run's background, unless the rig file now asks for another.
            var background = display.Background == setUp.Display.Background ? presenter.Background : display.Background;
            var wanted = (display, System.Text.Json.JsonSerializer.Serialize(gamma));
            screen = new Screen(display, pacer.RefreshHz);
            if (wanted != setUp)
            {
                window.Surface.ReplaceContext();
                (setUp, renderer) = (wanted, new GlRenderer(window.Surface, screen, gamma));
                renderer.WarmUp();
                StageWindow.RequestVsync();
            }
            (presenter, controlled, collectionsInEpochs) = (
                new Presenter(renderer, screen, Info.Vsync, background),
                true,
                0
            );
            pacer.Resume();
            begun.SetResult(presenter);
        });
        return begun.Task.WaitAsync(TimeSpan.FromSeconds(30)).GetAwaiter().GetResult();
    }

    /// <summary>From another thread: back to the background from the next frame.</summary>
    public void End(Presenter ended)
    {
        ended.StopThrough(int.MaxValue);
        controlled = false;
    }

    public void Dispose() => window.Dispose();

    private void Draw()
    {
        presenter.DrawNext(surfaceKept: false);
        // With nobody reading it, the marker stays dark, so that the next run's code starts clean.
        if (!controlled)
            renderer.DrawMarker(0);
    }
}
