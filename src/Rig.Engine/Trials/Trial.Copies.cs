using Rig.Core;
using Rig.Experiments.Live;

namespace Rig.Experiments;

// The copies of a trial that analyses and displays are given.
public sealed partial class Trial
{
    /// <summary>Makes one trial of the stretches that <c>rig.Stream</c> handed over.</summary>
    /// <param name="stretches">At least one. Each must start with the frame at which the one before it ends.</param>
    /// <exception cref="ArgumentException">They are not consecutive stretches of one epoch.</exception>
    public static Trial Join(IReadOnlyList<Trial> stretches)
    {
        var areConsecutive = stretches
            .Zip(stretches.Skip(1))
            .All(pair =>
                ReferenceEquals(pair.First.Epoch, pair.Second.Epoch)
                && pair.First.FirstFrame + pair.First.FrameCount == pair.Second.FirstFrame
            );
        if (stretches.Count == 0 || !areConsecutive)
            throw new ArgumentException("Only consecutive stretches of one epoch can be joined.", nameof(stretches));

        var whole = stretches[0].Copy();
        var last = stretches[^1];
        whole.FrameEdges = [.. stretches.SelectMany(stretch => stretch.FrameEdges[..^1]), last.EndSample];
        whole.SortedSpikes = PackedSpikes.Join([.. stretches.Select(stretch => stretch.SortedSpikes)]);
        whole.lostStretches = [.. stretches.SelectMany(stretch => stretch.lostStretches).Distinct()];
        whole.faultyFrames = stretches.Sum(stretch => stretch.faultyFrames);
        whole.Verified = stretches.All(stretch => stretch.Verified);

        // These are known best at the end, since the first stretch may end before the onset.
        whole.OnsetSample = last.OnsetSample;
        whole.Baseline = last.Baseline;
        whole.TimingFault = last.TimingFault;

        var inputs = stretches.Select(stretch => stretch.Inputs).OfType<Inputs>().ToList();
        if (inputs.Count > 0)
            whole.Inputs = Inputs.Join(inputs);
        return whole;
    }

    /// <summary>
    /// A copy whose spikes keep only their times and units, in a sixth of the memory. Their channel is −1 and their
    /// amplitude is NaN. Keep such copies of the stretches of a long stimulus on a large array.
    /// </summary>
    public Trial WithSpikeTimesOnly()
    {
        var copy = Copy();
        copy.SortedSpikes = PackedSpikes.Of(SortedSpikes);
        return copy;
    }

    /// <summary>A copy that later records of the run do not change, for an analysis on another thread.</summary>
    internal Trial Settled(int? target)
    {
        var history = History;
        var copy = Copy();
        copy.HistorySource = () => history;
        copy.Target = target;
        copy.Counted = null;
        copy.isForDisplay = false;
        return copy;
    }

    /// <summary>A copy for those who only watch a run. In voltage clamp it gives no spikes, and no error.</summary>
    internal Trial ForDisplay()
    {
        var copy = Copy();
        copy.Body = Body;
        copy.Counted = null;
        copy.isForDisplay = true;
        return copy;
    }

    /// <summary>A copy that ends before this frame of the scene, if it does not already.</summary>
    internal Trial EndingAt(int endFrame)
    {
        var copy = Copy();
        copy.FrameEdges = FrameEdges[..(Math.Clamp(endFrame - FirstFrame, 0, FrameCount) + 1)];
        copy.SortedSpikes = PackedSpikes.Where(SortedSpikes, spike => spike.Sample < copy.EndSample);
        copy.lostStretches = lostStretches.FindAll(stretch => stretch.From < copy.EndSample);
        return copy;
    }

    /// <summary>A copy in which further stretches are not observed, and have no spikes.</summary>
    /// <param name="leftOut">The stretches.</param>
    /// <param name="group">The group of what is left, if that is not the one that the trial started in.</param>
    /// <param name="movedBy">The operator's move during what is left, if that is not the one at its start.</param>
    internal Trial Without(IReadOnlyList<LostStretch> leftOut, string? group = null, PointUm? movedBy = null)
    {
        var copy = Copy();
        copy.selectedGroup = group ?? selectedGroup;
        copy.selectedMove = movedBy ?? selectedMove;
        if (leftOut.Count == 0)
            return copy;

        copy.lostStretches = [.. lostStretches, .. leftOut];
        bool IsKept(Spike spike) => !leftOut.Any(stretch => stretch.Holds(spike.Sample));
        copy.SortedSpikes = PackedSpikes.Where(SortedSpikes, IsKept);
        return copy;
    }

    /// <summary>A copy without the spikes that were found while their unit's channel was saturated or dead.</summary>
    internal Trial WithoutSpikesOfFaultyChannels()
    {
        var history = History;
        if (history.Channels.ByChannel.IsEmpty)
            return this;

        bool IsTrusted(Spike spike) => history.ChannelFaults(spike.Unit, spike.Sample, spike.Sample + 1).Count == 0;
        var copy = Copy();
        copy.SortedSpikes = PackedSpikes.Where(SortedSpikes, IsTrusted);
        return copy;
    }

    private Trial Copy()
    {
        var copy = (Trial)MemberwiseClone();
        copy.Body = Body.Copy();
        copy.mergedSpikes = null;
        return copy;
    }
}
