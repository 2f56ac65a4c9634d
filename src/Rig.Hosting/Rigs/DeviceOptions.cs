namespace Rig.Hosting;

/// <summary>How to open a rig, beyond what its file says.</summary>
/// <param name="Seed">On a virtual rig, draws the retina and its noise.</param>
/// <param name="RealTime">Runs a virtual rig or a replay on the wall clock, not as fast as it can.</param>
/// <param name="Renderer">For a rig with no real display; null for OpenGL if there is any.</param>
/// <param name="HideMarker">Leaves the marker undrawn, so that the photodiode measures what a scene puts there.</param>
/// <param name="AllowNoVsync">Goes on with a real display whose frames are not locked to its refresh.</param>
public sealed record DeviceOptions(
    long Seed,
    bool RealTime = false,
    RendererKind? Renderer = null,
    bool HideMarker = false,
    bool AllowNoVsync = false
);
