using Rig.Core;
using SDL;
using Silk.NET.OpenGL;
using static SDL.SDL3;

namespace Rig.Display.Gl;

/// <summary>An SDL window, visible or hidden, with an OpenGL 3.3 core context.</summary>
/// <remarks>
/// OpenGL calls go to whichever context is current on the calling thread, and a context can be current on only one
/// thread. Each thread here remembers which surface it has, so that <see cref="MakeCurrent"/> costs almost nothing when
/// nothing has changed.
/// </remarks>
internal sealed unsafe class GlSurface : IDisposable
{
    // An offscreen surface never draws into its window, so that can be tiny.
    private const int HiddenWindowSidePx = 16;
    private const string NoContextMessage = "OpenGL 3.3 is not available";

    // SDL's video functions are not safe across threads.
    private static readonly Lock SdlLock = new();

    [ThreadStatic]
    private static GlSurface? currentOnThisThread;

    private SDL_GLContextState* context;
    private bool disposed;

    /// <summary>Takes over a window, and gives it a context that is current on this thread.</summary>
    /// <param name="window">A window made after <see cref="SdlVideo.StartWithOpenGl"/>; null if that failed.</param>
    /// <param name="isWindow">True if frames are to go to the window, and false if they stay in memory.</param>
    /// <exception cref="DeviceException">There is no window, or no OpenGL 3.3.</exception>
    public GlSurface(SDL_Window* window, bool isWindow)
    {
        if (window is null)
            throw SdlVideo.Failure("No window could be opened");

        Window = window;
        IsWindow = isWindow;
        DrawingLock = isWindow ? new Lock() : SdlLock;

        context = SDL_GL_CreateContext(window);
        if (context is null)
        {
            // SDL's reason is read first, before another call can replace it.
            var failure = SdlVideo.Failure(NoContextMessage);
            SDL_DestroyWindow(window);
            throw failure;
        }
        currentOnThisThread = this;
        Gl = GL.GetApi(name => SDL_GL_GetProcAddress(name));
    }

    /// <summary>OpenGL's functions. Call them only while this surface is current.</summary>
    public GL Gl { get; }

    /// <summary>SDL's handle for the window.</summary>
    public SDL_Window* Window { get; }

    /// <summary>Whether frames go to the window, and not to a picture in memory.</summary>
    public bool IsWindow { get; }

    /// <summary>
    /// The lock to hold while drawing. All offscreen surfaces share one, since Mesa's software driver can crash when
    /// two contexts work at once. A window has its own, so it never waits.
    /// </summary>
    public Lock DrawingLock { get; }

    /// <summary>Creates a surface that is never seen.</summary>
    /// <exception cref="DeviceException">This computer has no OpenGL 3.3.</exception>
    public static GlSurface Offscreen()
    {
        const SDL_WindowFlags Flags = SDL_WindowFlags.SDL_WINDOW_OPENGL | SDL_WindowFlags.SDL_WINDOW_HIDDEN;

        // The offscreen driver needs EGL, which Windows and macOS lack. A hidden window does as well there.
        var driver = OperatingSystem.IsLinux() ? "offscreen" : null;
        lock (SdlLock)
        {
            SdlVideo.StartWithOpenGl(driver);
            var window = SDL_CreateWindow("Rig"u8, HiddenWindowSidePx, HiddenWindowSidePx, Flags);
            return new GlSurface(window, isWindow: false);
        }
    }

    /// <summary>Makes the context current on this thread.</summary>
    /// <exception cref="DeviceException">Another thread has it, and has not released it.</exception>
    public void MakeCurrent()
    {
        ObjectDisposedException.ThrowIf(disposed, this);
        if (currentOnThisThread == this)
            return;

        lock (SdlLock)
        {
            var succeeded = SDL_GL_MakeCurrent(Window, context);
            if (!succeeded)
                throw SdlVideo.Failure("The OpenGL context is in use on another thread");
            currentOnThisThread = this;
        }
    }

    /// <summary>Frees everything on the graphics card by starting a new context. The window keeps its frame.</summary>
    public void ReplaceContext()
    {
        lock (SdlLock)
        {
            SDL_GL_DestroyContext(context);
            context = SDL_GL_CreateContext(Window);
            if (context is null)
                throw SdlVideo.Failure(NoContextMessage);
            currentOnThisThread = this;
        }
    }

    /// <summary>Gives up the context if this thread has it, so that another thread can make it current.</summary>
    public void Release()
    {
        if (currentOnThisThread != this)
            return;

        lock (SdlLock)
            SDL_GL_MakeCurrent(Window, context: null);
        currentOnThisThread = null;
    }

    /// <summary>Destroys the context and closes the window.</summary>
    public void Dispose()
    {
        Release();
        lock (SdlLock)
        {
            if (disposed)
                return;

            disposed = true;
            SDL_GL_DestroyContext(context);
            SDL_DestroyWindow(Window);
        }
    }
}
