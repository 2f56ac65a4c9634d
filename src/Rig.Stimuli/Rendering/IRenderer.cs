using System.Numerics;

namespace Rig.Stimuli.Rendering;

/// <summary>Turns frames into drive levels. After loading, nothing here allocates.</summary>
public interface IRenderer : IDisposable
{
    /// <summary>Says what drew a recording's frames.</summary>
    string Name { get; }

    /// <summary>Gets a scene's images ready before it is needed. Called once for each scene, in order, at most one ahead.</summary>
    void Load(PreparedScene scene);

    /// <summary>Draws the scene's current frame; in pattern mode, its <see cref="PreparedScene.Patterns"/>.</summary>
    void Draw(PreparedScene scene);

    /// <summary>Fills the marker with this share of full light.</summary>
    void DrawMarker(float light);

    /// <summary>Reads back drive levels, top row first, packed as by <see cref="DriveLookup.Pack"/>.</summary>
    void ReadDrive(PixelRect pixels, Span<uint> drive);

    /// <summary>The Weber contrast of red, green and blue in the scene's current frame on the canvas, top row first, before any clipping.</summary>
    void ReadContrast(PreparedScene scene, Span<Vector3> contrast);

    /// <summary>Called by a thread that may have drawn, before it ends.</summary>
    void LeaveThread() { }
}
