using Rig.Core.Settings;

namespace Rig.Core.Rigs;

/// <summary>The <c>[display]</c> table of a rig file.</summary>
public sealed record DisplayDescription : ICheckedSettings
{
    [Parameter("Width of the display.", 8, 8192)]
    public required int WidthPx { get; init; }

    [Parameter("Height of the display.", 8, 8192)]
    public required int HeightPx { get; init; }

    [Parameter("Size of one pixel on the retina; with diamond pixels, the distance between rows.", 0.01, 1000)]
    public required double UmPerPx { get; init; }

    [Parameter("Refresh rate; a real display's is measured at the start and must be close to this.", 20, 500)]
    public required double RefreshHz { get; init; }

    [Parameter("The gamma calibration; without one the display is taken to be linear.", IsPath = true)]
    public string? Gamma { get; init; }

    [Parameter("Light between stimuli, as a share of full light.", 0.001, 1)]
    public double Background { get; init; } = 0.5;

    [Parameter("The optics mirror left and right.")]
    public bool FlipX { get; init; }

    [Parameter("The optics mirror top and bottom.")]
    public bool FlipY { get; init; }

    [Parameter("How far anticlockwise the optics turn the picture, after any flips.", -360, 360)]
    public double RotationDeg { get; init; }

    [Parameter("How far right of the display's middle the retina's origin lies.", -8192, 8192)]
    public double CentreXPx { get; init; }

    [Parameter("How far above the display's middle the retina's origin lies.", -8192, 8192)]
    public double CentreYPx { get; init; }

    [Parameter("The patch that the photodiode watches; without it, frame times are unverified.")]
    public MarkerDescription? Marker { get; init; }

    [Parameter("For diamond pixels: the rows that lie half a column to the right, counting the top row as 0.")]
    public DiamondShift DiamondShift { get; init; }

    [Parameter("Pattern mode of a LightCrafter 4500.")]
    public LightCrafterDescription? Lightcrafter { get; init; }

    public IEnumerable<(string Property, string Cause)> Problems()
    {
        if (
            Marker is { } marker
            && (marker.LeftPx + marker.WidthPx > WidthPx || marker.TopPx + marker.HeightPx > HeightPx)
        )
            yield return (nameof(Marker), $"the marker does not fit on a display of {WidthPx} × {HeightPx} pixels");
        foreach (var problem in Lightcrafter?.Problems(this) ?? [])
            yield return problem;
    }
}
