using Rig.Recordings.Log;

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
)
{
    /// <summary>
    /// The modes and holding values with which amplifiers open, in place of the rig file's, as when a patched cell is
    /// taken up again. They are matched by name, and are on the outputs from the first sample. An amplifier whose mode
    /// is null stays at 0 V. A holding value beyond the rig file's limit is refused before any output is changed.
    /// </summary>
    public IReadOnlyList<AmplifierState>? Amplifiers { get; init; }
}
