using Rig.Core;
using Rig.Core.Devices;
using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>
/// Detects spikes on an electrode array and gives each its unit, about 3 ms after its trough. Use it from one thread.
/// </summary>
/// <remarks>
/// <para>
/// The sorter learns the noise and a template for each waveform that keeps coming, and labels each spike by the
/// template that fits it best. Templates follow slow changes in their spikes, and are split and merged. One that can be
/// told from the rest gets an id, and is then a unit. No ids are given until the learning time is over.
/// </para>
/// <para>
/// Each block is worked through in slices of about 0.5 ms. The <see cref="SpikeDetector"/> finds a slice's troughs, the
/// <see cref="SpikeLabeller"/> fits those whose waveforms have been filtered, and the <see cref="UnitLearner"/> does a
/// little of its work. The slices keep the filtered voltage in the processor's cache, and their fixed rhythm means
/// that the result is the same whatever the size of the blocks.
/// </para>
/// </remarks>
public sealed class SpikeSorter
{
    // How often each electrode's noise is probed, and the whole array's at most: at first, and once it is known.
    private const double FirstProbingSeconds = 5;
    private const double FirstProbesPerSecond = 60;
    private const double MostFirstProbesPerSecond = 20_000;
    private const double ProbesPerSecond = 10;
    private const double MostProbesPerSecond = 6000;

    /// <summary>The queues start with room for this many spikes, so that they seldom have to grow.</summary>
    private const int SpikeCapacity = 4096;

    /// <summary>The value of <see cref="nextSample"/> before the first block.</summary>
    private const long NoSample = -1;

    private readonly Func<SpikeDetector> createDetector;
    private readonly int sliceSamples;
    private readonly double sampleRateHz;
    private readonly SorterParts parts;
    private readonly TemplateLibrary library;
    private readonly UnitJudge judge;
    private readonly UnitMemory memory;
    private readonly UnitLearner learner;
    private readonly SpikeLabeller labeller;
    private readonly OrderedSpikeBuffer output = new(SpikeCapacity);
    private readonly OrderedSpikeBuffer unsorted = new(SpikeCapacity);
    private long nextSample = NoSample;
    private long runStartSample;
    private double probesDue;
    private int nextProbedChannel;

    /// <summary>Makes a sorter for one array, which knows no units yet.</summary>
    /// <param name="sampleRateHz">Samples a second on each electrode, from 2,000 to 200,000.</param>
    /// <param name="uvPerStep">The voltage of one step of the converter.</param>
    /// <param name="electrodePositions">One for each electrode. They are the first channels of every block.</param>
    /// <param name="learnSeconds">How long it listens before it starts to label spikes.</param>
    /// <param name="options">How spikes are detected, or null for the defaults.</param>
    /// <exception cref="InputException">A value is impossible for the detector.</exception>
    public SpikeSorter(
        double sampleRateHz,
        double uvPerStep,
        IReadOnlyList<PointUm> electrodePositions,
        double learnSeconds = 60,
        DetectorOptions? options = null
    )
    {
        PointUm[] positions = [.. electrodePositions];
        var asked = options ?? new DetectorOptions();
        var timing = new SpikeTiming(sampleRateHz);
        this.sampleRateHz = sampleRateHz;
        sliceSamples = timing.Slice;

        var triggers = new TriggerLevels(
            positions.Length,
            (float)asked.ThresholdSd,
            SortingEffort.For(positions.Length)
        );
        var detectorOptions = asked with
        {
            ThresholdSd = triggers.LowestSd,
            HistoryMs = SpikeLabeller.HistorySamples(timing) / timing.SamplesPerMs,
            KeepsRinging = true,
        };
        createDetector = () => new SpikeDetector(sampleRateHz, uvPerStep, positions, detectorOptions);
        Detector = createDetector();

        parts = new SorterParts(positions, timing, Detector.Filter, triggers);
        library = parts.Library;
        memory = new UnitMemory(library, parts.Layout, timing);
        judge = new UnitJudge(parts);
        var matcher = new TemplateMatcher(library, parts.Noise, timing);
        var learningSpikes = new LearningSpikes(parts, matcher);
        var learningSamples = Math.Max(1, (long)(learnSeconds * sampleRateHz));
        learner = new UnitLearner(parts, judge, learningSpikes, learningSamples);
        labeller = new SpikeLabeller(parts, matcher, output) { Keeper = learningSpikes };
    }

