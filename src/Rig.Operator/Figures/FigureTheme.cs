using ScottPlot;
using ScottPlot.Colormaps;

namespace Rig.Operator.Figures;

/// <summary>The colours of figures and reports.</summary>
public sealed class FigureTheme
{
    private readonly Color[] palette;

    private FigureTheme(
        string paper,
        string ink,
        string faint,
        string grey,
        string[] palette,
        string[] diverging,
        string[] sequential
    )
    {
        Paper = Color.FromHex(paper);
        Ink = Color.FromHex(ink);
        Faint = Color.FromHex(faint);
        Grey = Color.FromHex(grey);
        this.palette = Color.FromHex(palette);
        Diverging = new CustomInterpolated(Color.FromHex(diverging));
        Sequential = new CustomInterpolated(Color.FromHex(sequential));
    }

    /// <summary>Dark on white, for reports. The series can be told apart with any common colour blindness.</summary>
    public static FigureTheme Light { get; } =
        new(
            paper: "#ffffff",
            ink: "#222222",
            faint: "#eeeeee",
            grey: "#555555",
            palette: ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7f3c8d", "#999933"],
            diverging: ["#2166ac", "#ffffff", "#b2182b"],
            sequential: ["#000000", "#ffffff"]
        );

    /// <summary>Dim colours on black, for the console in a darkened room.</summary>
    public static FigureTheme Dark { get; } =
        new(
            paper: "#0b0c0e",
            ink: "#9a9da3",
            faint: "#1c1e22",
            grey: "#6a6d73",
            palette: ["#4a8fc0", "#c0703a", "#3d9c78", "#a8709a", "#b09a3c", "#6fa3b0", "#8468a8", "#85854a"],
            diverging: ["#4a8fc0", "#0b0c0e", "#c0503a"],
            sequential: ["#000000", "#909090"]
        );

    /// <summary>Red on black, with none of the green and blue to which dark-adapted rods are most sensitive.</summary>
    public static FigureTheme Red { get; } =
        new(
            paper: "#000000",
            ink: "#c00000",
            faint: "#200000",
            grey: "#700000",
            palette: ["#f00000", "#800000", "#b80000", "#580000"],
            diverging: ["#000000", "#600000", "#f00000"],
            sequential: ["#000000", "#d00000"]
        );

    /// <summary>The colour behind everything.</summary>
    internal Color Paper { get; }

    /// <summary>The colour of text and axes.</summary>
    internal Color Ink { get; }

    /// <summary>A colour close to the paper's, for shading and thin rules.</summary>
    internal Color Faint { get; }

    /// <summary>The colour of what matters less, such as captions and the diagonal.</summary>
    internal Color Grey { get; }

    /// <summary>The colours of a heat map whose values lie on both sides of zero.</summary>
    internal IColormap Diverging { get; }

    /// <summary>The colours of any other heat map, from its lowest value to its highest.</summary>
    internal IColormap Sequential { get; }

    /// <summary>A series' colour. A negative index gives grey, and the palette repeats after its end.</summary>
    internal Color Series(int index) => index < 0 ? Grey : palette[index % palette.Length];
}
