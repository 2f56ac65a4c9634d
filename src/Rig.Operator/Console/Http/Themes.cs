using Microsoft.AspNetCore.Http;
using Rig.Operator.Figures;

namespace Rig.Operator.Console;

/// <summary>Finds which colours a request wants: red only, or else the console's usual dim ones.</summary>
internal static class Themes
{
    /// <summary>The theme that the operator last chose in this browser.</summary>
    public static FigureTheme InCookie(HttpRequest request) => Named(request.Cookies["theme"]);

    /// <summary>The theme that the address asks for, as in <c>?theme=red</c>.</summary>
    public static FigureTheme InQuery(HttpRequest request) => Named(request.Query["theme"]);

    private static FigureTheme Named(string? name) => name == "red" ? FigureTheme.Red : FigureTheme.Dark;
}
