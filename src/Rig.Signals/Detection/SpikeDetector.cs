using System.Runtime.CompilerServices;
using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Signals.Detection;

/// <summary>
/// Finds negative-going spikes on an electrode array as samples arrive. Detection starts after 20 ms, once the noise
/// has been measured. Use it from one thread.
/// </summary>
/// <remarks>
/// <para>
/// Each block is worked through in chunks of a few rows, where a row is one sample of every electrode. A
/// <see cref="SampleChunk"/> works out the common reference. The <see cref="FilterBank"/> subtracts it, applies a
/// causal band-pass and lists the troughs that pass their channel's threshold. The <see cref="TroughMerger"/> makes
/// one spike of the troughs that a cell leaves on several electrodes. Meanwhile the <see cref="ChannelMonitor"/> keeps
/// each threshold in step with the noise, and sets dead and saturated channels aside.
/// </para>
/// <para>
/// A chunk ends wherever a threshold or a channel's health changes, so the results do not depend on how the samples
/// are cut into blocks.
/// </para>
/// </remarks>
public sealed unsafe class SpikeDetector
{
    /// <summary>The most electrodes that one detector can take.</summary>
    public const int MaxChannels = 16_384;

    /// <summary>The highest cut-off as a share of the sample rate: just short of the Nyquist frequency.</summary>
    private const double MaxHighCutShare = 0.45;

    /// <summary>The high-pass rings for about this many cycles of its cut-off: 2 ms at 300 Hz.</summary>
    private const double RingingCycles = 0.6;

    private const double MsPerSecond = 1000;

    private readonly int channels;
    private readonly int reviewPeriodSamples;
    private readonly int samplesPerObservation;
    private readonly int mergeWindowSamples;
    private readonly int ringingSamples;
    private readonly int filterDelaySamples;
    private readonly SampleChunk chunk;
    private readonly FilterBank filters;
    private readonly ChannelMonitor monitor;
    private readonly TroughMerger merger;

    private bool isRunning;
    private long nextSample;
    private int samplesUntilReview;

    /// <summary>Troughs before this sample are ignored, since the filter was still settling after a restart.</summary>
    private long settledSample;

    /// <summary>Makes a detector for one array.</summary>
    /// <param name="sampleRateHz">Samples a second on each electrode, from 2,000 to 200,000.</param>
    /// <param name="uvPerStep">The voltage of one step of the converter.</param>
    /// <param name="electrodePositions">One for each electrode. They are the first channels of every block.</param>
    /// <param name="options">The filter, the threshold and the rules for merging, or null for the defaults.</param>
    /// <exception cref="InputException">A value is impossible.</exception>
    public SpikeDetector(
        double sampleRateHz,
        double uvPerStep,
        IReadOnlyList<PointUm> electrodePositions,
        DetectorOptions? options = null
    )
        : this(sampleRateHz, uvPerStep, [.. electrodePositions], options ?? new(), FilterBank.WidestVectorBits) { }

    /// <summary>Makes a detector that filters with vectors of a given width: 128, 256 or 512 bits.</summary>
    internal SpikeDetector(
        double sampleRateHz,
        double uvPerStep,
        PointUm[] positions,
        DetectorOptions options,
        int vectorBits
    )
    {
        channels = positions.Length;
        var highCutHz = Math.Min(options.HighCutHz, MaxHighCutShare * sampleRateHz);
        Validate(channels, sampleRateHz, uvPerStep, highCutHz, options);

        var bandPass = BandPass.Design(sampleRateHz, options.LowCutHz, highCutHz);
        Filter = bandPass;
        filterDelaySamples = bandPass.TroughDelaySamples(sampleRateHz);
        ringingSamples = ToSamples(RingingCycles / options.LowCutHz, sampleRateHz);
        var historySamples = ToSamples(options.HistoryMs / MsPerSecond, sampleRateHz);
        chunk = new SampleChunk(channels, options);
        filters = new FilterBank(channels, bandPass, uvPerStep, historySamples, vectorBits);

        reviewPeriodSamples = ToSamples(ChannelMonitor.PeriodSeconds, sampleRateHz);
        samplesUntilReview = reviewPeriodSamples;
        samplesPerObservation = Math.Max(1, (int)(sampleRateHz / ChannelMonitor.ObservationRateHz));
        monitor = new ChannelMonitor(channels, uvPerStep, options, chunk, filters, Report);

        mergeWindowSamples = ToSamples(options.MergeWindowMs / MsPerSecond, sampleRateHz);
        var mergeRadiusUm = options.MergeRadiusUm ?? Neighbourhoods.DefaultRadiusUm(positions);
        var neighbours = Neighbourhoods.Within(positions, mergeRadiusUm);
        merger = new TroughMerger(neighbours, mergeWindowSamples, ringingSamples)
        {
            KeepsRinging = options.KeepsRinging,
        };
    }

