using Rig.Core;
using SDL;
using Silk.NET.OpenGL;
using static SDL.SDL3;

namespace Rig.Display.Gl;

/// <summary>An SDL window, seen or not, with an OpenGL 3.3 core context.</summary>
internal sealed unsafe class GlSurface : IDisposable
{
    // SDL's video functions are not safe across threads.
    private static readonly Lock Gate = new();

    [ThreadStatic]
    private static GlSurface? claimed;

    private SDL_GLContextState* context;
    private bool disposed;

    /// <summary>Takes over a window that was created after <see cref="StartVideo"/>.</summary>
    public GlSurface(SDL_Window* window, bool isWindow)
    {
        Window = window is null ? throw Failure("No window could be opened") : window;
        IsWindow = isWindow;
        context = SDL_GL_CreateContext(window);
        if (context is null)
        {
            var failure = Failure("OpenGL 3.3 is not available");
            SDL_DestroyWindow(window);
            throw failure;
        }
        claimed = this;
        Gl = GL.GetApi(name => SDL_GL_GetProcAddress(name));
    }

    public GL Gl { get; }

    public SDL_Window* Window { get; }

    /// <summary>Frames go to the window, not to a buffer in memory.</summary>
    public bool IsWindow { get; }

    /// <summary>Held while drawing. Mesa's software driver can crash when two contexts work at once, so offscreen ones share it.</summary>
    public Lock Turn => field ??= IsWindow ? new() : Gate;

    public static GlSurface Offscreen()
    {
        lock (Gate)
        {
            // The offscreen driver needs EGL, which Windows and macOS lack; a hidden window does as well there.
            StartVideo(OperatingSystem.IsLinux() ? "offscreen" : null);
            return new GlSurface(
                SDL_CreateWindow(
                    "Rig"u8,
                    16,
                    16,
                    SDL_WindowFlags.SDL_WINDOW_OPENGL | SDL_WindowFlags.SDL_WINDOW_HIDDEN
                ),
                isWindow: false
            );
        }
    }

    public static void StartVideo(string? driver, bool needsOpenGl = true)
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
        if (!SDL_Init(SDL_InitFlags.SDL_INIT_VIDEO))
            throw Failure("No display could be reached");
        if (!needsOpenGl)
            return;
        // Never unloaded: threads that have drawn call into the driver as they exit, even after the last window has gone.
        if (!SDL_GL_LoadLibrary((byte*)null))
            throw Failure("OpenGL is not available");
        SDL_GL_SetAttribute(SDL_GLAttr.SDL_GL_CONTEXT_MAJOR_VERSION, 3);
        SDL_GL_SetAttribute(SDL_GLAttr.SDL_GL_CONTEXT_MINOR_VERSION, 3);
        SDL_GL_SetAttribute(SDL_GLAttr.SDL_GL_CONTEXT_PROFILE_MASK, SDL_GL_CONTEXT_PROFILE_CORE);
        SDL_GL_SetAttribute(SDL_GLAttr.SDL_GL_DEPTH_SIZE, 0);
        SDL_GL_SetAttribute(SDL_GLAttr.SDL_GL_RED_SIZE, 8);
        SDL_GL_SetAttribute(SDL_GLAttr.SDL_GL_GREEN_SIZE, 8);
        SDL_GL_SetAttribute(SDL_GLAttr.SDL_GL_BLUE_SIZE, 8);
    }

    public static DeviceException Failure(string what) => new($"{what} ({SDL_GetError()}).");

    /// <summary>Makes the context current on this thread.</summary>
    public void Claim()
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        if (claimed == this)
            return;
        lock (Gate)
            claimed = SDL_GL_MakeCurrent(Window, context)
                ? this
                : throw Failure("The OpenGL context is in use on another thread");
    }

    /// <summary>Frees everything on the card by starting a new context. The window keeps its picture.</summary>
    public void ReplaceContext()
    {
        lock (Gate)
        {
            SDL_GL_DestroyContext(context);
            context = SDL_GL_CreateContext(Window);
            claimed = context is null ? throw Failure("OpenGL 3.3 is not available") : this;
        }
    }

    /// <summary>Lets another thread claim the context.</summary>
    public void Release()
    {
        if (claimed != this)
            return;
        lock (Gate)
            SDL_GL_MakeCurrent(Window, null);
        claimed = null;
    }

    public void Dispose()
    {
        Release();
        lock (Gate)
        {
            if (disposed)
                return;
            disposed = true;
            SDL_GL_DestroyContext(context);
            SDL_DestroyWindow(Window);
        }
    }
}
