using MessagePack;

namespace Rig.Recordings.Log;

/// <summary>
/// Samples in which no spikes were looked for, because they never arrived or because the analysis had fallen behind. In
/// the second case the samples themselves are in the recording, and there is no <see cref="SampleGap"/>.
/// </summary>
/// <param name="FirstSample">The index of the first of them.</param>
/// <param name="Count">How many there were on each channel.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record AnalysisGap(long FirstSample, long Count) : LogRecord;
