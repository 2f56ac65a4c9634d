using Microsoft.AspNetCore.Http;
using Rig.Operator.Figures;

namespace Rig.Operator.Console;

/// <summary>Serves the page, its style and its scripts, which are built into this assembly from <c>Web/</c>.</summary>
internal static class WebFiles
{
    private const string MainPage = "index.html";

    /// <summary>Sends the file that the route names, or the page itself if it names none.</summary>
    /// <exception cref="RequestRefusedException">There is no such file.</exception>
    public static async Task Send(HttpContext context)
    {
        var file = context.Request.RouteValues["file"] as string ?? MainPage;
        var text = await Read(file);

        // The page must be red from its first byte. A script could change it only after other colours had been shown.
        if (file == MainPage && Themes.InCookie(context.Request) == FigureTheme.Red)
            text = text.Replace("data-theme=\"dark\"", "data-theme=\"red\"");

        context.Response.ContentType = $"{MediaTypeOf(file)}; charset=utf-8";
        await context.Response.WriteAsync(text);
    }

    private static async Task<string> Read(string file)
    {
        var resource = typeof(WebFiles).Assembly.GetManifestResourceStream($"Rig.Operator.Console.Web.{file}");
        if (resource is null)
            throw RequestRefusedException.NotFound("There is no such page.");

        using var reader = new StreamReader(resource);
        return await reader.ReadToEndAsync();
    }

    private static string MediaTypeOf(string file) =>
        Path.GetExtension(file) switch
        {
            ".js" => "text/javascript",
            ".css" => "text/css",
            _ => "text/html",
        };
}
