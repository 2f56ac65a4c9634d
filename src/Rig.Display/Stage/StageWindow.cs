using Rig.Core;
using Rig.Core.Rigs;
using Rig.Display.Gl;
using SDL;
using static SDL.SDL3;

namespace Rig.Display.Stage;

/// <summary>The full-screen window in which the stage shows stimuli.</summary>
/// <remarks>
/// Its pixels are the display's own, with no scaling or sRGB conversion between the drive levels and the display. It
/// has no cursor, keeps the screen saver off and ignores all input.
/// </remarks>
public sealed unsafe class StageWindow : IDisposable
{
    private const double NsPerSecond = 1e9;

    private const SDL_WindowFlags Flags =
        SDL_WindowFlags.SDL_WINDOW_OPENGL
        | SDL_WindowFlags.SDL_WINDOW_BORDERLESS
        | SDL_WindowFlags.SDL_WINDOW_HIDDEN
        | SDL_WindowFlags.SDL_WINDOW_HIGH_PIXEL_DENSITY
        | SDL_WindowFlags.SDL_WINDOW_ALWAYS_ON_TOP;

    /// <summary>Creates the window on a monitor. It stays hidden until <see cref="Show"/>.</summary>
    /// <exception cref="DeviceException">There is no such monitor, or it has another size than the rig's.</exception>
    internal StageWindow(int monitor, DisplayDescription display)
    {
        var monitors = Monitors();
        if (monitors.Count == 0)
            throw new DeviceException("This computer has no display that a window could be opened on.");

        SdlVideo.StartWithOpenGl(driver: null);
        if (monitor >= monitors.Count)
        {
            var available = string.Join("; ", monitors.Select(Describe));
            throw new DeviceException($"There is no monitor {monitor}. This computer has: {available}.");
        }

        Surface = CreateSurfaceOn(monitor);
        var chosen = monitors[monitor];
        if (chosen.WidthPx != display.WidthPx || chosen.HeightPx != display.HeightPx)
        {
            Dispose();
            throw new DeviceException(
                $"Monitor {monitor} ({chosen.Name}) has {chosen.WidthPx} × {chosen.HeightPx} pixels, "
                    + $"but the rig file says {display.WidthPx} × {display.HeightPx}. "
                    + "Choose another with [stage] monitor, or set the display to its native mode."
            );
        }
    }

    /// <summary>The window's OpenGL context.</summary>
    internal GlSurface Surface { get; }

    /// <summary>This computer's displays, in the order in which a rig file counts them; empty if it has none.</summary>
    /// <exception cref="DeviceException">The system's displays cannot be reached or listed.</exception>
    public static IReadOnlyList<MonitorInfo> Monitors()
    {
        SdlVideo.Start(driver: null);

        // With no display, SDL falls back on drivers that show nothing.
        if (SDL_GetCurrentVideoDriver() is "offscreen" or "dummy")
            return [];

        using var displayIds = SDL_GetDisplays() ?? throw SdlVideo.Failure("The displays cannot be listed");
        var monitors = new List<MonitorInfo>();
        for (var i = 0; i < displayIds.Count; i++)
        {
            // SDL gives sizes in the desktop's scaled units, and the density turns those into physical pixels.
            var mode = SDL_GetDesktopDisplayMode(displayIds[i]);
            var widthPx = (int)Math.Round(mode->w * mode->pixel_density);
            var heightPx = (int)Math.Round(mode->h * mode->pixel_density);
            var name = SDL_GetDisplayName(displayIds[i]) ?? "";
            monitors.Add(new MonitorInfo(i, name, widthPx, heightPx, mode->refresh_rate));
        }
        return monitors;
    }

    /// <summary>Closes the window, which uncovers the desktop on that display.</summary>
    public void Dispose() => Surface.Dispose();

    /// <summary>Covers the display, without taking the keyboard from the operator's own window.</summary>
    internal void Show()
    {
        SDL_SetHint(SDL_HINT_VIDEO_MINIMIZE_ON_FOCUS_LOSS, "0"u8);
        SDL_SetHint(SDL_HINT_WINDOW_ACTIVATE_WHEN_SHOWN, "0"u8);
        SDL_SetWindowFullscreen(Surface.Window, fullscreen: true);
        SDL_ShowWindow(Surface.Window);
        SDL_HideCursor();
        SDL_DisableScreenSaver();
        SDL_SetCurrentThreadPriority(SDL_ThreadPriority.SDL_THREAD_PRIORITY_TIME_CRITICAL);
    }

    /// <summary>Asks that each swap in the current context wait for the display's next refresh.</summary>
    /// <returns>Whether the driver agrees. It may still not wait.</returns>
    internal static bool RequestVsync() => SDL_GL_SetSwapInterval(interval: 1);

    /// <summary>Waits more exactly than an ordinary sleep can. A negative time counts as none.</summary>
    internal static void SleepPrecisely(double seconds)
    {
        var nanoseconds = (ulong)(Math.Max(0, seconds) * NsPerSecond);
        SDL_DelayPrecise(nanoseconds);
    }

    /// <summary>Shows what has been drawn, and waits for the driver to take it, so that no frames queue up.</summary>
    internal void Swap()
    {
        SDL_GL_SwapWindow(Surface.Window);
        Surface.Gl.Finish();

        SDL_Event ignored;
        while (SDL_PollEvent(&ignored))
        {
            // Events are read only so that the system does not think the window has hung. None can close it.
        }
    }

    private static GlSurface CreateSurfaceOn(int monitor)
    {
        using var displayIds = SDL_GetDisplays()!;
        SDL_Rect bounds;
        SDL_GetDisplayBounds(displayIds[monitor], &bounds);

        SDL_GL_SetAttribute(SDL_GLAttr.SDL_GL_FRAMEBUFFER_SRGB_CAPABLE, value: 0);
        var window = SDL_CreateWindow("Rig stage"u8, bounds.w, bounds.h, Flags);
        var surface = new GlSurface(window, isWindow: true);
        SDL_SetWindowPosition(window, bounds.x, bounds.y);
        return surface;
    }

    private static string Describe(MonitorInfo monitor) =>
        $"{monitor.Monitor} ({monitor.Name}, {monitor.WidthPx} × {monitor.HeightPx})";
}
