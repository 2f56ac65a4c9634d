using MessagePack;
using Rig.Core.Rigs;

namespace Rig.Recordings.Log;

/// <summary>An amplifier's state from this record's sample until its next one. Every run starts with one for each amplifier.</summary>
/// <param name="Channel">Its column in the samples.</param>
/// <param name="Mode">Null while the mode is being changed, when the samples have no known scale and the command is 0 V.</param>
/// <param name="InputPerVolt">The pA (cell-attached, voltage clamp) or mV (current clamp, I = 0) that one recorded volt means.</param>
/// <param name="Holding">The command between signals, in mV or pA.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record AmplifierState(
    int Unit,
    string Name,
    int Channel,
    AmplifierMode? Mode,
    double InputPerVolt,
    double Holding
) : LogRecord;

/// <summary>What an amplifier was commanded to do in place of holding.</summary>
/// <param name="Values">In mV or pA, one a sample, repeated if there are fewer than <paramref name="Samples"/>.</param>
/// <param name="Samples">Null if it was cut short, by the end of its protocol or a stop.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record CommandPlayed(int Unit, long StartSample, long? Samples, float[] Values) : LogRecord;
