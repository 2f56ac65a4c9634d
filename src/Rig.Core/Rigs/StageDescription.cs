using System.Net;
using Rig.Core.Files;
using Rig.Core.Settings;

namespace Rig.Core.Rigs;

/// <summary>The <c>[stage]</c> table of a rig file.</summary>
public sealed record StageDescription : ICheckedSettings
{
    private const int ShortestSecret = 16;

    [Parameter("Which display shows the stimuli, counted from 0 as `rig devices` lists them.", 0, 63)]
    public int Monitor { get; init; }

    [Parameter("The IP address of the computer that has the display.")]
    public string Address { get; init; } = "127.0.0.1";

    [Parameter("The TCP port on which the stage listens.", 1, 65535)]
    public int Port { get; init; } = 5599;

    [Parameter(
        "A text file with a secret that both computers have; needed for any address but loopback.",
        IsPath = true
    )]
    public string? SecretFile { get; init; }

    public bool IsLoopback => IPAddress.TryParse(Address, out var address) && IPAddress.IsLoopback(address);

    public IEnumerable<(string Property, string Cause)> Problems()
    {
        if (
            !IPAddress.TryParse(Address, out var address)
            || address.AddressFamily != System.Net.Sockets.AddressFamily.InterNetwork
        )
            yield return (nameof(Address), $"address is \"{Address}\", but must be an IPv4 address such as 127.0.0.1");
        else if (!IsLoopback && SecretFile is null)
            yield return (
                nameof(Address),
                "a stage beyond loopback needs a secret_file, or anyone on the network could show light"
            );
        if (ReadSecret() is { Length: < ShortestSecret })
            yield return (nameof(SecretFile), $"the secret must be at least {ShortestSecret} characters long");
    }

    public string? ReadSecret() => SecretFile is null ? null : TextFile.Read(SecretFile).Trim();
}
