using System.Numerics;

namespace Rig.Stimuli.Rendering;

/// <summary>Turns the frames of scenes into drive levels. Once a scene is loaded, drawing allocates nothing.</summary>
public interface IRenderer : IDisposable
{
    /// <summary>The name that a recording stores to say what drew its frames.</summary>
    string Name { get; }

    /// <summary>
    /// Gets a scene's images ready before they are needed. It is called once for each scene, in order, and at most one
    /// scene ahead of the one being drawn.
    /// </summary>
    /// <param name="scene">The scene that will be drawn next.</param>
    void Load(PreparedScene scene);

    /// <summary>Draws a scene's current frame or, in pattern mode, its <see cref="PreparedScene.Patterns"/>.</summary>
    /// <param name="scene">The scene, after it has been moved to the frame to draw.</param>
    void Draw(PreparedScene scene);

    /// <summary>Draws the photodiode marker over the frame.</summary>
    /// <param name="light">The marker's light, as a share of full light.</param>
    void DrawMarker(float light);

    /// <summary>Reads back the drive levels that were last drawn.</summary>
    /// <param name="pixels">The part of the video signal to read.</param>
    /// <param name="drive">Receives the pixels, top row first, packed as by <see cref="DriveLookup.Pack"/>.</param>
    void ReadDrive(PixelRect pixels, Span<uint> drive);

    /// <summary>Renders a frame as Weber contrast, before it is clipped to the display's range.</summary>
    /// <param name="scene">The scene, after it has been moved to the frame to render.</param>
    /// <param name="contrast">
    /// Receives red, green and blue for each pixel of <see cref="Screen.Canvas"/>, top row first.
    /// </param>
    void ReadContrast(PreparedScene scene, Span<Vector3> contrast);

    /// <summary>
    /// Releases what the calling thread holds, such as an OpenGL context. A thread that may have drawn calls this
    /// before it ends.
    /// </summary>
    void LeaveThread() { }
}