    /// <summary>
    /// Raised while a block is processed, for a channel that is set aside or on which detection starts. A saturation is
    /// reported before <see cref="CompleteSample"/> passes its start; a dead channel is noticed up to 20 ms late.
    /// </summary>
    public event Action<ChannelChange>? ChannelChanged;

    /// <summary>Every spike before this sample has been returned.</summary>
    public long CompleteSample { get; private set; }

    /// <summary>How many electrodes are set aside for having lately reached the limit of the converter.</summary>
    public int SaturatedChannels =>
        Enumerable.Range(0, channels).Count(channel => Health(channel) == ChannelHealth.Saturated);

    /// <summary>The band-pass that every electrode goes through.</summary>
    internal BandPass Filter { get; }

    /// <summary>How many samples the filtered voltage lags behind the raw.</summary>
    internal int FilterDelaySamples => filterDelaySamples;

    /// <summary>The sample after the last for which <see cref="FilteredUv"/> is known.</summary>
    internal long FilteredEndSample => nextSample - filterDelaySamples;

    /// <summary>
    /// How deep a trough on a channel must now be, as a positive number. It is infinite while the channel is set aside
    /// or its noise is still unknown.
    /// </summary>
    public float ThresholdUv(int channel)
    {
        // Without the padding, a channel that does not exist is out of range.
        var thresholdsUv = filters.ThresholdsUv[..channels];
        return -thresholdsUv[channel];
    }

    /// <summary>Takes the next block, and returns the spikes that are now certain.</summary>
    /// <remarks>
    /// After lost samples nothing is detected while the filter settles, which by default takes 2 ms. The method
    /// allocates only when one block gives more than 4,096 spikes and more than four an electrode.
    /// </remarks>
    /// <param name="block">Samples that come after all those given so far, with or without a gap.</param>
    /// <returns>The spikes in order of sample. They are valid until the next call.</returns>
    public ReadOnlySpan<Spike> Process(SampleBlock block) => Process(block, firstRow: 0, block.Count);

    /// <summary>
    /// Returns the spikes still held back at the end of the data. A later block is treated as following a gap.
    /// </summary>
    public ReadOnlySpan<Spike> Flush()
    {
        merger.ClearSpikes();
        merger.ReleaseAll();
        isRunning = false;
        CompleteSample = Math.Max(CompleteSample, nextSample);
        return merger.Spikes;
    }

    /// <summary>Processes part of a block. The parts of one block must come in order, and cover it.</summary>
    internal ReadOnlySpan<Spike> Process(SampleBlock block, int firstRow, int rows)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(block.Channels, channels);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(block.Count, block.Capacity);
        merger.ClearSpikes();
        if (block.Count == 0)
            return [];

        ArgumentOutOfRangeException.ThrowIfLessThan(block.FirstSample + firstRow, nextSample);
        var followsGap = block.FirstSample + firstRow != nextSample;
        if (!isRunning || followsGap)
            Restart(block);

        var endRow = firstRow + rows;
        while (nextSample < block.FirstSample + endRow)
            ProcessChunk(block, endRow);
        if (nextSample == block.EndSample)
            chunk.KeepLastRows(block);

