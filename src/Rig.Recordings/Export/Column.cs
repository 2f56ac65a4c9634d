namespace Rig.Recordings.Export;

/// <summary>One column of an exported table.</summary>
/// <param name="Name">The column's heading in a CSV file, and its dataset's name in an NWB file.</param>
/// <param name="Description">What the values mean and their unit, for whoever reads the NWB file.</param>
/// <param name="Values">One value for each row, in an array of one type, such as <c>double[]</c>.</param>
internal sealed record Column(string Name, string Description, Array Values);
