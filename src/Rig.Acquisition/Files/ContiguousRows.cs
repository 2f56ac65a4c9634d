namespace Rig.Acquisition.Files;

/// <summary>Rows of a file that were recorded with no gap between them.</summary>
/// <param name="FirstSample">The sample index of the first of them. The file's first row has index 0.</param>
/// <param name="Count">How many rows there are.</param>
internal readonly record struct ContiguousRows(long FirstSample, int Count);