        CompleteSample = Math.Max(CompleteSample, FirstUndecidedSample(FilteredEndSample));
        return merger.Spikes;
    }

    /// <summary>The SD of a channel's filtered noise; 0 before the first estimate and while it is set aside.</summary>
    internal float NoiseUv(int channel) => monitor.NoiseUv(channel);

    /// <summary>
    /// The noise by which to judge a channel's units. It outlasts a saturation, and is 0 if it is dead.
    /// </summary>
    internal float SettledNoiseUv(int channel) =>
        Health(channel) == ChannelHealth.Dead ? 0 : monitor.SettledNoiseUv(channel);

    /// <summary>Each channel's settled noise. A dead channel has the level from when it last worked.</summary>
    internal float[] NoiseLevelsUv() => [.. Enumerable.Range(0, channels).Select(monitor.SettledNoiseUv)];

    /// <summary>Takes earlier levels as each channel's settled noise, until it has been measured anew.</summary>
    internal void AssumeNoise(ReadOnlySpan<float> noiseUv) => monitor.AssumeNoise(noiseUv);

    /// <summary>Whether a channel is in use or, if not, why it was set aside.</summary>
    internal ChannelHealth Health(int channel) => monitor.Health(channel);

    /// <summary>
    /// Every electrode's referenced, filtered voltage at a sample within <see cref="DetectorOptions.HistoryMs"/> of
    /// <see cref="FilteredEndSample"/>, on the same clock as <see cref="Spike.Sample"/>. It is zero on channels set
    /// aside, and before a gap.
    /// </summary>
    internal ReadOnlySpan<float> FilteredUv(long sample)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(sample, FilteredEndSample);
        ArgumentOutOfRangeException.ThrowIfLessThan(sample, FilteredEndSample - filters.HistoryRows);
        return new ReadOnlySpan<float>(filters.FilteredUv(sample + filterDelaySamples), channels);
    }

    private static void Validate(
        int channels,
        double sampleRateHz,
        double uvPerStep,
        double highCutHz,
        DetectorOptions options
    )
    {
        RequireInRange("the number of electrodes", channels, min: 1, max: MaxChannels);
        RequireInRange("the sample rate in Hz", sampleRateHz, min: 2000, max: 200_000);
        RequireInRange("the size of a step in µV", uvPerStep, min: 1e-6, max: 1e6);
        RequireInRange("the high cut-off in Hz", highCutHz, min: 100, max: MaxHighCutShare * sampleRateHz);
        RequireInRange("the low cut-off in Hz", options.LowCutHz, min: 50, max: highCutHz / 2);
        RequireInRange("the threshold in SDs", options.ThresholdSd, min: 1, max: 1000);
        RequireInRange("the merge radius in µm", options.MergeRadiusUm ?? 0, min: 0, max: 10_000);
        RequireInRange("the merge window in ms", options.MergeWindowMs, min: 0, max: 2);
        RequireInRange("the saturation level in steps", options.SaturationSteps, min: 1, max: short.MaxValue);
        RequireInRange("the history in ms", options.HistoryMs, min: 0, max: 100);
    }

    private static void RequireInRange(string what, double value, double min, double max)
    {
        var isInRange = value >= min && value <= max;
        if (!isInRange)
            throw new InputException("spike detection", $"{what} is {value}, but must be from {min} to {max}");
    }

    private static int ToSamples(double seconds, double sampleRateHz) => (int)Math.Round(seconds * sampleRateHz);

    /// <summary>
    /// The earliest sample whose trough could still be merged with one that has not been seen. The last filtered
    /// sample may itself turn out to be a trough.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long FirstUndecidedSample(long filteredEndSample) => filteredEndSample - 1 - mergeWindowSamples;

    /// <summary>Dates a change from when it began, which is earlier than the monitor could notice it.</summary>
    private void Report(ChannelChange noticed)
    {
        var samplesEarlier = noticed.Health switch
        {
            // The troughs that were still within the filter are lost.
            ChannelHealth.Saturated => filterDelaySamples + 1,

            // It was flat for a whole period, and may have been so for most of the one before.
            ChannelHealth.Dead => 2 * reviewPeriodSamples,
            _ => 0,
        };
        ChannelChanged?.Invoke(noticed with { FromSample = Math.Max(0, noticed.FromSample - samplesEarlier) });
    }

    /// <summary>Starts on a block that does not follow on from the samples before it.</summary>
    private void Restart(SampleBlock block)
    {
        merger.ReleaseAll();
        chunk.Restart(block);
        filters.Restart();
        nextSample = block.FirstSample;

        // New troughs must also be clear of the merge window of those that were just released.
        var settlingSamples = Math.Max(ringingSamples, mergeWindowSamples + 2);
        settledSample = nextSample + settlingSamples;
        isRunning = true;
    }

    /// <summary>Processes the next few rows, stopping early at a review or where a channel saturates.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ProcessChunk(SampleBlock block, int endRow)
    {
        var firstRow = (int)(nextSample - block.FirstSample);
        var availableRows = Math.Min(endRow - firstRow, samplesUntilReview);
        var rows = chunk.Load(block, firstRow, Math.Min(availableRows, SampleChunk.MaxRows));
        if (rows == 0)
        {
            // A channel saturates in the very first row. The next call tries that row again without it.
            monitor.SetAsideSaturated(chunk.RawRow(block, firstRow), nextSample);
            return;
        }

        filters.Run(chunk, nextSample, rows);

        // Observed rows are counted back from the review, so they are the same wherever the chunks begin.
        var firstObservedRow = (samplesUntilReview - 1) % samplesPerObservation;
        for (var row = firstObservedRow; row < rows; row += samplesPerObservation)
            monitor.Observe(chunk.RawRow(block, firstRow + row), filters.FilteredUv(nextSample + row));

        MergeTroughs(rows);

        nextSample += rows;
        samplesUntilReview -= rows;
        if (samplesUntilReview == 0)
        {
            monitor.Review(nextSample);
            samplesUntilReview = reviewPeriodSamples;
        }
    }

    /// <summary>Hands the troughs of the chunk that was just filtered to the merger, in order of time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MergeTroughs(int rows)
    {
        var thresholdsUv = filters.ThresholdsUv;
        for (var row = 0; row < rows; row++)
        {
            if (filters.TroughCount(row) == 0)
                continue;

            // A trough is listed in the row after it, and has been delayed by the filter.
            var delayedSample = nextSample + row - 1;
            var sample = delayedSample - filterDelaySamples;
            if (sample < settledSample)
                continue;

            merger.ReleaseBefore(sample - mergeWindowSamples);
            foreach (var channel in filters.TroughChannels(row))
            {
                var troughUv = filters.FilteredUv(delayedSample)[channel];
                merger.Add(sample, channel, troughUv, thresholdsUv[channel], chunk.ReferenceShare);
            }
        }

        merger.ReleaseBefore(FirstUndecidedSample(FilteredEndSample + rows));
    }
}
