namespace Rig.Acquisition.OpenEphys;

/// <summary>Where a block of the stream belongs in time.</summary>
/// <param name="FirstSample">Rig's index for the block's first sample.</param>
/// <param name="RestartGapSamples">
/// If the publisher restarted just before this block, the indices left out for the time that passed; otherwise 0.
/// </param>
internal readonly record struct BlockPosition(long FirstSample, long RestartGapSamples);
