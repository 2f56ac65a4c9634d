using System.Text;

namespace Rig.Core.Files;

/// <summary>Creates the files and folders that Rig writes, never over one that exists.</summary>
/// <remarks>
/// A name that is taken, forbidden or impossible is bad input, and gives an <see cref="InputException"/>. A disk that
/// is full or has failed is not, and gives an <see cref="IOException"/>.
/// </remarks>
public static class OutputFile
{
    /// <summary>Refuses a name that is taken. Call it before long work, so that the work is not lost.</summary>
    /// <exception cref="InputException">A file or folder has that name.</exception>
    public static void RequireFree(string path)
    {
        if (Path.Exists(path))
            throw new InputException(path, "it exists already, and Rig overwrites nothing; choose another name");
    }

    /// <summary>Creates a file and any missing folders above it. Other programs may read it as it grows.</summary>
    /// <exception cref="InputException">The name is taken, or the file cannot be created.</exception>
    public static FileStream Create(string path)
    {
        RequireFree(path);
        try
        {
            var folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
            Directory.CreateDirectory(folder);
            return new FileStream(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.Read);
        }
        catch (Exception error) when (DiskErrors.IsPathMistake(error))
        {
            throw new InputException(path, $"the file cannot be created ({error.Message})", error);
        }
    }

    /// <summary>Writes a new file in UTF-8 with no byte order mark, and returns once it is on the disk.</summary>
    /// <exception cref="InputException">The name is taken, or the file cannot be created.</exception>
    public static void WriteText(string path, string text) => WriteBytes(path, Encoding.UTF8.GetBytes(text));

    /// <summary>Writes a new file, and returns once it is on the disk.</summary>
    /// <exception cref="InputException">The name is taken, or the file cannot be created.</exception>
    public static void WriteBytes(string path, ReadOnlySpan<byte> bytes)
    {
        using var stream = Create(path);
        stream.Write(bytes);
        stream.Flush(flushToDisk: true);
    }

    /// <summary>Refuses a folder's name unless it is free or the folder is empty.</summary>
    /// <exception cref="InputException">A file, or a folder with something in it, has that name.</exception>
    public static void RequireFreeFolder(string path)
    {
        var isEmptyFolder = Directory.Exists(path) && !Directory.EnumerateFileSystemEntries(path).Any();
        if (!isEmptyFolder)
            RequireFree(path);
    }

    /// <summary>Creates a folder, or accepts one that exists and is empty.</summary>
    /// <exception cref="InputException">The name is taken, or the folder cannot be created.</exception>
    public static void CreateFolder(string path)
    {
        RequireFreeFolder(path);
        try
        {
            Directory.CreateDirectory(path);
        }
        catch (Exception error) when (DiskErrors.IsPathMistake(error))
        {
            throw new InputException(path, $"the folder cannot be created ({error.Message})", error);
        }
    }

    /// <summary>
    /// The path itself if it is free, or else the first that is free of <c>name-2.ext</c>, <c>name-3.ext</c> and so on.
    /// Nothing is created.
    /// </summary>
    public static string FirstFree(string path)
    {
        var stem = Path.ChangeExtension(path, extension: null);
        var extension = Path.GetExtension(path);

        var candidate = path;
        var number = 1;
        while (Path.Exists(candidate))
        {
            number++;
            candidate = $"{stem}-{number}{extension}";
        }
        return candidate;
    }
}
