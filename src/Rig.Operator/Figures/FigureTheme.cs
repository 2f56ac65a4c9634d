using ScottPlot;

namespace Rig.Operator.Figures;

/// <summary>The colours of figures.</summary>
public sealed class FigureTheme
{
    private readonly Color[] series;

    private FigureTheme(
        string paper,
        string ink,
        string faint,
        string grey,
        string[] series,
        string[] diverging,
        string[] sequential
    )
    {
        (Paper, Ink, Faint, Grey) = (
            Color.FromHex(paper),
            Color.FromHex(ink),
            Color.FromHex(faint),
            Color.FromHex(grey)
        );
        this.series = Color.FromHex(series);
        Diverging = new ScottPlot.Colormaps.CustomInterpolated(Color.FromHex(diverging));
        Sequential = new ScottPlot.Colormaps.CustomInterpolated(Color.FromHex(sequential));
    }

    /// <summary>For reports. The series can be told apart with any common colour blindness.</summary>
    public static FigureTheme Light { get; } =
        new(
            "#ffffff",
            "#222222",
            "#eeeeee",
            "#555555",
            ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7f3c8d", "#999933"],
            ["#2166ac", "#ffffff", "#b2182b"],
            ["#000000", "#ffffff"]
        );

    /// <summary>For the console, which is dim.</summary>
    public static FigureTheme Dark { get; } =
        new(
            "#0b0c0e",
            "#9a9da3",
            "#1c1e22",
            "#6a6d73",
            ["#4a8fc0", "#c0703a", "#3d9c78", "#a8709a", "#b09a3c", "#6fa3b0", "#8468a8", "#85854a"],
            ["#4a8fc0", "#0b0c0e", "#c0503a"],
            ["#000000", "#909090"]
        );

    /// <summary>No green or blue, to which dark-adapted rods are most sensitive.</summary>
    public static FigureTheme Red { get; } =
        new(
            "#000000",
            "#c00000",
            "#200000",
            "#700000",
            ["#f00000", "#800000", "#b80000", "#580000"],
            ["#000000", "#600000", "#f00000"],
            ["#000000", "#d00000"]
        );

    internal Color Paper { get; }

    internal Color Ink { get; }

    internal Color Faint { get; }

    internal Color Grey { get; }

    internal IColormap Diverging { get; }

    internal IColormap Sequential { get; }

    internal Color Series(int index) => index < 0 ? Grey : series[index % series.Length];
}
