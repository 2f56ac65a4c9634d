using Rig.Core.Settings;

namespace Rig.Core.Rigs;

/// <summary>The <c>[display.marker]</c> table of a rig file: the rectangle that the photodiode watches.</summary>
/// <remarks>
/// The marker's light codes the frame number, as <see cref="FrameMarker"/> describes. It is placed in the display's own
/// pixels, with no flip or rotation. It must fit on the display, and its light should not reach the retina.
/// </remarks>
public sealed record MarkerDescription
{
    private const int DefaultSidePx = 24;

    /// <summary>The marker's first column of pixels, counted from 0 at the left.</summary>
    [Parameter("Distance from the display's left edge.", min: 0, max: DisplayDescription.MaxSidePx)]
    public int LeftPx { get; init; }

    /// <summary>The marker's first row of pixels, counted from 0 at the top.</summary>
    [Parameter("Distance from the display's top edge.", min: 0, max: DisplayDescription.MaxSidePx)]
    public int TopPx { get; init; }

    /// <summary>How many columns of pixels the marker covers, rightwards from <see cref="LeftPx"/>.</summary>
    [Parameter("Width of the marker.", min: 1, max: DisplayDescription.MaxSidePx)]
    public int WidthPx { get; init; } = DefaultSidePx;

    /// <summary>How many rows of pixels the marker covers, downwards from <see cref="TopPx"/>.</summary>
    [Parameter("Height of the marker.", min: 1, max: DisplayDescription.MaxSidePx)]
    public int HeightPx { get; init; } = DefaultSidePx;

    /// <summary>How frames are numbered. The default, four levels, locates a fault to the exact frame.</summary>
    [Parameter("Four levels for an analog input, or two for a TTL line.")]
    public MarkerCode Code { get; init; }
}