    /// <summary>
    /// The detector that finds the spikes, for reading its thresholds. Only the sorter may give it samples, and
    /// <see cref="Rewind"/> replaces it.
    /// </summary>
    public SpikeDetector Detector { get; private set; }

    /// <summary>
    /// Whether the spikes of the learning time are held back, and given out with their units once it is over. Until
    /// then <see cref="CompleteSample"/> stays at 0, and <see cref="Unsorted"/> has them as they come.
    /// </summary>
    public bool HoldsSpikesWhileLearning
    {
        get;
        init
        {
            field = value;
            labeller.Output = value ? unsorted : output;
        }
    }

    /// <summary>The last block's spikes, if they are being held back. They are valid until the next block.</summary>
    public ReadOnlySpan<Spike> Unsorted => unsorted.Released;

    /// <summary>Whether the sorter is still learning its first templates, and so leaves spikes unassigned.</summary>
    public bool IsLearning => learner.IsLearning;

    /// <summary>Every spike before this sample has been returned.</summary>
    public long CompleteSample => output.CompleteSample;

    /// <summary>
    /// The ids of units that turned out to be duplicates, each with the id of the unit that took over its spikes. That
    /// unit may itself have been merged since.
    /// </summary>
    public IReadOnlyDictionary<int, int> MergedInto => library.MergedInto;

    /// <summary>How many ids have been given out, counting those of units that were merged away.</summary>
    public int IdsUsed => library.NextId;

    /// <summary>The units as they now stand, without those merged away. There are none while it is learning.</summary>
    public IReadOnlyList<SortedUnit> Units() => [.. library.Units.Select(unit => judge.Describe(unit, Detector))];

    /// <summary>
    /// How deep a trough on a channel must now be to count as a spike with no unit, as a positive number. It is
    /// infinite while the channel is set aside or its noise is still unknown.
    /// </summary>
    public float ThresholdUv(int channel) =>
        Detector.ThresholdUv(channel) * (parts.Triggers.ThresholdSd / parts.Triggers.LowestSd);

    /// <summary>A copy of what has been learnt, for <see cref="Restore"/>; null while the sorter is learning.</summary>
    /// <param name="isFresh">
    /// With false, the ids are up to date, but a unit's waveforms and counts may be those of an earlier copy. That is
    /// many times faster.
    /// </param>
    public LearntUnits? Learnt(bool isFresh = true) =>
        IsLearning ? null : memory.Copy(Detector.NoiseLevelsUv(), isFresh);

    /// <summary>
    /// Goes on from what another sorter learnt on the same array, with the same ids and no learning time. The samples
    /// may be numbered from anywhere.
    /// </summary>
    /// <exception cref="InputException">The units are impossible on this array. Nothing has then changed.</exception>
    /// <exception cref="InvalidOperationException">The sorter has had samples or units already.</exception>
    public void Restore(LearntUnits learnt)
    {
        if (parts.SamplesSeen > 0 || !IsLearning)
            throw new InvalidOperationException("Only a new sorter can take over units.");
        if (LearntUnitsCheck.FaultOf(learnt, parts.Layout.ChannelCount) is { } fault)
            throw new InputException("saved units", fault);

        Detector.AssumeNoise([.. learnt.NoiseUv]);
        learner.SkipLearning(Detector);
        memory.Restore(learnt);
        learner.SetTriggers();
        LabelHeldSpikesIfLearnt();
    }

