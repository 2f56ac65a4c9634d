using Rig.Core.Settings;

namespace Rig.Core.Rigs;

/// <summary>Which rows of a diamond array lie half a column to the right. The top row is row 0, so even.</summary>
public enum DiamondShift
{
    None,
    Even,
    Odd,
}

/// <summary>The <c>[display.lightcrafter]</c> table: a LightCrafter 4500 that shows each video frame as several grey patterns.</summary>
public sealed record LightCrafterDescription
{
    private const int Columns = 912;
    private const int Rows = 1140;
    private const int BitsPerPixel = 24;
    private static readonly int[] ShortestExposureUs = [235, 700, 1570, 1700, 2000, 2500, 4500, 8333];

    [Parameter("Bits in each pattern: 1, 2, 3, 4, 6 or 8.", 1, 8)]
    public required int BitDepth { get; init; }

    [Parameter("Patterns in each video frame; by default the most that fit.", 1, BitsPerPixel)]
    public int? PatternsPerFrame { get; init; }

    public int PatternsAt(double refreshHz) => PatternsPerFrame ?? MostPatterns(refreshHz);

    internal IEnumerable<(string Property, string Cause)> Problems(DisplayDescription display)
    {
        const string table = nameof(display.Lightcrafter);
        var most = MostPatterns(display.RefreshHz);
        if (BitDepth is 5 or 7)
            yield return (
                table,
                $"at {BitDepth} bits the projector skips bit planes between patterns; use 1, 2, 3, 4, 6 or 8"
            );
        else if (most == 0)
            yield return (
                table,
                $"a pattern of {BitDepth} bits lasts longer than a refresh at {display.RefreshHz} Hz; use fewer bits"
            );
        else if (PatternsPerFrame > most)
            yield return (
                table,
                $"at most {most} patterns of {BitDepth} bits fit in a frame at {display.RefreshHz} Hz"
            );
        if ((display.WidthPx, display.HeightPx) != (Columns, Rows))
            yield return (nameof(display.WidthPx), $"pattern mode takes exactly {Columns} × {Rows} pixels");
        if (display.Gamma is not null)
            yield return (
                nameof(display.Gamma),
                "pattern mode is linear, and gamma would corrupt the packed patterns; remove it"
            );
        if (BitDepth == 1 && display.Marker is { Code: MarkerCode.Levels })
            yield return (
                nameof(display.Marker),
                "1 bit cannot show the marker's four levels; set code = \"binary\", or use 2 bits"
            );
    }

    private int MostPatterns(double refreshHz) =>
        (int)Math.Min(BitsPerPixel / BitDepth, 1e6 / refreshHz / ShortestExposureUs[BitDepth - 1]);
}
