using System.Runtime.InteropServices;
using Rig.Core;
using Rig.Models.Fields;
using Rig.Recordings.Log;
using Rig.Stimuli.Noise;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Scenes;

namespace Rig.Experiments.Analyses;

/// <summary>Builds every unit's spike-triggered average of checkerboard noise at one place on the retina.</summary>
/// <remarks>
/// The noise is not stored: each update is made again from the scene's seeds. A spike belongs to the update that was on
/// the retina at its time, by the times at which the frames were seen. Use it from one thread at a time.
/// </remarks>
internal sealed class NoiseAverager
{
    private const int FewestLags = 2;

    private readonly Screen screen;
    private readonly int lags;
    private readonly NoisePattern firstPattern;

    // The unit of each spike so far in the present update, which may go on in the next stretch.
    private readonly List<int> spikeUnits = [];
    private readonly Dictionary<int, int> spikesByUnit = [];
    private EpochQueued epoch;
    private Layer layer;
    private NoiseSequence noise;
    private bool updateHasGap;
    private int unobservedUpdates;
    private int updatesWithoutPast;
    private int frames;

    /// <summary>Starts with empty averages.</summary>
    /// <param name="first">The first trial or stretch, whose scene's first layer is the noise.</param>
    /// <param name="screen">The display on which it is shown.</param>
    /// <param name="windowSeconds">How far back from a spike the averages reach.</param>
    public NoiseAverager(Trial first, Screen screen, double windowSeconds)
    {
        this.screen = screen;
        epoch = first.Epoch;
        layer = first.Epoch.Scene.Layers[0];
        firstPattern = Pattern;
        noise = new NoiseSequence(Pattern);
        UpdateSeconds = Pattern.Hold / screen.FrameHz;
        Grid = GridOf(first);
        Blur = new ShiftBlur(Pattern.CellsPerCheck, Pattern.CellUm);

        lags = Math.Max(FewestLags, (int)Math.Round(windowSeconds / UpdateSeconds));
        Averages = new SpikeTriggeredAverages(Grid, lags, binary: Pattern.Distribution == NoiseDistribution.Binary);
    }

    /// <summary>The checks, where they fell on the retina.</summary>
    public CheckGrid Grid { get; }

    /// <summary>What the shifts of the checks do to an average.</summary>
    public ShiftBlur Blur { get; }

    /// <summary>The averages so far.</summary>
    public SpikeTriggeredAverages Averages { get; }

    /// <summary>How long each pattern is shown.</summary>
    public double UpdateSeconds { get; }

    /// <summary>The length of the noise that has been averaged, which leaves out frozen blocks and gaps.</summary>
    public double Seconds => (Averages.Frames - unobservedUpdates) * UpdateSeconds;

    private NoisePattern Pattern => (NoisePattern)layer.Pattern;

    /// <summary>Whether a trial's noise has the same checks at the same place, and so can join the averages.</summary>
    public bool CanTake(Trial trial) =>
        trial.Epoch.Scene.Layers[0].Pattern is NoisePattern other
        && (other.Hold, other.Distribution) == (firstPattern.Hold, firstPattern.Distribution)
        && other.CellsPerCheck == firstPattern.CellsPerCheck
        && GridOf(trial) == Grid;

    /// <summary>Whether it has been given just the frames and the spikes that this trial has.</summary>
    public bool HasHad(Trial trial)
    {
        var spikeCounts = trial.Spikes.CountBy(spike => spike.Unit).ToList();
        var hasSameSpikes = spikeCounts.Count == spikesByUnit.Count && !spikeCounts.Except(spikesByUnit).Any();
        return frames == trial.FrameCount && hasSameSpikes && CanTake(trial);
    }

    /// <summary>Adds the frames of a trial from one up to another. Those of an epoch must come in order.</summary>
    public void Add(Trial trial, int fromFrame, int toFrame)
    {
        if (!ReferenceEquals(trial.Epoch, epoch))
            StartEpoch(trial.Epoch);
        frames += toFrame - fromFrame;

        var spikes = trial.Spikes;
        var nextSpike = fromFrame == trial.FirstFrame ? 0 : FirstSpikeFrom(spikes, SampleOf(trial, fromFrame));
        for (var frame = fromFrame; frame < toFrame; frame++)
        {
            var showsNoise = frame >= layer.StartFrame && frame < layer.EndFrame;
            var startSeconds = trial.FrameSeconds(frame);
            var endSeconds = trial.FrameSeconds(frame + 1);
            var endSample = SampleOf(trial, frame + 1);
            for (; nextSpike < spikes.Count && spikes[nextSpike].Sample < endSample; nextSpike++)
            {
                var unit = spikes[nextSpike].Unit;
                CollectionsMarshal.GetValueRefOrAddDefault(spikesByUnit, unit, out _)++;
                if (showsNoise && unit != Spike.Unassigned && trial.IsObserved(startSeconds, endSeconds, unit))
                    spikeUnits.Add(unit);
            }
            if (!showsNoise)
                continue;

            updateHasGap |= !trial.IsObserved(startSeconds, endSeconds);
            var noiseFrame = frame - layer.StartFrame;
            if ((noiseFrame + 1) % Pattern.Hold == 0)
                FinishUpdate(noiseFrame / Pattern.Hold);
        }
    }

    private static double SampleOf(Trial trial, int frame) =>
        trial.OnsetSample + (trial.FrameSeconds(frame) * trial.SampleRateHz);

    private static int FirstSpikeFrom(IReadOnlyList<Spike> spikes, double sample)
    {
        var low = 0;
        var high = spikes.Count;
        while (low < high)
        {
            var middle = (low + high) / 2;
            if (spikes[middle].Sample < sample)
                low = middle + 1;
            else
                high = middle;
        }
        return low;
    }

    private CheckGrid GridOf(Trial trial)
    {
        // The move is added before the checks are put on whole pixels, as it was when they were drawn.
        var shown = trial.Epoch.Scene.Layers[0];
        var moved = shown with
        {
            XUm = new Track([(float)(shown.XUm.At(frame: 0) + trial.MovedBy.X)]),
            YUm = new Track([(float)(shown.YUm.At(frame: 0) + trial.MovedBy.Y)]),
        };
        var pattern = (NoisePattern)shown.Pattern;
        return new CheckGrid(pattern.Columns, pattern.Rows, pattern.CellUm, PreparedScene.DrawnPosition(moved, screen));
    }

    private void StartEpoch(EpochQueued next)
    {
        epoch = next;
        layer = next.Scene.Layers[0];
        noise = new NoiseSequence(Pattern);
        spikeUnits.Clear();

        // The patterns that the averages still hold are not what came before this epoch's first spikes.
        updatesWithoutPast = lags - 1;
    }

    private void FinishUpdate(int update)
    {
        // The noise of an update with a gap was seen, and counts as the past of later spikes. Its own spikes do not.
        var isUnobserved = updateHasGap || updatesWithoutPast > 0;
        if (isUnobserved)
            spikeUnits.Clear();

        // A frozen block is the same few patterns over and over, which would show through in the average.
        if (!Pattern.Locate(update).Frozen)
        {
            Averages.AddFrame(noise.At(update), CollectionsMarshal.AsSpan(spikeUnits));
            unobservedUpdates += isUnobserved ? 1 : 0;
            updatesWithoutPast = Math.Max(0, updatesWithoutPast - 1);
        }
        spikeUnits.Clear();
        updateHasGap = false;
    }
}
