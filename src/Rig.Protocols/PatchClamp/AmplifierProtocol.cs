using Rig.Core.Settings;

namespace Rig.Experiments.Protocols;

/// <summary>A protocol that commands one patch amplifier.</summary>
/// <typeparam name="TResult">What it finds.</typeparam>
public abstract record AmplifierProtocol<TResult> : Protocol<TResult>
{
    /// <summary>The <c>name</c> of an <c>[[amplifier]]</c> table. A rig with one amplifier needs none.</summary>
    [Parameter("The amplifier's name in the rig file; the target's if left out.")]
    public string? Amplifier { get; init; }
}
