using Rig.Core.Files;
using Rig.Recordings;

namespace Rig.Operator.Console;

/// <summary>Finds the console's past recordings, and names the folders of new ones.</summary>
/// <param name="root">The folder that holds them, which need not exist yet.</param>
internal sealed class RecordingFolders(string root)
{
    private const int LongestDescription = 80;

    /// <summary>The folder in which each recording has a folder of its own.</summary>
    public string Root => root;

    /// <summary>The paths of past recordings, newest first. Symbolic links are left out.</summary>
    public IEnumerable<string> Paths()
    {
        if (!Directory.Exists(root))
            return [];

        var recordings = Directory.EnumerateDirectories(root).Where(IsRecording);
        return recordings.OrderByDescending(path => File.GetLastWriteTimeUtc(new RecordingLayout(path).Metadata));
    }

    /// <summary>Finds a past recording by the name of its folder.</summary>
    /// <exception cref="RequestRefusedException">There is no such recording.</exception>
    public string PathOf(string name)
    {
        var exists = Paths().Any(path => Path.GetFileName(path) == name);
        if (!exists)
            throw RequestRefusedException.NotFound($"There is no recording '{name}'.");
        return Path.Combine(root, name);
    }

    /// <summary>
    /// Chooses an unused path for a recording. Its name has the date, the time, the cell's label and the protocol, in
    /// characters that every file system allows.
    /// </summary>
    public string NewPath(string cell, string protocol)
    {
        var characters = $"{cell} {protocol}".Trim().Take(LongestDescription);
        var description = string.Concat(characters.Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '-'));
        return OutputFile.FirstFree(Path.Combine(root, $"{DateTime.Now:yyyy-MM-dd-HHmmss}-{description}"));
    }

    private static bool IsRecording(string path) => Recording.IsAt(path) && new DirectoryInfo(path).LinkTarget is null;
}
