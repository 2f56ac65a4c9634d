using System.Runtime.InteropServices;
using Rig.Core;
using SDL;
using static SDL.SDL3;

namespace Rig.Display.Gl;

/// <summary>Starts SDL, the library through which Rig reaches displays, windows and OpenGL on every platform.</summary>
internal static unsafe class SdlVideo
{
    private const int GlMajorVersion = 3;
    private const int GlMinorVersion = 3;
    private const int BitsPerChannel = 8;

    /// <summary>Starts SDL's video system. It may be called again.</summary>
    /// <param name="driver">The name of one of SDL's video drivers; null to let SDL choose.</param>
    /// <exception cref="DeviceException">SDL cannot be loaded, or finds no display.</exception>
    public static void Start(string? driver)
    {
        try
        {
            if (driver is not null)
                SDL_SetHint(SDL_HINT_VIDEO_DRIVER, driver);

            // Ctrl+C must reach Rig, which has a recording to close.
            SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1"u8);
        }
        catch (Exception error) when (error is DllNotFoundException or TypeInitializationException)
        {
            throw new DeviceException("The SDL library could not be loaded on this computer.", error);
        }

        var started = SDL_Init(SDL_InitFlags.SDL_INIT_VIDEO);
        if (!started)
            throw Failure("No display could be reached");
    }

    /// <summary>Also loads OpenGL, and asks that later windows have OpenGL 3.3 core with 8 bits a channel.</summary>
    /// <param name="driver">The name of one of SDL's video drivers; null to let SDL choose.</param>
    /// <exception cref="DeviceException">SDL cannot be loaded, or finds no display or no OpenGL.</exception>
    public static void StartWithOpenGl(string? driver)
    {
        Start(driver);

        // It is never unloaded, since threads that have drawn call into it as they exit, even with no window left.
        var loaded = SDL_GL_LoadLibrary((byte*)null);
        if (!loaded)
            throw Failure("OpenGL is not available");

        // SDL's own count of users has been seen not to keep EGL loaded, so Rig holds a handle too.
        if (OperatingSystem.IsLinux())
            _ = NativeLibrary.TryLoad("libEGL.so.1", out _);

        SDL_GL_SetAttribute(SDL_GLAttr.SDL_GL_CONTEXT_MAJOR_VERSION, GlMajorVersion);
        SDL_GL_SetAttribute(SDL_GLAttr.SDL_GL_CONTEXT_MINOR_VERSION, GlMinorVersion);
        SDL_GL_SetAttribute(SDL_GLAttr.SDL_GL_CONTEXT_PROFILE_MASK, SDL_GL_CONTEXT_PROFILE_CORE);
        SDL_GL_SetAttribute(SDL_GLAttr.SDL_GL_DEPTH_SIZE, value: 0);
        SDL_GL_SetAttribute(SDL_GLAttr.SDL_GL_RED_SIZE, BitsPerChannel);
        SDL_GL_SetAttribute(SDL_GLAttr.SDL_GL_GREEN_SIZE, BitsPerChannel);
        SDL_GL_SetAttribute(SDL_GLAttr.SDL_GL_BLUE_SIZE, BitsPerChannel);
    }

    /// <summary>An exception, for the caller to throw, that adds SDL's own reason for its latest failure.</summary>
    /// <param name="what">A sentence that says what failed, without its full stop.</param>
    public static DeviceException Failure(string what) => new($"{what} ({SDL_GetError()}).");
}
