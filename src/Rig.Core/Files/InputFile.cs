namespace Rig.Core.Files;

/// <summary>Opens files that a user named, with errors that tell the user what is wrong.</summary>
public static class InputFile
{
    /// <summary>Opens a file for reading, while other programs may go on writing to it.</summary>
    /// <exception cref="InputException">The path is a folder, does not exist or cannot be read.</exception>
    /// <exception cref="IOException">The disk has failed.</exception>
    public static FileStream Open(string path)
    {
        if (Directory.Exists(path))
            throw new InputException(path, "this is a folder; a file is needed");

        try
        {
            // Shared for writing, since a recorder or a spreadsheet may still have it open.
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw new InputException(path, "there is no such file", error);
        }
        catch (Exception error) when (DiskErrors.IsPathMistake(error))
        {
            throw new InputException(path, $"the file cannot be read ({error.Message})", error);
        }
    }

    /// <summary>Whether a path ends in any of some extensions, in any letter case.</summary>
    /// <param name="path">The path, which need not exist.</param>
    /// <param name="extensions">The extensions with their dots, such as <c>.npy</c>.</param>
    public static bool HasExtension(string path, params ReadOnlySpan<string> extensions)
    {
        foreach (var extension in extensions)
        {
            if (path.EndsWith(extension, StringComparison.OrdinalIgnoreCase))
                return true;
        }
        return false;
    }
}
