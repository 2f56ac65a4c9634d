using Rig.Core;
using Rig.Experiments.Live;
using Rig.Stimuli.Scenes;

namespace Rig.Experiments;

// Whether a trial counts, and under which group and centre.
public sealed partial class Trial
{
    /// <summary>One late frame changes a flash, but hardly a stimulus of a second or more.</summary>
    private const double MostFaultyShareOfFrames = 0.02;

    /// <summary>A drug takes longer than this to arrive, so a trial that ends so soon stays in the old group.</summary>
    private const double GroupGraceSeconds = 2;

    /// <summary>Nearly every trial has no gaps, and all of those share this list. It is never changed.</summary>
    private static readonly List<LostStretch> NoStretches = [];

    private int faultyFrames;

    /// <summary>The stretches that count for no unit: gaps, and those that a selection has left out.</summary>
    private List<LostStretch> lostStretches = NoStretches;
    private string? selectedGroup;
    private PointUm? selectedMove;

    /// <summary>
    /// Samples were lost during it, or during the baseline of a patched cell; or a part of it has been left out on the
    /// way to an analysis. <see cref="IsObserved(double, double)"/> says where.
    /// </summary>
    public bool HasGap => lostStretches.Count > 0;

    /// <summary>The group that it started in, such as <c>control</c> or <c>drug</c>; empty for none.</summary>
    public string Group => selectedGroup ?? (FirstFrame == 0 ? GroupOfEpoch : GroupAt(StartSample));

    /// <summary>
    /// How far the operator had moved the stimulus when it came on, in µm. Add this to a position in the scene to get
    /// the position on the retina. It is zero for a stimulus that is the same everywhere.
    /// </summary>
    public PointUm MovedBy => selectedMove ?? MoveAt(Math.Max(FirstFrame, Epoch.OnsetFrame));

    /// <summary>
    /// What spoils it for every unit. During a run this can change later, as when the operator rejects its epoch.
    /// </summary>
    public TrialFaults Faults
    {
        get
        {
            var faults = CausesOf(lostStretches);
            if (History.Rejected.Contains(Epoch.Epoch))
                faults |= TrialFaults.Rejected;
            if (faultyFrames > MostFaultyShareOfFrames * Math.Min(FrameCount, Epoch.StimulusFrames))
                faults |= TrialFaults.Timing;
            if (Moves.Any(move => IsDuringStimulus(move.Frame)))
                faults |= TrialFaults.Moved;
            if (SpansGroups())
                faults |= TrialFaults.GroupChanged;
            return faults;
        }
    }

    /// <summary>Gives the history of its run as far as that is known.</summary>
    internal Func<RunHistory> HistorySource { get; set; } = () => RunHistory.Empty;

    internal RunHistory History => HistorySource();

    /// <summary>Whether moving it would change the light on any part of the retina.</summary>
    internal bool DependsOnPlace => !Epoch.Scene.Layers.All(IsSameEverywhere);

    /// <summary>It ended before its stimulus did.</summary>
    internal bool IsCutShort => FirstFrame + FrameCount < Epoch.OnsetFrame + Epoch.StimulusFrames;

    /// <summary>The stretches that count for no unit.</summary>
    internal IReadOnlyList<LostStretch> LostStretches => lostStretches;

    private string GroupOfEpoch => History.Groups.Of(Epoch.Epoch);

    private IReadOnlyList<(int Frame, PointUm By)> Moves
    {
        get
        {
            var moves = History.MovesOf(Epoch.Epoch);
            return moves.Count > 0 && DependsOnPlace ? moves : [];
        }
    }

    /// <summary>
    /// The first sample that matters. Currents are measured from a baseline, which may lie before it.
    /// </summary>
    private double FirstNeededSample
    {
        get
        {
            var needsBaseline = Inputs is { Layout.ElectrodePositions.Count: 0 } && OnsetSample >= StartSample;
            return needsBaseline ? Math.Min(StartSample, OnsetSample - (BaselineSeconds * SampleRateHz)) : StartSample;
        }
    }

    /// <summary>What spoils it for one unit: its <see cref="Faults"/>, and those of that unit's channel.</summary>
    public TrialFaults FaultsOf(int? unit = null) => Faults | CausesOf(ChannelFaultsOf(unit));

    /// <summary>Whether the time from one moment up to another, in seconds, is free of gaps.</summary>
    public bool IsObserved(double fromSeconds, double toSeconds)
    {
        var fromSample = SampleAt(fromSeconds);
        var toSample = SampleAt(toSeconds);
        foreach (var stretch in lostStretches)
        {
            if (stretch.Overlaps(fromSample, toSample))
                return false;
        }
        return true;
    }

    /// <summary>Whether that time is free of gaps, and a unit's channel was working throughout it.</summary>
    public bool IsObserved(double fromSeconds, double toSeconds, int unit) =>
        IsObserved(fromSeconds, toSeconds)
        && ChannelFaults(unit, SampleAt(fromSeconds), SampleAt(toSeconds)).Count == 0;

