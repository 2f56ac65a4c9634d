using Rig.Core;
using Rig.Core.Settings;

namespace Rig.Operator.Console;

/// <summary>Keeps the paths in a request's settings, such as a folder of images, inside the lab's folder.</summary>
internal static class PathCheck
{
    /// <summary>Refuses a path, or a list of paths, that could lead outside a folder.</summary>
    /// <exception cref="InputException">A path is outside the folder, or has a symbolic link on its way.</exception>
    public static void RequireInside(string folder, Setting setting)
    {
        if (setting.Value is IReadOnlyList<Setting> items)
        {
            foreach (var item in items)
                RequireInside(folder, item);
            return;
        }

        if (!IsInside(folder, $"{setting.Value}"))
        {
            throw setting.Error(
                "the console uses only files inside its own folder, and follows no links; name others in a plan"
            );
        }
    }

    private static bool IsInside(string folder, string writtenPath)
    {
        // In a plan, a value that starts with $ stands for an earlier step's result, which cannot be checked here.
        if (writtenPath.Contains('\0') || writtenPath.StartsWith('$'))
            return false;

        var root = Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder));
        var path = Path.TrimEndingDirectorySeparator(Path.GetFullPath(writtenPath.Replace('\\', '/'), root));

        // A link could lead anywhere, so none may lie among a folder's files, or on the way up to the root.
        if (path.StartsWith(root, StringComparison.Ordinal) && IsFolderWithLinks(path))
            return false;
        for (var ancestor = path; ancestor != root; ancestor = Path.GetDirectoryName(ancestor))
        {
            if (ancestor is null || IsLink(ancestor))
                return false;
        }
        return true;
    }

    private static bool IsFolderWithLinks(string path) =>
        Directory.Exists(path) && new DirectoryInfo(path).EnumerateFiles().Any(file => file.LinkTarget is not null);

    private static bool IsLink(string path) => Path.Exists(path) && new FileInfo(path).LinkTarget is not null;
}
