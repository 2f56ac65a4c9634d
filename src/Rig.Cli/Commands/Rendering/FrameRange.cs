namespace Rig.Cli.Commands;

/// <summary>Consecutive frames of a stimulus, counted from 0 through all its epochs.</summary>
/// <param name="First">The first frame that is included.</param>
/// <param name="End">The frame after the last.</param>
internal readonly record struct FrameRange(long First, long End);
