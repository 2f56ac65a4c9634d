using MessagePack;

namespace Rig.Recordings.Log;

/// <summary>
/// What an analysis was given during the run, so that it can be given the same afterwards. It replaces any earlier one
/// with the same step and analysis.
/// </summary>
/// <param name="Step">The step whose trials were analysed, as in <see cref="StepStarted.Step"/>.</param>
/// <param name="Analysis">The name of an attached analysis; empty for the protocol's own.</param>
/// <param name="Units">The ids of the units, in the order given.</param>
/// <param name="Target">The unit that its trials spoke of, if any.</param>
/// <param name="Response">What counted as the response: <c>auto</c>, <c>spikes</c> or <c>charge</c>.</param>
/// <param name="LastEpoch">The epoch of its last trial. A search may have started more than it used.</param>
/// <param name="EndFrame">The frame of that epoch before which the trial ended.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record AnalysisScope(
    int Step,
    string Analysis,
    IReadOnlyList<int> Units,
    int? Target,
    string Response,
    int LastEpoch,
    int EndFrame
) : LogRecord;
