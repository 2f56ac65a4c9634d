using Rig.Recordings.Days;

namespace Rig.Operator.Reports;

/// <summary>Makes the links from one report on disk to another.</summary>
public static class ReportLinks
{
    /// <summary>The address of a run's latest report; null if it has none.</summary>
    /// <param name="run">The run.</param>
    /// <param name="pageFolder">The folder of the page that has the link.</param>
    public static string? ToRun(DayRun run, string pageFolder)
    {
        // Each further report has a number in its name, and may have corrections that the first lacks.
        var reports = Directory.Exists(run.Folder) ? Directory.GetFiles(run.Folder, "report*.html") : [];
        var latest = reports.MaxBy(File.GetLastWriteTimeUtc);
        return latest is null ? null : To(latest, pageFolder);
    }

    /// <summary>The address of a file. It is relative if it can be, so that it holds when both are moved.</summary>
    /// <param name="path">The file.</param>
    /// <param name="pageFolder">The folder of the page that has the link.</param>
    public static string To(string path, string pageFolder)
    {
        var relative = Path.GetRelativePath(pageFolder, path);
        if (Path.IsPathRooted(relative))
            return new Uri(relative).AbsoluteUri;
        return string.Join('/', relative.Split(Path.DirectorySeparatorChar).Select(Uri.EscapeDataString));
    }
}
