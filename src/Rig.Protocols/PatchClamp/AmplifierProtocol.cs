using Rig.Core.Settings;

namespace Rig.Experiments.Protocols;

/// <summary>A protocol that commands one patch amplifier.</summary>
public abstract record AmplifierProtocol<TResult> : Protocol<TResult>
{
    [Parameter("The amplifier's name in the rig file; the target's if left out.")]
    public string? Amplifier { get; init; }
}
