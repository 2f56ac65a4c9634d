using Rig.Experiments.Days;
using Rig.Experiments.Live;

namespace Rig.Operator.Console;

/// <summary>Opens the console's rig: once at the start, and again each time that the operator reconnects it.</summary>
/// <param name="day">Says how the light and the amplifiers were left, which is how they must be opened.</param>
/// <returns>The open rig, not yet started. The console closes it.</returns>
public delegate ConnectedRig ConnectRig(LiveDay day);

/// <summary>A rig that has been opened for the console.</summary>
/// <param name="Pipeline">Its flow of samples and frames, which must run on the wall clock.</param>
/// <param name="StartRecording">Creates the recording for each run that is to be saved.</param>
/// <param name="Devices">Closes the rig when it is disposed of. Null if the console must leave the rig open.</param>
public sealed record ConnectedRig(Pipeline Pipeline, StartRecording StartRecording, IDisposable? Devices);
