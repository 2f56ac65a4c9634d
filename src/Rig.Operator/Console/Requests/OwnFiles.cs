using Rig.Core;

namespace Rig.Operator.Console;

/// <summary>Keeps a fault in one of the console's own files from being taken for a mistake in the request.</summary>
/// <remarks>
/// The code that reads and writes files takes a path that is missing, damaged or forbidden for bad input, since on the
/// command line someone has typed it. Here the console chose the path, so the cause lies with the disk.
/// </remarks>
internal static class OwnFiles
{
    /// <summary>The places of the errors that are about a key of a request's body, and not about a file.</summary>
    private static readonly string[] RequestKeys = ["cell", "change", "subject", "text"];

    /// <summary>Does work on files whose paths the request did not give.</summary>
    /// <exception cref="IOException">One of them cannot be read or written.</exception>
    public static T Use<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception error) when (IsAboutFile(error))
        {
            throw new IOException(error.Message, error);
        }
    }

    /// <inheritdoc cref="Use{T}"/>
    public static void Use(Action work) =>
        Use(() =>
        {
            work();
            return true;
        });

    private static bool IsAboutFile(Exception error) =>
        error is UnauthorizedAccessException || (error is InputException input && !RequestKeys.Contains(input.Place));
}
