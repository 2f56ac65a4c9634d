using Rig.Core;
using Rig.Core.Devices;
using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>
/// Detects spikes on an electrode array and gives each its unit, about 1.3 ms after its trough. Use it from one thread.
/// </summary>
/// <remarks>
/// <para>
/// The sorter first listens for a while and clusters the waveforms that it sees into templates. The spikes of this
/// learning time stay unassigned. Afterwards it labels each spike by the template that fits it, and the templates
/// follow slow changes in their spikes. Waveforms that no template explains are clustered in search of new units.
/// </para>
/// <para>
/// Each block is worked through in slices of 1 ms. The <see cref="SpikeDetector"/> finds a slice's spikes, which wait
/// until the whole of their waveform has been filtered. The <see cref="SpikeLabeller"/> then labels them, and the
/// <see cref="UnitLearner"/> does a little of its work. The slices keep the filtered voltage in the processor's cache,
/// and their fixed rhythm means that the learner works at the same samples whatever the size of the blocks.
/// </para>
/// </remarks>
public sealed class SpikeSorter
{
    private const double SliceMs = 1;
    private const double MsPerSecond = 1000;

    // The detector keeps a snippet's length and a slice of filtered voltage. These margins cover the search for the
    // trough on either side, and the samples that rounding and interpolation add.
    private const double HistoryMarginMs = 0.4;
    private const double HistoryMarginSamples = 8;

    /// <summary>The queues start with room for this many spikes, so that they seldom have to grow.</summary>
    private const int SpikeCapacity = 4096;

    /// <summary>The value of <see cref="nextSample"/> before the first block.</summary>
    private const long NoSample = -1;

    private readonly Func<SpikeDetector> createDetector;
    private readonly int electrodes;
    private readonly int sliceSamples;
    private readonly SnippetCutter cutter;
    private readonly TemplateLibrary library;
    private readonly UnitLearner learner;
    private readonly SpikeLabeller labeller;
    private readonly Queue<Spike> unlabelled = new(SpikeCapacity);
    private readonly OrderedSpikeBuffer output = new(SpikeCapacity);

    /// <summary>How many samples have been processed in all. Gaps and rewinding do not change it.</summary>
    private long samplesSeen;
    private long nextSample = NoSample;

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
        var detectorOptions = (options ?? new DetectorOptions()) with { HistoryMs = HistoryMs(sampleRateHz) };
        createDetector = () => new SpikeDetector(sampleRateHz, uvPerStep, positions, detectorOptions);
        Detector = createDetector();
        electrodes = positions.Length;

        var samplesPerMs = sampleRateHz / MsPerSecond;
        var learningSamples = Math.Max(1, (long)(learnSeconds * sampleRateHz));
        sliceSamples = Math.Max(1, (int)(SliceMs * samplesPerMs));

        var layout = new SnippetLayout(positions);
        cutter = new SnippetCutter(layout, sampleRateHz);
        library = new TemplateLibrary(layout, positions);
        learner = new UnitLearner(library, positions.Length, learningSamples, samplesPerMs);
        var matcher = new TemplateMatcher(layout, library);
        labeller = new SpikeLabeller(layout, cutter, matcher, learner, output, samplesPerMs);
    }

    /// <summary>
    /// The detector that finds the spikes, for reading its thresholds. Only the sorter may give it samples, and
    /// <see cref="Rewind"/> replaces it.
    /// </summary>
    public SpikeDetector Detector { get; private set; }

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
    public IReadOnlyList<SortedUnit> Units() => library.DescribeUnits(Detector);

    /// <summary>A copy of what has been learnt, for <see cref="Restore"/>; null while the sorter is learning.</summary>
    /// <param name="isFresh">
    /// With false, the ids are up to date, but a unit's waveforms and counts may be those of an earlier copy. That is
    /// many times faster.
    /// </param>
    public LearntUnits? Learnt(bool isFresh = true) =>
        IsLearning ? null : library.Copy(Detector.NoiseLevelsUv(), isFresh);

    /// <summary>
    /// Goes on from what another sorter learnt on the same array, with the same ids and no learning time. The samples
    /// may be numbered from anywhere.
    /// </summary>
    /// <exception cref="InputException">The units are impossible on this array. Nothing has then changed.</exception>
    /// <exception cref="InvalidOperationException">The sorter has had samples or units already.</exception>
    public void Restore(LearntUnits learnt)
    {
        if (samplesSeen > 0 || !IsLearning)
            throw new InvalidOperationException("Only a new sorter can take over units.");
        if (LearntUnitsCheck.FaultOf(learnt, electrodes) is { } fault)
            throw new InputException("saved units", fault);

        library.Restore(learnt);
        Detector.AssumeNoise([.. learnt.NoiseUv]);
        learner.SkipLearning();
    }

    /// <summary>Takes the next block, and returns the spikes that are now certain.</summary>
    /// <param name="block">Samples that come after all those given so far, with or without a gap.</param>
    /// <returns>The spikes in order of sample. They are valid until the next call.</returns>
    public ReadOnlySpan<Spike> Process(SampleBlock block)
    {
        output.ClearReleased();
        var followsGap = block.FirstSample != nextSample;
        if (followsGap && block.Count > 0)
            ReleaseAll();

        var row = 0;
        while (row < block.Count)
        {
            var rowsLeftInSlice = sliceSamples - (int)(samplesSeen % sliceSamples);
            var rows = Math.Min(block.Count - row, rowsLeftInSlice);
            ProcessRows(block, row, rows);
            if (rows == rowsLeftInSlice)
                learner.DoDueWork(samplesSeen, Detector);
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
        labeller.ForgetRecentSpikes();
    }

    private static double HistoryMs(double sampleRateHz)
    {
        const double SnippetMs = Snippet.Points * Snippet.PointMs;
        var marginSamplesMs = HistoryMarginSamples * MsPerSecond / sampleRateHz;
        return SnippetMs + SliceMs + HistoryMarginMs + marginSamplesMs;
    }

    /// <summary>Detects the spikes in some rows of a block, and labels those whose snippets are complete.</summary>
    private void ProcessRows(SampleBlock block, int firstRow, int rows)
    {
        foreach (var spike in Detector.Process(block, firstRow, rows))
            unlabelled.Enqueue(spike);
        samplesSeen += rows;
        nextSample = block.FirstSample + firstRow + rows;

        var cuttableEndSample = Detector.FilteredEndSample - cutter.SamplesAfter;
        var readyEndSample = Math.Min(Detector.CompleteSample, cuttableEndSample);
        while (unlabelled.Count > 0 && unlabelled.Peek().Sample < readyEndSample)
            labeller.Label(unlabelled.Dequeue(), Detector);

        output.ReleaseBefore(readyEndSample, nextSample);
    }

    /// <summary>Releases every spike, as at a gap or the end of the data. Those still waiting get no unit.</summary>
    private void ReleaseAll()
    {
        while (unlabelled.Count > 0)
            output.Add(unlabelled.Dequeue());
        foreach (var spike in Detector.Flush())
            output.Add(spike);

        output.ReleaseBefore(long.MaxValue, nextSample);
    }
}
