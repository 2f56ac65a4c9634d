using Rig.Core.Files;

namespace Rig.Operator.Console;

/// <summary>The plans and scripts that the console offers. The folders are read afresh for each question.</summary>
/// <param name="labStimuli">The folder of the lab's own. Each hides any shipped one that has its name.</param>
/// <param name="shippedStimuli">The folder of those that come with Rig.</param>
internal sealed class StimulusFiles(string labStimuli, string shippedStimuli)
{
    /// <summary>The path of each plan and script, sorted by file name.</summary>
    public IEnumerable<string> Paths()
    {
        string[] folders = [labStimuli, shippedStimuli];
        var files = folders.Where(Directory.Exists).SelectMany(Directory.EnumerateFiles);
        var offered = files.Where(IsOffered).DistinctBy(Path.GetFileNameWithoutExtension);
        return offered.OrderBy(Path.GetFileName, StringComparer.Ordinal);
    }

    /// <summary>Finds a plan or a script by its file's name without the extension.</summary>
    /// <exception cref="RequestRefusedException">There is no such file.</exception>
    public string PathOf(string name) =>
        Paths().FirstOrDefault(path => Path.GetFileNameWithoutExtension(path) == name)
        ?? throw RequestRefusedException.NotFound($"There is no protocol, plan or script '{name}'.");

    /// <summary>A number that changes whenever a plan or a script is saved, added or removed.</summary>
    public int Version()
    {
        var hash = 0;
        foreach (var path in Paths())
            hash = HashCode.Combine(hash, path, File.GetLastWriteTimeUtc(path));
        return hash;
    }

    private static bool IsOffered(string path)
    {
        var isHidden = Path.GetFileName(path).StartsWith('.');
        if (isHidden || !InputFile.HasExtension(path, ".toml", ".csx"))
            return false;

        // A symbolic link could lead to a script anywhere.
        return new FileInfo(path).LinkTarget is null;
    }
}
