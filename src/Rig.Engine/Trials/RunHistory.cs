using System.Collections.Immutable;
using Rig.Core;
using Rig.Recordings;
using Rig.Recordings.Log;
using Rig.Stimuli.Scenes;

namespace Rig.Experiments.Live;

/// <summary>
/// All that a run's log says about which of its data count, besides gaps and frames. It never changes.
/// </summary>
/// <remarks>
/// It is built by taking the log's records in order, as they are made during a run or as they are read afterwards, so
/// both give the same answers. Each trial refers to the history of its own run.
/// </remarks>
internal sealed record RunHistory
{
    /// <summary>Offsets are rounded to this many decimals of a µm, so that a move and its reverse cancel.</summary>
    private const int MoveDecimals = 2;

    /// <summary>Nothing has happened yet.</summary>
    public static RunHistory Empty { get; } = new();

    /// <summary>The groups of the epochs.</summary>
    public GroupHistory Groups { get; private init; } = GroupHistory.Empty;

    /// <summary>When channels were saturated or dead.</summary>
    public ChannelHistory Channels { get; private init; } = ChannelHistory.Empty;

    /// <summary>The units that have been merged.</summary>
    public UnitMerges Merges { get; private init; } = UnitMerges.None;

    /// <summary>The epochs that the operator has rejected.</summary>
    public ImmutableHashSet<int> Rejected { get; private init; } = [];

    /// <summary>The run is over, so that further annotations are corrections.</summary>
    public bool HasEnded { get; private init; }

    /// <summary>The units that were good until their channel died. The sorter no longer calls them good.</summary>
    private IReadOnlyList<int> UnitsLostWithChannel { get; init; } = [];

    private HashSet<int> GoodUnits { get; init; } = [];

    private ImmutableDictionary<int, int> ChannelByUnit { get; init; } = [];

    private ImmutableDictionary<int, ImmutableList<(int Frame, PointUm By)>> MovesByEpoch { get; init; } = [];

    /// <summary>The history of a recording.</summary>
    /// <param name="recording">Its log is read.</param>
    /// <param name="sortedUnits">Units that were sorted offline, in place of the recording's own.</param>
    public static RunHistory Of(Recording recording, IReadOnlyList<Unit>? sortedUnits = null)
    {
        var history = recording.All<LogRecord>().Aggregate(Empty, (earlier, record) => earlier.With(record));
        var mergedInto = sortedUnits is null ? recording.MergedInto : null;
        return history.With(new UnitList(sortedUnits ?? recording.Units) { MergedInto = mergedInto });
    }

    /// <summary>A copy that knows of the log's next record; or this one, if the record changes nothing.</summary>
    public RunHistory With(LogRecord record) =>
        record switch
        {
            Annotation annotation => WithAnnotation(annotation),
            ChannelState state => this with { Channels = Channels.With(state) },
            UnitList list => WithUnits(list),
            LiveChange change => WithMove(change),
            RunEnded => this with { HasEnded = true },
            _ => this,
        };

    /// <summary>When a unit's channel was saturated or dead, from one sample up to another.</summary>
    public IReadOnlyList<LostStretch> ChannelFaults(int unit, double fromSample, double toSample)
    {
        if (Channels.ByChannel.IsEmpty || !ChannelByUnit.TryGetValue(Merges.Resolve(unit), out var channel))
            return [];
        return Channels.Within(channel, fromSample, toSample);
    }

    /// <summary>
    /// The units that were good when last listed, or until their channel died, and whose channel is dead.
    /// </summary>
    public IEnumerable<int> GoodUnitsOnDeadChannels() =>
        GoodUnits.Concat(UnitsLostWithChannel).Where(unit => Channels.IsDead(ChannelByUnit[unit])).Order();

    /// <summary>Each frame of an epoch at which the operator's offset changed, with the new offset in µm.</summary>
    public IReadOnlyList<(int Frame, PointUm By)> MovesOf(int epoch) => MovesByEpoch.GetValueOrDefault(epoch, []);

    private RunHistory WithAnnotation(Annotation annotation)
    {
        if (annotation.Subject == Annotations.GroupSubject)
            return this with { Groups = Groups with { First = annotation.Text } };
        if (Annotations.GroupStartOf(annotation) is { } firstEpoch)
        {
            long? sample = HasEnded || annotation.Sample == 0 ? null : annotation.Sample;
            return this with { Groups = Groups.With(firstEpoch, annotation.Text, sample) };
        }
        if (Annotations.JudgementOf(annotation) is { } judged)
            return this with
            {
                Rejected = judged.IsRejected ? Rejected.Add(judged.Epoch) : Rejected.Remove(judged.Epoch),
            };
        return this;
    }

    private RunHistory WithUnits(UnitList list)
    {
        bool IsLost(Unit unit) =>
            !unit.Good
            && (GoodUnits.Contains(unit.Id) || UnitsLostWithChannel.Contains(unit.Id))
            && Channels.IsDead(unit.Channel);

        var channels = list.Units.Select(unit => KeyValuePair.Create(unit.Id, unit.Channel));
        return this with
        {
            ChannelByUnit = ChannelByUnit.SetItems(channels),
            Merges = Merges.UpdatedTo(list.MergedInto),
            GoodUnits = [.. list.Units.Where(unit => unit.Good).Select(unit => unit.Id)],
            UnitsLostWithChannel = [.. list.Units.Where(IsLost).Select(unit => unit.Id)],
        };
    }

    private RunHistory WithMove(LiveChange change)
    {
        var xUm = Math.Round(change.Values.ElementAtOrDefault(LiveValues.OffsetX), MoveDecimals);
        var yUm = Math.Round(change.Values.ElementAtOrDefault(LiveValues.OffsetY), MoveDecimals);
        var offset = new PointUm(xUm, yUm);

        // Most changes are of a script's own live values, which move nothing.
        var moves = MovesByEpoch.GetValueOrDefault(change.Epoch, []);
        var earlierOffset = moves.Count > 0 ? moves[^1].By : default;
        if (offset == earlierOffset)
            return this;
        return this with { MovesByEpoch = MovesByEpoch.SetItem(change.Epoch, moves.Add((change.Frame, offset))) };
    }
}
