using Rig.Core.Settings;

namespace Rig.Acquisition.Ni;

/// <summary>
/// An output and an input that are joined by a cable, so that the board can be tested against itself.
/// </summary>
public sealed record NiLoopback
{
    /// <summary>
    /// The channel that plays the test's steps. It cannot be one of <see cref="NiAcquisition.Outputs"/>, so the steps
    /// never reach a cell.
    /// </summary>
    [Parameter("A spare output channel, such as ao1.")]
    public required string Output { get; init; }

    /// <summary>The channel on which the test measures the gain, offset and delay of the steps.</summary>
    [Parameter("The input channel that it is wired to, such as ai7.")]
    public required string Input { get; init; }
}
