using System.Net;
using System.Net.Sockets;
using Rig.Core.Files;
using Rig.Core.Settings;

namespace Rig.Core.Rigs;

/// <summary>
/// The <c>[stage]</c> table of a rig file. The stage is the process that owns the stimulus window, on this computer or
/// on another.
/// </summary>
public sealed record StageDescription : ICheckedSettings
{
    private const int MinSecretLength = 16;

    /// <summary>The monitor that the window covers, among those of the computer on which the stage runs.</summary>
    [Parameter("Which display shows the stimuli, counted from 0 as `rig devices` lists them.", min: 0, max: 63)]
    public int Monitor { get; init; }

    /// <summary>The IPv4 address on which the stage listens. A host name is not accepted.</summary>
    [Parameter("The IP address of the computer that has the display.")]
    public string Address { get; init; } = "127.0.0.1";

    /// <summary>The stage's port. Two stages at one address need different ports.</summary>
    [Parameter("The TCP port on which the stage listens.", min: 1, max: 65535)]
    public int Port { get; init; } = 5599;

    /// <summary>The path of a file with at least 16 characters, which encrypt the link; null for none.</summary>
    [Parameter(
        "A text file with a secret that both computers have; needed for any address but loopback.",
        IsPath = true
    )]
    public string? SecretFile { get; init; }

    /// <summary>
    /// Whether to draw in memory, in step with the samples. No light is shown, and the other keys are unused.
    /// </summary>
    [Parameter("Draws the frames in memory and shows no light, to try a driver with no display.")]
    public bool Offscreen { get; init; }

    /// <summary>Whether <see cref="Address"/> is one that only this computer can reach, such as 127.0.0.1.</summary>
    public bool IsLoopback => IPAddress.TryParse(Address, out var address) && IPAddress.IsLoopback(address);

    /// <inheritdoc/>
    public IEnumerable<(string Property, string Cause)> Problems()
    {
        if (!IsIPv4(Address))
        {
            yield return (nameof(Address), $"address is \"{Address}\", but must be an IPv4 address such as 127.0.0.1");
        }
        else if (!IsLoopback && SecretFile is null)
        {
            yield return (
                nameof(Address),
                "a stage beyond loopback needs a secret_file, or anyone on the network could show light"
            );
        }

        var secret = ReadSecret();
        if (secret is not null && secret.Length < MinSecretLength)
            yield return (nameof(SecretFile), $"the secret must be at least {MinSecretLength} characters long");
    }

    /// <summary>Reads the secret, without any blanks around it; null if there is no <see cref="SecretFile"/>.</summary>
    /// <exception cref="InputException">The file cannot be read as text.</exception>
    public string? ReadSecret() => SecretFile is null ? null : TextFile.Read(SecretFile).Trim();

    private static bool IsIPv4(string text) =>
        IPAddress.TryParse(text, out var address) && address.AddressFamily == AddressFamily.InterNetwork;
}
