using MessagePack;
using Rig.Core.Rigs;

namespace Rig.Recordings.Log;

/// <summary>
/// The state of a patch-clamp amplifier, from this record's sample until the amplifier's next such record. Every run
/// starts with one for each amplifier.
/// </summary>
/// <param name="Unit">The amplifier's index, from 0, which is also the id of the unit that it records.</param>
/// <param name="Name">The amplifier's name in the rig file.</param>
/// <param name="Channel">The channel of the raw samples that holds its signal, from 0.</param>
/// <param name="Mode">
/// The clamp mode. It is null while the mode is being changed, when the samples have no known scale and the command is
/// 0 V.
/// </param>
/// <param name="InputPerVolt">
/// What one recorded volt means: pA when cell-attached or in voltage clamp, and mV in current clamp or at I = 0.
/// </param>
/// <param name="Holding">The command while nothing is played: mV in voltage clamp, and pA in current clamp.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record AmplifierState(
    int Unit,
    string Name,
    int Channel,
    AmplifierMode? Mode,
    double InputPerVolt,
    double Holding
) : LogRecord
{
    /// <summary>Which way the operator said that cell-attached spikes point.</summary>
    public SpikePolarity SpikePolarity { get; init; }

    /// <summary>The operator's spike threshold in SDs of the noise; null if none was set.</summary>
    public double? SpikeThresholdSd { get; init; }

    /// <summary>
    /// The operator's threshold for cell-attached spikes, in pA from the baseline; null if none was set.
    /// </summary>
    public double? SpikeThresholdPa { get; init; }

    /// <summary>
    /// The operator's threshold for whole-cell spikes, in mV from the baseline; null if none was set.
    /// </summary>
    public double? SpikeThresholdMv { get; init; }
}

/// <summary>A waveform that an amplifier played in place of its holding value.</summary>
/// <param name="Unit">The amplifier's index, as in <see cref="AmplifierState.Unit"/>.</param>
/// <param name="StartSample">The index of the sample at which the waveform began.</param>
/// <param name="Samples">
/// For how many samples it played. Null if it was cut short, by a stop or by the end of its protocol.
/// </param>
/// <param name="Values">
/// The command at each sample, in mV or pA. The values repeat if there are fewer than <paramref name="Samples"/>.
/// </param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record CommandPlayed(int Unit, long StartSample, long? Samples, float[] Values) : LogRecord;
