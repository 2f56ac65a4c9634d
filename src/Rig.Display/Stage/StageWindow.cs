using Rig.Core;
using Rig.Core.Rigs;
using Rig.Display.Gl;
using SDL;
using static SDL.SDL3;

namespace Rig.Display.Stage;

/// <summary>A display that the computer has.</summary>
public sealed record MonitorInfo(int Monitor, string Name, int WidthPx, int HeightPx, double RefreshHz);

/// <summary>A full-screen window whose pixels are the display's own, with nothing between them and the drive levels.</summary>
public sealed unsafe class StageWindow : IDisposable
{
    internal StageWindow(int monitor, DisplayDescription display)
    {
        var monitors = Monitors();
        if (monitors.Count == 0)
            throw new DeviceException("This computer has no display that a window could be opened on.");
        GlSurface.StartVideo(driver: null);
        if (monitor >= monitors.Count)
            throw new DeviceException(
                $"There is no monitor {monitor}. "
                    + $"This computer has: {string.Join("; ", monitors.Select(m => $"{m.Monitor} ({m.Name}, {m.WidthPx} × {m.HeightPx})"))}."
            );
        using var ids = SDL_GetDisplays()!;
        SDL_Rect bounds;
        SDL_GetDisplayBounds(ids[monitor], &bounds);
        SDL_GL_SetAttribute(SDL_GLAttr.SDL_GL_FRAMEBUFFER_SRGB_CAPABLE, 0);
        const SDL_WindowFlags flags =
            SDL_WindowFlags.SDL_WINDOW_OPENGL
            | SDL_WindowFlags.SDL_WINDOW_BORDERLESS
            | SDL_WindowFlags.SDL_WINDOW_HIDDEN
            | SDL_WindowFlags.SDL_WINDOW_HIGH_PIXEL_DENSITY
            | SDL_WindowFlags.SDL_WINDOW_ALWAYS_ON_TOP;
        Surface = new GlSurface(SDL_CreateWindow("Rig stage"u8, bounds.w, bounds.h, flags), isWindow: true);
        SDL_SetWindowPosition(Surface.Window, bounds.x, bounds.y);
        if ((monitors[monitor].WidthPx, monitors[monitor].HeightPx) != (display.WidthPx, display.HeightPx))
        {
            Dispose();
            throw new DeviceException(
                $"Monitor {monitor} ({monitors[monitor].Name}) has {monitors[monitor].WidthPx} × {monitors[monitor].HeightPx} pixels, but the rig "
                    + $"file says {display.WidthPx} × {display.HeightPx}. Choose another with [stage] monitor, or set the display to its native mode."
            );
        }
    }

    internal GlSurface Surface { get; }

    /// <summary>The displays, in the order that <c>[stage] monitor</c> counts them.</summary>
    public static IReadOnlyList<MonitorInfo> Monitors()
    {
        GlSurface.StartVideo(driver: null, needsOpenGl: false);
        // With no display, SDL falls back on drivers that show nothing.
        if (SDL_GetCurrentVideoDriver() is "offscreen" or "dummy")
            return [];
        using var ids = SDL_GetDisplays() ?? throw GlSurface.Failure("The displays cannot be listed");
        var monitors = new List<MonitorInfo>();
        for (var i = 0; i < ids.Count; i++)
        {
            var mode = SDL_GetDesktopDisplayMode(ids[i]);
            monitors.Add(
                new MonitorInfo(
                    i,
                    SDL_GetDisplayName(ids[i]) ?? "",
                    (int)Math.Round(mode->w * mode->pixel_density),
                    (int)Math.Round(mode->h * mode->pixel_density),
                    mode->refresh_rate
                )
            );
        }
        return monitors;
    }

    public void Dispose() => Surface.Dispose();

    /// <summary>Covers the display. The operator keeps the keyboard.</summary>
    internal void Show()
    {
        SDL_SetHint(SDL_HINT_VIDEO_MINIMIZE_ON_FOCUS_LOSS, "0"u8);
        SDL_SetHint(SDL_HINT_WINDOW_ACTIVATE_WHEN_SHOWN, "0"u8);
        SDL_SetWindowFullscreen(Surface.Window, true);
        SDL_ShowWindow(Surface.Window);
        SDL_HideCursor();
        SDL_DisableScreenSaver();
        SDL_SetCurrentThreadPriority(SDL_ThreadPriority.SDL_THREAD_PRIORITY_TIME_CRITICAL);
    }

    /// <summary>Whether the driver agrees to wait for each refresh. It may still not do so.</summary>
    internal static bool RequestVsync() => SDL_GL_SetSwapInterval(1);

    internal static void SleepPrecisely(double seconds) => SDL_DelayPrecise((ulong)(Math.Max(0, seconds) * 1e9));

    /// <summary>Shows what has been drawn, and returns once the driver has taken it, so that no frames queue up unseen.</summary>
    internal void Swap()
    {
        SDL_GL_SwapWindow(Surface.Window);
        Surface.Gl.Finish();
        // Events are read only to keep the system from taking the window for hung. No key or click can close it.
        SDL_Event ignored;
        while (SDL_PollEvent(&ignored))
            continue;
    }
}
