using Rig.Core.Plugins;
using Rig.Operator.Figures;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Operator.Reports;

/// <summary>Presents a recording as one web page, which holds its own style and images.</summary>
/// <remarks>
/// The page has an overview, a section for each step, the frame timing, the sorted units, and a section for each unit
/// that has figures. It shows the fits and figures that the recording holds, and fits nothing again.
/// </remarks>
public sealed class Report
{
    // Enough of a hash to tell one build from another by eye.
    private const int HashDigitsShown = 12;

    private readonly Recording recording;
    private readonly FigureTheme theme;
    private readonly Html html = new();

    private Report(Recording recording, FigureTheme theme)
    {
        this.recording = recording;
        this.theme = theme;
    }

    /// <summary>Makes the report of a recording, which need not be complete.</summary>
    /// <param name="recording">The recording, with any corrections that have been made to it.</param>
    /// <param name="theme">The colours of the page and its figures. Null gives <see cref="FigureTheme.Light"/>.</param>
    /// <returns>The page's HTML.</returns>
    public static string Of(Recording recording, FigureTheme? theme = null) =>
        new Report(recording, theme ?? FigureTheme.Light).Build();

    private string Build()
    {
        var results = new ResultSections(recording, theme, html);
        var units = results.UnitsWithFigures();

        PageHead.Write(html, $"{recording.Metadata.What} on {recording.Metadata.RigName}", theme);
        WriteTitle();
        new OverviewSection(recording, html).Write();
        WriteLinks(units);

        foreach (var step in recording.All<StepStarted>())
            results.WriteStep(step);
        results.WriteFrameTiming();
        results.WriteSorting();
        foreach (var unit in units)
            results.WriteUnit(unit);

        html.WriteLine($"</html>");
        return html.ToString();
    }

    private void WriteTitle()
    {
        var metadata = recording.Metadata;
        var simulated = metadata.Simulated ? " · simulated data" : "";
        var label = recording.Annotations.Specimen.Cell;
        var cell = label.Length > 0 ? $", cell {label}" : "";
        html.WriteLine($"<h1>{metadata.What} on {metadata.RigName}{cell}</h1>");
        html.Write($"<p class=\"quiet\">{metadata.Started:yyyy-MM-dd HH:mm zzz} · seed {metadata.Seed}");
        html.Write($" · Rig {metadata.SoftwareVersion}{simulated}");
        WriteBuilds("Plug-ins", metadata.Plugins);
        WriteBuilds("Libraries", metadata.Libraries);
        html.WriteLine($"</p>");
    }

    /// <summary>Adds a line that names the builds of a lab's own code, if the run used any.</summary>
    private void WriteBuilds(string heading, IReadOnlyList<CodeIdentity> builds)
    {
        if (builds.Count > 0)
            html.Write($"<br>{heading}: {string.Join(", ", builds.Select(BuildText))}");
    }

    private static string BuildText(CodeIdentity build)
    {
        var shortHash = string.Concat(build.Sha256.Take(HashDigitsShown));
        return $"{build.Name} {build.Version} ({shortHash})";
    }

    private void WriteLinks(List<int> units)
    {
        html.WriteLine($"<nav><a href=\"#timing\">Frame timing</a>");
        foreach (var unit in units)
            html.WriteLine($"<a href=\"#unit-{unit}\">Unit {unit}</a>");
        html.WriteLine($"</nav>");
    }
}
