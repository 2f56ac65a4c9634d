using MessagePack;

namespace Rig.Recordings.Log;

/// <summary>One entry of a recording's log, such as an epoch, a batch of spikes or a fit.</summary>
/// <remarks>
/// On disk, the number in a <see cref="UnionAttribute"/> says which kind of record follows, and the names of its
/// properties are the keys. Both are part of the file format, and must never change.
/// </remarks>
[Union(0, typeof(StepStarted))]
[Union(1, typeof(StepEnded))]
[Union(2, typeof(EpochQueued))]
[Union(3, typeof(EpochEnded))]
[Union(4, typeof(FrameBatch))]
[Union(5, typeof(LiveChange))]
[Union(6, typeof(SpikeBatch))]
[Union(7, typeof(UnitList))]
[Union(8, typeof(FitRecord))]
[Union(9, typeof(Choice))]
[Union(10, typeof(FigureRecord))]
[Union(11, typeof(Note))]
[Union(12, typeof(SampleGap))]
[Union(13, typeof(RunEnded))]
[Union(14, typeof(TtlEdge))]
[Union(15, typeof(Annotation))]
[Union(20, typeof(AmplifierState))]
[Union(21, typeof(CommandPlayed))]
[Union(22, typeof(EquipmentState))]
[Union(23, typeof(AnalysisAttached))]
[Union(24, typeof(AnalysisGap))]
[Union(25, typeof(ChannelState))]
[Union(26, typeof(Inheritance))]
[Union(27, typeof(CellFits))]
[Union(30, typeof(AnalysisScope))]
[Union(31, typeof(FramesSubmitted))]
[Union(32, typeof(SpikesLogged))]
[Union(50, typeof(UnitImage))]
[MessagePackObject(keyAsPropertyName: true)]
public abstract record LogRecord
{
    /// <summary>
    /// The sample index that the run had reached when the record was logged. What the record describes may have
    /// happened earlier.
    /// </summary>
    public long Sample { get; init; }
}
