using Rig.Core;
using Rig.Stimuli.Rendering;
using Silk.NET.OpenGL;

namespace Rig.Display.Gl;

/// <summary>A picture that OpenGL can draw into: the window, or a texture that a later pass can read.</summary>
/// <remarks>Rectangles count rows from the top, as everywhere in Rig. OpenGL counts them from the bottom.</remarks>
internal sealed unsafe class RenderTarget
{
    // OpenGL gives this number to the window's own framebuffer, and to no texture.
    private const uint DefaultHandle = 0;
    private const float MaxDrive = 255;

    private readonly GL gl;
    private readonly uint framebuffer;
    private readonly uint texture;
    private readonly int heightPx;

    private RenderTarget(GL gl, uint framebuffer, uint texture, int heightPx)
    {
        this.gl = gl;
        this.framebuffer = framebuffer;
        this.texture = texture;
        this.heightPx = heightPx;
    }

    /// <summary>The window's own pixels, which cannot be read as a texture.</summary>
    public static RenderTarget ForWindow(GL gl, PixelRect size) =>
        new(gl, framebuffer: DefaultHandle, texture: DefaultHandle, size.Height);

    /// <summary>Creates a picture in the graphics card's memory, and leaves it active.</summary>
    /// <exception cref="DeviceException">The driver does not support this format and size.</exception>
    public static RenderTarget Create(GL gl, InternalFormat format, PixelRect size)
    {
        var texture = FloatTexture.Create(gl, format, size.Width, size.Height, PixelFormat.Rgba, values: []);
        var target = new RenderTarget(gl, gl.GenFramebuffer(), texture, size.Height);
        target.Activate();
        gl.FramebufferTexture2D(
            FramebufferTarget.Framebuffer,
            FramebufferAttachment.ColorAttachment0,
            TextureTarget.Texture2D,
            texture,
            level: 0
        );

        if (gl.CheckFramebufferStatus(FramebufferTarget.Framebuffer) != GLEnum.FramebufferComplete)
        {
            throw new DeviceException(
                $"The graphics driver cannot draw into {format} at {size.Width} × {size.Height}."
            );
        }
        return target;
    }

    /// <summary>Makes this the picture that is drawn into, filled and read.</summary>
    public void Activate() => gl.BindFramebuffer(FramebufferTarget.Framebuffer, framebuffer);

    /// <summary>Makes this the picture that shaders read as their <c>texels</c>.</summary>
    public void BindAsTexture() => gl.BindTexture(TextureTarget.Texture2D, texture);

    /// <summary>Confines all drawing to a rectangle of this picture, until the next call.</summary>
    public void ClipTo(PixelRect pixels) =>
        gl.Scissor(pixels.Left, RowsBelow(pixels), (uint)pixels.Width, (uint)pixels.Height);

    /// <summary>Fills a rectangle of this picture, which must be active, and leaves drawing confined to it.</summary>
    /// <param name="pixels">The rectangle.</param>
    /// <param name="colour">Red, green and blue, packed as by <see cref="DriveLookup.Pack"/>.</param>
    public void Fill(PixelRect pixels, uint colour)
    {
        var red = (byte)colour;
        var green = (byte)(colour >> 8);
        var blue = (byte)(colour >> 16);

        ClipTo(pixels);
        gl.ClearColor(red / MaxDrive, green / MaxDrive, blue / MaxDrive, alpha: 1);
        gl.Clear(ClearBufferMask.ColorBufferBit);
    }

    /// <summary>Copies a rectangle of this picture, which must be active, into memory with its top row first.</summary>
    /// <typeparam name="T">One whole pixel, with these channels of this type.</typeparam>
    public void Read<T>(PixelRect pixels, PixelFormat channels, PixelType type, Span<T> destination)
        where T : unmanaged
    {
        var picture = destination[..pixels.Area];
        var bottom = RowsBelow(pixels);
        fixed (T* start = picture)
            gl.ReadPixels(pixels.Left, bottom, (uint)pixels.Width, (uint)pixels.Height, channels, type, start);
        ReverseRows(picture, pixels.Width, pixels.Height);
    }

    private int RowsBelow(PixelRect pixels) => heightPx - pixels.Top - pixels.Height;

    private static void ReverseRows<T>(Span<T> picture, int width, int height)
        where T : unmanaged
    {
        Span<T> spareRow = stackalloc T[width];
        for (var row = 0; row < height / 2; row++)
        {
            var upperRow = picture.Slice(row * width, width);
            var lowerRow = picture.Slice((height - 1 - row) * width, width);
            upperRow.CopyTo(spareRow);
            lowerRow.CopyTo(upperRow);
            spareRow.CopyTo(lowerRow);
        }
    }
}
