namespace Rig.Acquisition.Files;

/// <summary>A part of a file that was recorded without a pause. It starts where the segment before it ends.</summary>
/// <param name="EndRow">The row after its last.</param>
/// <param name="SampleOffset">
/// What to add to one of its rows to get a sample index: the samples that went unrecorded in all earlier pauses.
/// </param>
internal readonly record struct FileSegment(long EndRow, long SampleOffset);
