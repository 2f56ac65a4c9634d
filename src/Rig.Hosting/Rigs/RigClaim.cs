using System.Security.Cryptography;
using System.Text;
using Rig.Core;
using Rig.Core.Files;

namespace Rig.Hosting;

/// <summary>Keeps two processes from opening the devices of one rig file, by locking a file named after it.</summary>
internal static class RigClaim
{
    private const int HashDigits = 16;

    /// <summary>Claims the rig until the result is disposed of. The system lets go of it if the process dies.</summary>
    /// <exception cref="DeviceException">Another process has claimed it.</exception>
    public static IDisposable Take(string rigPath)
    {
        // On Windows one file can be named in any letter case.
        var pathBytes = Encoding.UTF8.GetBytes(Path.GetFullPath(rigPath).ToUpperInvariant());
        var hash = Convert.ToHexStringLower(SHA256.HashData(pathBytes));
        var lockPath = Path.Combine(Path.GetTempPath(), $"rig-{hash[..HashDigits]}.lock");
        try
        {
            // Opened for reading, so that one user's file can be locked by the next.
            return new FileStream(lockPath, FileMode.OpenOrCreate, FileAccess.Read, FileShare.None);
        }
        catch (IOException error) when (DiskErrors.IsPathMistake(error))
        {
            throw new DeviceException($"{rigPath}: another process is using this rig.", error);
        }
    }
}