    /// <summary>For how many seconds a unit was observed, from one time up to another in seconds.</summary>
    public double ObservedSeconds(double fromSeconds, double toSeconds, int? unit = null)
    {
        var lost = LostBetween(fromSeconds, toSeconds, unit);
        var lostSeconds = LostStretch.Covered(lost, SampleAt(fromSeconds), SampleAt(toSeconds)) / SampleRateHz;
        var observedSeconds = toSeconds - fromSeconds - lostSeconds;

        // Less than a sample is rounding error.
        return lost.Count > 0 && observedSeconds * SampleRateHz < 1 ? 0 : observedSeconds;
    }

    /// <summary>Takes note of the gaps that concern it.</summary>
    /// <param name="known">All the gaps up to its end.</param>
    internal void FindGaps(GapList known)
    {
        var gaps = known.Within(FirstNeededSample, EndSample);
        lostStretches = gaps.Count > 0 ? gaps : NoStretches;
    }

    /// <summary>When a unit's channel was saturated or dead during it.</summary>
    internal IReadOnlyList<LostStretch> ChannelFaultsOf(int? unit) =>
        (unit ?? Target) is { } id ? ChannelFaults(id, FirstNeededSample, EndSample) : [];

    /// <summary>Its time, divided wherever a new group began.</summary>
    internal List<(double From, double To, string Group)> SpansByGroup()
    {
        var changes = History.Groups.NamedDuring(Epoch.Epoch).Select(named => ((double)named.Sample, named.Group));
        return Divide(GroupOfEpoch, changes);
    }

    /// <summary>Its time, divided wherever the operator moved the stimulus.</summary>
    internal List<(double From, double To, PointUm By)> SpansByMove()
    {
        var changes = Moves
            .Where(move => move.Frame < FirstFrame + FrameCount)
            .Select(move => (FrameEdges[Math.Max(0, move.Frame - FirstFrame)], move.By));
        return Divide(default(PointUm), changes);
    }

    private static TrialFaults CausesOf(IEnumerable<LostStretch> stretches) =>
        stretches.Aggregate(TrialFaults.None, (causes, stretch) => causes | stretch.Cause);

    private static bool IsSameEverywhere(Layer layer) =>
        layer
            is {
                Aperture.Shape: ApertureShape.Everywhere,
                Pattern: UniformPattern or NoisePattern { Columns: 1, Rows: 1 }
            };

    /// <summary>The spans between changes of some value, without any that is empty.</summary>
    private List<(double From, double To, T Value)> Divide<T>(T first, IEnumerable<(double Sample, T Value)> changes)
    {
        var spans = new List<(double From, double To, T Value)>();
        var fromSample = StartSample;
        var value = first;
        foreach (var change in changes.Where(change => change.Sample < EndSample))
        {
            if (EqualityComparer<T>.Default.Equals(change.Value, value))
                continue;
            if (change.Sample > fromSample)
                spans.Add((fromSample, change.Sample, value));
            fromSample = Math.Max(fromSample, change.Sample);
            value = change.Value;
        }
        spans.Add((fromSample, EndSample, value));
        return spans;
    }

    private List<LostStretch> LostBetween(double fromSeconds, double toSeconds, int? unit)
    {
        var fromSample = SampleAt(fromSeconds);
        var toSample = SampleAt(toSeconds);
        var lost = lostStretches.FindAll(stretch => stretch.Overlaps(fromSample, toSample));
        if ((unit ?? Target) is { } id)
            lost.AddRange(ChannelFaults(id, fromSample, toSample));
        return lost;
    }

    private IReadOnlyList<LostStretch> ChannelFaults(int unit, double fromSample, double toSample)
    {
        // Only the sorter can say which channel is a unit's.
        AwaitUnits();
        return History.ChannelFaults(unit, fromSample, toSample);
    }

    private string GroupAt(double sample) =>
        History.Groups.NamedDuring(Epoch.Epoch).LastOrDefault(named => named.Sample <= sample).Group ?? GroupOfEpoch;

    private PointUm MoveAt(int frame) => Moves.LastOrDefault(move => move.Frame <= frame).By;

    private bool IsDuringStimulus(int frame)
    {
        var startFrame = Math.Max(FirstFrame, Epoch.OnsetFrame);
        var endFrame = Math.Min(FirstFrame + FrameCount, Epoch.OnsetFrame + Epoch.StimulusFrames);
        return frame > startFrame && frame < endFrame;
    }

    private bool SpansGroups()
    {
        if (History.Groups.Changes.IsEmpty)
            return false;
        var otherSamples = SpansByGroup().Where(span => span.Group != Group).Sum(span => span.To - span.From);
        return otherSamples > GroupGraceSeconds * SampleRateHz;
    }
}