    /// <summary>Takes the next block, and returns the spikes that are now certain.</summary>
    /// <param name="block">Samples that come after all those given so far, with or without a gap.</param>
    /// <returns>The spikes in order of sample. They are valid until the next call.</returns>
    public ReadOnlySpan<Spike> Process(SampleBlock block)
    {
        output.ClearReleased();
        unsorted.ClearReleased();
        var followsGap = block.FirstSample != nextSample;
        if (followsGap && block.Count > 0)
        {
            ReleaseAll();
            runStartSample = block.FirstSample;
            labeller.Restart(block.FirstSample - Detector.FilterDelaySamples);
        }

        var row = 0;
        while (row < block.Count)
        {
            var rowsLeftInSlice = sliceSamples - (int)((block.FirstSample + row - runStartSample) % sliceSamples);
            var rows = Math.Min(block.Count - row, rowsLeftInSlice);
            ProcessRows(block, row, rows);
            if (rows == rowsLeftInSlice)
                FinishSlice();
            row += rows;
        }

        return output.Released;
    }

    /// <summary>
    /// Returns the spikes still held back at the end of the data. Those too near the end to have a whole waveform stay
    /// unassigned.
    /// </summary>
    public ReadOnlySpan<Spike> Flush()
    {
        output.ClearReleased();
        ReleaseAll();
        return output.Released;
    }

    /// <summary>
    /// Ends the learning time now, if it is not over, with what has been seen so far. Any spikes that were held back
    /// come with the next block, or from <see cref="Flush"/>.
    /// </summary>
    public void EndLearning() => learner.FinishLearning(Detector);

    /// <summary>
    /// Ends the learning, if it is not over, and gets ready to take the same data again from its start. The units are
    /// kept, so the part of a file that they were learnt from can be labelled too.
    /// </summary>
    public void Rewind()
    {
        learner.FinishLearning(Detector);
        Flush();

        Detector = createDetector();
        nextSample = NoSample;
        output.Rewind();
        foreach (var template in library.All())
        {
            template.LastSample = double.NegativeInfinity;
            template.Tally.ForgetTimes();
        }
    }

    private void ProcessRows(SampleBlock block, int firstRow, int rows)
    {
        foreach (var trough in Detector.Process(block, firstRow, rows))
            labeller.Add(trough, Detector);
        parts.SamplesSeen += rows;
        nextSample = block.FirstSample + firstRow + rows;
    }

    private void FinishSlice()
    {
        var completeSample = labeller.Advance(Detector);
        ProbeNoise();
        learner.DoDueWork(Detector);
        LabelHeldSpikesIfLearnt();
        labeller.Output.ReleaseBefore(completeSample, nextSample);
    }

    private void LabelHeldSpikesIfLearnt()
    {
        if (IsLearning || labeller.Keeper is not { } keeper)
            return;
        if (HoldsSpikesWhileLearning)
            keeper.LabelInto(output, Detector);
        keeper.Clear();
        labeller.Keeper = null;
        labeller.Output = output;
    }

    private void ProbeNoise()
    {
        const double SettlingSeconds = 0.05;
        if (nextSample - runStartSample < SettlingSeconds * sampleRateHz)
            return;

        var channels = parts.Layout.ChannelCount;
        var perSecond =
            parts.SamplesSeen < FirstProbingSeconds * sampleRateHz
                ? Math.Min(channels * FirstProbesPerSecond, MostFirstProbesPerSecond)
                : Math.Min(channels * ProbesPerSecond, MostProbesPerSecond);
        for (probesDue += perSecond * sliceSamples / sampleRateHz; probesDue >= 1; probesDue--)
        {
            labeller.ProbeNoise(nextProbedChannel, Detector);
            nextProbedChannel = (nextProbedChannel + 1) % channels;
        }
    }

    /// <summary>Releases every spike, as at a gap or the end of the data. Those still waiting get no unit.</summary>
    private void ReleaseAll()
    {
        foreach (var trough in Detector.Flush())
            labeller.Add(trough, Detector);
        labeller.FinishAll(Detector);
        LabelHeldSpikesIfLearnt();
        labeller.Output.ReleaseBefore(long.MaxValue, nextSample);
    }
}
