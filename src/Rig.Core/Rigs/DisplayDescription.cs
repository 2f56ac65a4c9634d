using Rig.Core.Settings;

namespace Rig.Core.Rigs;

/// <summary>The <c>[display]</c> table of a rig file: the display, and the optics between it and the retina.</summary>
/// <remarks>Rig undoes the flips and rotation given here, so stimuli are always in the retina's own axes.</remarks>
public sealed record DisplayDescription : ICheckedSettings
{
    /// <summary>The longest side that a display may have, in pixels.</summary>
    internal const int MaxSidePx = 8192;

    /// <summary>The columns of pixels in the display's native mode. A monitor with another number is refused.</summary>
    [Parameter("Width of the display.", min: 8, max: MaxSidePx)]
    public required int WidthPx { get; init; }

    /// <summary>The rows of pixels in the display's native mode. A monitor with another number is refused.</summary>
    [Parameter("Height of the display.", min: 8, max: MaxSidePx)]
    public required int HeightPx { get; init; }

    /// <summary>The scale in µm a pixel, by which every size and position on the retina becomes pixels.</summary>
    [Parameter(
        "Size of one pixel on the retina; with diamond pixels, the distance between rows.",
        min: 0.01,
        max: 1000
    )]
    public required double UmPerPx { get; init; }

    /// <summary>The nominal refresh rate in Hz. A display that is more than 2% away from it is refused.</summary>
    [Parameter("Refresh rate; a real display's is measured at the start and must be close to this.", min: 20, max: 500)]
    public required double RefreshHz { get; init; }

    /// <summary>The path of the file that <c>rig calibrate gamma</c> wrote; null for a linear display.</summary>
    [Parameter("The gamma calibration; without one the display is taken to be linear.", IsPath = true)]
    public string? Gamma { get; init; }

    /// <summary>
    /// The background in linear light, where 1 is the display's brightest. Contrasts are relative to it, so 0.5 leaves
    /// room for Weber contrasts from −1 to 1.
    /// </summary>
    [Parameter("Light between stimuli, as a share of full light.", min: 0.001, max: 1)]
    public double Background { get; init; } = 0.5;

    /// <summary>Whether the display's left side lands on the retina's right, before any rotation.</summary>
    [Parameter("The optics mirror left and right.")]
    public bool FlipX { get; init; }

    /// <summary>Whether the display's top lands at the retina's bottom, before any rotation.</summary>
    [Parameter("The optics mirror top and bottom.")]
    public bool FlipY { get; init; }

    /// <summary>The rotation in degrees. Checks fall on whole pixels only at multiples of 90°.</summary>
    [Parameter("How far anticlockwise the optics turn the picture, after any flips.", min: -360, max: 360)]
    public double RotationDeg { get; init; }

    /// <summary>
    /// The origin's horizontal offset in pixels, on the display and so before any flip or rotation. With diamond pixels
    /// it counts half columns.
    /// </summary>
    [Parameter("How far right of the display's middle the retina's origin lies.", min: -MaxSidePx, max: MaxSidePx)]
    public double CentreXPx { get; init; }

    /// <summary>The origin's vertical offset in pixels, on the display and so before any flip or rotation.</summary>
    [Parameter("How far above the display's middle the retina's origin lies.", min: -MaxSidePx, max: MaxSidePx)]
    public double CentreYPx { get; init; }

    /// <summary>The <c>[display.marker]</c> table; null if no marker is drawn.</summary>
    [Parameter("The patch that the photodiode watches; without it, frame times are unverified.")]
    public MarkerDescription? Marker { get; init; }

    /// <summary>How a projector's diamond-shaped mirrors are staggered. By default pixels are square.</summary>
    [Parameter("For diamond pixels: the rows that lie half a column to the right, counting the top row as 0.")]
    public DiamondShift DiamondShift { get; init; }

    /// <summary>The <c>[display.lightcrafter]</c> table; null for a display that shows one frame a refresh.</summary>
    [Parameter("Pattern mode of a LightCrafter 4500.")]
    public LightCrafterDescription? Lightcrafter { get; init; }

    /// <inheritdoc/>
    public IEnumerable<(string Property, string Cause)> Problems()
    {
        if (Marker is not null && !Fits(Marker))
            yield return (nameof(Marker), $"the marker does not fit on a display of {WidthPx} × {HeightPx} pixels");

        if (Lightcrafter is not null)
        {
            foreach (var problem in Lightcrafter.Problems(this))
                yield return problem;
        }
    }

    private bool Fits(MarkerDescription marker)
    {
        var rightPx = marker.LeftPx + marker.WidthPx;
        var bottomPx = marker.TopPx + marker.HeightPx;
        return rightPx <= WidthPx && bottomPx <= HeightPx;
    }
}
