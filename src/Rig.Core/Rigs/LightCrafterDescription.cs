using Rig.Core.Settings;

namespace Rig.Core.Rigs;

/// <summary>The <c>[display.lightcrafter]</c> table of a rig file: a LightCrafter 4500 in pattern mode.</summary>
/// <remarks>
/// In pattern mode the projector splits the 24 bits of each video frame into several grey patterns, and shows them one
/// after another. Each pattern is one frame of the stimulus, so fewer grey levels buy a higher frame rate.
/// </remarks>
public sealed record LightCrafterDescription
{
    private const int Columns = 912;
    private const int Rows = 1140;
    private const int BitsPerPixel = 24;
    private const double UsPerSecond = 1e6;

    // The shortest time for which the projector can show a pattern, for bit depths from 1 to 8.
    private static readonly int[] MinExposureUs = [235, 700, 1570, 1700, 2000, 2500, 4500, 8333];

    /// <summary>The bits of each pattern, so 4 gives 16 grey levels. The projector must be set to the same.</summary>
    [Parameter("Bits in each pattern: 1, 2, 3, 4, 6 or 8.", min: 1, max: 8)]
    public required int BitDepth { get; init; }

    /// <summary>The patterns in each refresh; null for the most that fit. The projector must show as many.</summary>
    [Parameter("Patterns in each video frame; by default the most that fit.", min: 1, max: BitsPerPixel)]
    public int? PatternsPerFrame { get; init; }

    /// <summary>The patterns shown in each refresh. At 60 Hz and 4 bits, the default is 6.</summary>
    /// <param name="refreshHz">The rate of the video signal, in Hz.</param>
    public int PatternsAt(double refreshHz) => PatternsPerFrame ?? MaxPatterns(refreshHz);

    /// <summary>What is wrong with pattern mode on a display, with the display's property to blame.</summary>
    internal IEnumerable<(string Property, string Cause)> Problems(DisplayDescription display)
    {
        if (PatternProblem(display.RefreshHz) is { } cause)
            yield return (nameof(display.Lightcrafter), cause);

        if (display.WidthPx != Columns || display.HeightPx != Rows)
            yield return (nameof(display.WidthPx), $"pattern mode takes exactly {Columns} × {Rows} pixels");

        if (display.Gamma is not null)
        {
            yield return (
                nameof(display.Gamma),
                "pattern mode is linear, and gamma would corrupt the packed patterns; remove it"
            );
        }

        if (BitDepth == 1 && display.Marker?.Code == MarkerCode.Levels)
        {
            yield return (
                nameof(display.Marker),
                "1 bit cannot show the marker's four levels; set code = \"binary\", or use 2 bits"
            );
        }
    }

    /// <summary>Why the projector cannot show these patterns at this rate; null if it can.</summary>
    private string? PatternProblem(double refreshHz)
    {
        var maxPatterns = MaxPatterns(refreshHz);
        if (BitDepth is 5 or 7)
            return $"at {BitDepth} bits the projector skips bit planes between patterns; use 1, 2, 3, 4, 6 or 8";
        if (maxPatterns == 0)
            return $"a pattern of {BitDepth} bits lasts longer than a refresh at {refreshHz} Hz; use fewer bits";
        if (PatternsPerFrame > maxPatterns)
            return $"at most {maxPatterns} patterns of {BitDepth} bits fit in a frame at {refreshHz} Hz";
        return null;
    }

    private int MaxPatterns(double refreshHz)
    {
        var patternsInPixel = BitsPerPixel / BitDepth;
        var refreshUs = UsPerSecond / refreshHz;
        var patternsInRefresh = refreshUs / MinExposureUs[BitDepth - 1];
        return (int)Math.Min(patternsInPixel, patternsInRefresh);
    }
}
