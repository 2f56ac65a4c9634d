namespace Rig.Core;

/// <summary>How the photodiode marker numbers frames. <see cref="FrameMarker"/> describes both codes.</summary>
public enum MarkerCode
{
    /// <summary>Four light levels. Every frame has an edge, and a held or skipped frame is located exactly.</summary>
    Levels,

    /// <summary>Dark and bright only, as on a TTL line. A fault is located to within a few frames.</summary>
    Binary,
}
