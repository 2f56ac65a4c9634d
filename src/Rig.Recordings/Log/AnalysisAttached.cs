using MessagePack;

namespace Rig.Recordings.Log;

/// <summary>An analysis that runs on a step's trials, beside the protocol's own.</summary>
/// <param name="Step">The step whose trials it gets.</param>
/// <param name="Name">The name under which the analysis is registered.</param>
/// <param name="ParametersJson">Every one of its parameters, by key.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record AnalysisAttached(int Step, string Name, string ParametersJson) : LogRecord;
