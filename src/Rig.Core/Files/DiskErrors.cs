namespace Rig.Core.Files;

/// <summary>Tells a mistake in a path, which is bad input, from a disk that is full or has failed.</summary>
/// <remarks>
/// .NET has a type of exception for only some mistakes. For the rest it throws a plain <see cref="IOException"/> that
/// carries the system's own code: <c>errno</c> on Linux and macOS, and a Win32 code on Windows.
/// </remarks>
public static class DiskErrors
{
    private const int Win32CodeMask = 0xFFFF;

    // EEXIST, ENOTDIR, EISDIR and EINVAL have the same numbers on Linux and macOS.
    private static readonly int[] UnixPathMistakes = [17, 20, 21, 22];

    // EWOULDBLOCK, which is how a file that another program has locked is refused, and ELOOP.
    private static readonly int[] LinuxPathMistakes = [11, 40];
    private static readonly int[] MacPathMistakes = [35, 62];

    // No such drive, in use, locked, no such network path or name, the name exists, and three kinds of invalid name.
    private static readonly int[] WindowsPathMistakes = [15, 32, 33, 53, 67, 80, 183, 123, 161, 267];

    /// <summary>
    /// Whether an error from opening or creating a file says that the path is wrong, taken or forbidden, so that
    /// another path would mend it.
    /// </summary>
    public static bool IsPathMistake(Exception error) =>
        error switch
        {
            FileNotFoundException or DirectoryNotFoundException or DriveNotFoundException => true,
            PathTooLongException or UnauthorizedAccessException or ArgumentException => true,
            IOException => IsPathMistake(error.HResult),
            _ => false,
        };

    private static bool IsPathMistake(int systemCode)
    {
        if (OperatingSystem.IsWindows())
            return WindowsPathMistakes.Contains(systemCode & Win32CodeMask);

        var ofThisSystem = OperatingSystem.IsMacOS() ? MacPathMistakes : LinuxPathMistakes;
        return UnixPathMistakes.Contains(systemCode) || ofThisSystem.Contains(systemCode);
    }
}
