using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Generators;

namespace Rig.Simulation;

/// <summary>
/// Turns the activity of the virtual cells into samples, as an array or patch-clamp amplifiers would.
/// </summary>
internal interface IVirtualAmplifier
{
    /// <summary>The channels that it fills, which are the first ones of each block.</summary>
    IReadOnlyList<Channel> Channels { get; }

    /// <summary>Where each electrode of the array is, in channel order. It is empty for patch clamp.</summary>
    IReadOnlyList<PointUm> ElectrodePositions { get; }

    /// <summary>The cells that it now records.</summary>
    RecordedCells Cells { get; }

    /// <summary>
    /// Draws the cells that an amplifier made with this generator would have. It changes nothing, so any thread may
    /// call it.
    /// </summary>
    RecordedCells DrawCells(SeededRandom cellRandom);

    /// <summary>Records cells that <see cref="DrawCells"/> gave, from the next block on.</summary>
    void Use(RecordedCells newCells);

    /// <summary>
    /// Notes that a cell starts a spike. It must be called before the samples of that time are filled.
    /// </summary>
    /// <param name="cell">The cell's index in <see cref="Cells"/>.</param>
    /// <param name="seconds">When the spike starts, counted from sample 0.</param>
    void AddSpike(int cell, double seconds);

    /// <summary>
    /// Writes its channels of a block whose first sample and count are set. Blocks must come in order.
    /// </summary>
    void Fill(SampleBlock block);
}
