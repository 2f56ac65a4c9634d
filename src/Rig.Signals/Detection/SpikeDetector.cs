using System.Runtime.CompilerServices;
using Rig.Core;
using Rig.Core.Devices;

namespace Rig.Signals.Detection;

/// <summary>
/// Finds negative-going spikes on an electrode array as samples arrive: common reference, causal band-pass, a threshold
/// that follows each channel's noise, and one event for a spike seen on several electrodes. Detection starts after
/// 20 ms. Results do not depend on how the samples are cut into blocks. Use it from one thread.
/// </summary>
public sealed unsafe class SpikeDetector
{
    public const int MaxChannels = 16_384;

    /// <summary>The high-pass rings for about this many cycles of its cut-off: 2 ms at 300 Hz.</summary>
    private const double RingingCycles = 0.6;

    private readonly int channels,
        periodSamples,
        observeEvery,
        windowSamples,
        ringingSamples,
        delaySamples;
    private readonly RawTile tile;
    private readonly FilterBank bank;
    private readonly ChannelMonitor monitor;
    private readonly TroughMerger merger;
    private long nextSample,
        settledSample;
    private int samplesToReview;
    private bool running;

    /// <param name="electrodePositions">One for each electrode. They are the first channels of every block.</param>
    /// <exception cref="InputException">A value is impossible.</exception>
    public SpikeDetector(
        double sampleRateHz,
        double uvPerStep,
        IReadOnlyList<PointUm> electrodePositions,
        DetectorOptions? options = null
    )
        : this(sampleRateHz, uvPerStep, [.. electrodePositions], options ?? new(), FilterBank.WidestVectorBits) { }

    internal SpikeDetector(
        double sampleRateHz,
        double uvPerStep,
        PointUm[] positions,
        DetectorOptions options,
        int vectorBits
    )
    {
        var highCutHz = Math.Min(options.HighCutHz, 0.45 * sampleRateHz);
        Require("the number of electrodes", positions.Length, 1, MaxChannels);
        Require("the sample rate in Hz", sampleRateHz, 2000, 200_000);
        Require("the size of a step in µV", uvPerStep, 1e-6, 1e6);
        Require("the high cut-off in Hz", highCutHz, 100, 0.45 * sampleRateHz);
        Require("the low cut-off in Hz", options.LowCutHz, 50, highCutHz / 2);
        Require("the threshold in SDs", options.ThresholdSd, 1, 1000);
        Require("the merge radius in µm", options.MergeRadiusUm ?? 0, 0, 10_000);
        Require("the merge window in ms", options.MergeWindowMs, 0, 2);
        Require("the saturation level in steps", options.SaturationSteps, 1, short.MaxValue);
        Require("the history in ms", options.HistoryMs, 0, 100);

        var filter = BandPass.Design(sampleRateHz, options.LowCutHz, highCutHz);
        channels = positions.Length;
        delaySamples = filter.TroughDelay(sampleRateHz);
        samplesToReview = periodSamples = Samples(ChannelMonitor.PeriodSeconds);
        observeEvery = Math.Max(1, (int)(sampleRateHz / ChannelMonitor.ObservationRateHz));
        windowSamples = Samples(options.MergeWindowMs / 1000);
        ringingSamples = Samples(RingingCycles / options.LowCutHz);
        tile = new RawTile(channels, options);
        bank = new FilterBank(channels, filter, uvPerStep, Samples(options.HistoryMs / 1000), vectorBits);
        monitor = new ChannelMonitor(channels, uvPerStep, options, tile, bank);
        var radiusUm = options.MergeRadiusUm ?? Neighbourhoods.DefaultRadiusUm(positions);
        merger = new TroughMerger(Neighbourhoods.Within(positions, radiusUm), windowSamples, ringingSamples);

        int Samples(double seconds) => (int)Math.Round(seconds * sampleRateHz);
    }

    /// <summary>No spike before this sample is still to come.</summary>
    public long CompleteSample { get; private set; }

    /// <summary>The sample after the last for which <see cref="FilteredUv"/> is known.</summary>
    internal long FilteredEndSample => nextSample - delaySamples;

    /// <summary>The SD of the channel's filtered noise; 0 before the first estimate and while it is set aside.</summary>
    internal float NoiseUv(int channel) => monitor.NoiseUv(channel);

    /// <summary>How deep a trough must be, as a positive number; infinite while the channel gives no spikes.</summary>
    public float ThresholdUv(int channel) => -bank.LevelUv[..channels][channel];

