using System.Security.Cryptography;
using System.Text;
using Rig.Core;

namespace Rig.Cli.Wiring;

internal static class RigClaim
{
    /// <summary>Keeps other processes from the rig of this file until it is disposed of. The system lets go of it if the process dies.</summary>
    public static IDisposable Take(string rigPath)
    {
        var key = Convert.ToHexStringLower(
            SHA256.HashData(Encoding.UTF8.GetBytes(Path.GetFullPath(rigPath).ToUpperInvariant()))
        )[..16];
        try
        {
            // Opened for reading, so that one user's file can be locked by the next.
            return new FileStream(
                Path.Combine(Path.GetTempPath(), $"rig-{key}.lock"),
                FileMode.OpenOrCreate,
                FileAccess.Read,
                FileShare.None
            );
        }
        catch (IOException error)
        {
            throw new DeviceException($"{rigPath}: another process is using this rig.", error);
        }
    }
}
