namespace Rig.Core.Devices;

/// <summary>A change of a TTL output.</summary>
/// <param name="Sample">The index of the first sample at which the device puts out the new level.</param>
/// <param name="Line">The output line, counted from 0.</param>
/// <param name="High">True for a rising edge and false for a falling one.</param>
public readonly record struct LineEdge(long Sample, int Line, bool High);
