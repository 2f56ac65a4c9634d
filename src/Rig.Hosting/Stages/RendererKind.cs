namespace Rig.Hosting;

/// <summary>What draws the frames when there is no real display.</summary>
public enum RendererKind
{
    /// <summary>OpenGL, as on a real display.</summary>
    Gl,

    /// <summary>
    /// The plain rasteriser that defines the right answer. It is slower, and needs no graphics driver.
    /// </summary>
    Reference,
}
