namespace Rig.Core;

/// <summary>A board, a display or a disk failed. The command line prints the message and exits with status 1.</summary>
/// <param name="message">Whole sentences for the operator, which say what happened and what to do about it.</param>
/// <param name="inner">The error from the driver or the operating system, if there was one.</param>
public sealed class DeviceException(string message, Exception? inner = null) : Exception(message, inner);
