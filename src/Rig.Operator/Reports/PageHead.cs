using Rig.Operator.Figures;

namespace Rig.Operator.Reports;

/// <summary>The start of every report, which holds its title and its style.</summary>
internal static class PageHead
{
    /// <summary>Starts a page.</summary>
    public static void Write(Html html, string title, FigureTheme theme)
    {
        html.Write($"<!doctype html><html lang=\"en\"><meta charset=\"utf-8\">");
        html.Write($"<meta name=\"viewport\" content=\"width=device-width\">");
        html.WriteLine($"<title>{title}</title>");

        var colours =
            $"--paper: {theme.Paper.ToHex()}; --ink: {theme.Ink.ToHex()}; "
            + $"--faint: {theme.Faint.ToHex()}; --grey: {theme.Grey.ToHex()}; "
            + $"--link: {theme.Series(0).ToHex()}; --alarm: {theme.Series(1).ToHex()};";
        html.WriteStyle($":root {{ {colours} }}\n{ReadStyleSheet()}");
    }

    private static string ReadStyleSheet()
    {
        var resource = typeof(PageHead).Assembly.GetManifestResourceStream("Rig.Operator.Reports.report.css")!;
        using var reader = new StreamReader(resource);
        return reader.ReadToEnd();
    }
}