    public int SaturatedChannels =>
        Enumerable.Range(0, channels).Count(channel => Health(channel) == ChannelHealth.Saturated);

    internal ChannelHealth Health(int channel) => monitor.Health(channel);

    /// <summary>
    /// Every electrode's referenced, filtered voltage at a sample within <see cref="DetectorOptions.HistoryMs"/> of
    /// <see cref="FilteredEndSample"/>, on the same clock as <see cref="Spike.Sample"/>. It is zero on channels set
    /// aside, and before a gap.
    /// </summary>
    internal ReadOnlySpan<float> FilteredUv(long sample)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(sample, FilteredEndSample);
        ArgumentOutOfRangeException.ThrowIfLessThan(sample, FilteredEndSample - bank.RingRows);
        return new ReadOnlySpan<float>(bank.FilteredUv(sample + delaySamples), channels);
    }

    /// <summary>
    /// Takes the next block and returns the spikes now certain, in order of sample, valid until the next call. After lost
    /// samples nothing is detected while the filter settles, 2 ms by default. It allocates only when one block gives more
    /// than 4,096 spikes and more than four an electrode.
    /// </summary>
    public ReadOnlySpan<Spike> Process(SampleBlock block) => Process(block, 0, block.Count);

    /// <summary>The same for part of a block. The parts of one block come in order, and cover it.</summary>
    internal ReadOnlySpan<Spike> Process(SampleBlock block, int firstRow, int rows)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(block.Channels, channels);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(block.Count, block.Capacity);
        merger.ClearSpikes();
        if (block.Count == 0)
            return [];
        ArgumentOutOfRangeException.ThrowIfLessThan(block.FirstSample + firstRow, nextSample);
        if (!running || block.FirstSample + firstRow != nextSample)
            Restart(block);
        while (nextSample < block.FirstSample + firstRow + rows)
            ProcessTile(block, firstRow + rows);
        if (nextSample == block.EndSample)
            tile.Keep(block);
        CompleteSample = Math.Max(CompleteSample, FilteredEndSample - 1 - windowSamples);
        return merger.Spikes;
    }

    /// <summary>Returns the spikes still held back at the end of the data. A later block is treated as following a gap.</summary>
    public ReadOnlySpan<Spike> Flush()
    {
        merger.ClearSpikes();
        merger.Release(long.MaxValue);
        running = false;
        CompleteSample = Math.Max(CompleteSample, nextSample);
        return merger.Spikes;
    }

    private static void Require(string what, double value, double least, double most)
    {
        if (!(value >= least && value <= most))
            throw new InputException("spike detection", $"{what} is {value}, but must be from {least} to {most}");
    }

    private void Restart(SampleBlock block)
    {
        merger.Release(long.MaxValue);
        tile.Restart(block);
        bank.Restart();
        nextSample = block.FirstSample;
        settledSample = nextSample + Math.Max(ringingSamples, windowSamples + 2);
        running = true;
    }

    /// <summary>A tile ends wherever a threshold or a channel's health changes, which makes block size irrelevant.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ProcessTile(SampleBlock block, int endRow)
    {
        var firstRow = (int)(nextSample - block.FirstSample);
        var rows = tile.Load(block, firstRow, Math.Min(Math.Min(endRow - firstRow, samplesToReview), RawTile.MaxRows));
        if (rows == 0)
        {
            monitor.SetAsideSaturated(tile.Row(block, firstRow), nextSample);
            return;
        }
        bank.Run(tile, nextSample, rows);
        for (var row = (samplesToReview - 1) % observeEvery; row < rows; row += observeEvery)
            monitor.Observe(tile.Row(block, firstRow + row), bank.FilteredUv(nextSample + row));
        MergeTroughs(rows);
        nextSample += rows;
        if ((samplesToReview -= rows) == 0)
        {
            monitor.Review(nextSample);
            samplesToReview = periodSamples;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MergeTroughs(int rows)
    {
        var levels = bank.LevelUv;
        for (var row = 0; row < rows; row++)
        {
            if (bank.TroughCount(row) == 0)
                continue;
            var filteredSample = nextSample + row - 1;
            var sample = filteredSample - delaySamples;
            if (sample < settledSample)
                continue;
            merger.Release(sample - windowSamples);
            foreach (var channel in bank.Troughs(row))
                merger.Add(
                    sample,
                    channel,
                    bank.FilteredUv(filteredSample)[channel],
                    levels[channel],
                    tile.ReferenceShare
                );
        }
        merger.Release(FilteredEndSample + rows - 1 - windowSamples);
    }
}
