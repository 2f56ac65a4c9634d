using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>The last few milliseconds of filtered voltage, less the spikes that have been matched in it.</summary>
/// <remarks>
/// A spike is subtracted once, and every later fit then sees the voltage without it. Its tail reaches past the samples
/// that have come, so the future starts as zeros and each new sample is added to it. The voltage is kept in a ring of
/// tiles. A tile has one vector of eight consecutive samples for each electrode, so a waveform is read and written in
/// whole vectors, and those of neighbouring electrodes share lines of the cache.
/// </remarks>
internal sealed unsafe class ResidualVoltage
{
    /// <summary>New samples are taken in groups of this many.</summary>
    public const int SamplesPerGroup = 4;

    private const int TileSamples = Interpolation.Lanes;

    private readonly int channels;
    private readonly int tilesAhead;
    private readonly int tileCount;
    private readonly AlignedRows<float> tiles;
    private long firstSample;

    /// <summary>Makes a voltage of zeros.</summary>
    /// <param name="channels">The number of electrodes.</param>
    /// <param name="pastSamples">How far before <see cref="EndSample"/> it is read or changed.</param>
    /// <param name="futureSamples">How far after that sample it is changed.</param>
    public ResidualVoltage(int channels, int pastSamples, int futureSamples)
    {
        this.channels = channels;
        tilesAhead = (futureSamples / TileSamples) + 2;
        tileCount = (int)BitOperations.RoundUpToPowerOf2((uint)((pastSamples / TileSamples) + 2 + tilesAhead));
        tiles = new AlignedRows<float>(tileCount, (channels + SamplesPerGroup) * TileSamples);
    }

    /// <summary>The sample after the last that it has taken.</summary>
    public long EndSample { get; private set; }

    /// <summary>Starts again from a sample, with zeros before it.</summary>
    public void Restart(long sample)
    {
        firstSample = sample;
        EndSample = sample;
        for (var tile = 0; tile < tileCount; tile++)
            tiles[tile].Clear();
    }

    /// <summary>Takes every whole group of samples that the detector has filtered since the last call.</summary>
    public void TakeFrom(SpikeDetector detector)
    {
        for (; EndSample + SamplesPerGroup <= detector.FilteredEndSample; EndSample += SamplesPerGroup)
        {
            var (tile, lane) = Math.DivRem(EndSample - firstSample, TileSamples);
            if (lane == 0)
                tiles[RingIndex(tile + tilesAhead)].Clear();
            AddGroup(detector, tiles.Pointer(RingIndex(tile)) + lane);
        }
    }

    /// <summary>Fills a snippet on a channel's electrodes, from up to seven samples before the one asked for.</summary>
    /// <returns>The sample at which the snippet starts.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long Cut(SlotRows snippet, int channel, long fromSample)
    {
        snippet.Channel = channel;
        var electrodes = snippet.Channels;
        var firstTile = TileOf(fromSample);
        for (var start = 0; start < snippet.Length; start += TileSamples)
        {
            var tile = tiles.Pointer(RingIndex(firstTile + (start / TileSamples)));
            ref var target = ref snippet[0][start];
            for (var slot = 0; slot < electrodes.Length; slot++)
                Vector256.Load(tile + (electrodes[slot] * TileSamples)).StoreUnsafe(ref target, snippet.StartOf(slot));
        }
        return firstSample + (firstTile * TileSamples);
    }

    /// <summary>Adds a multiple of a waveform whose rows start at some time, to a fraction of a sample.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(SlotRows waveform, double startSample, float scale)
    {
        // Sample i of the first tile is the waveform's at i + offset, and a phase later.
        var firstTile = TileOf((long)Math.Floor(startSample));
        var (offset, phase) = Interpolation.Split(firstSample + (firstTile * TileSamples) - startSample);
        var shifter = new Interpolation.Shifter(phase, scale);
        var electrodes = waveform.Channels;
        for (var start = 0; start + offset < waveform.Length; start += TileSamples)
        {
            var tile = tiles.Pointer(RingIndex(firstTile + (start / TileSamples)));
            ref var source = ref Unsafe.Add(ref waveform[0][0], start + (int)offset);
            for (var slot = 0; slot < electrodes.Length; slot++)
            {
                var target = tile + (electrodes[slot] * TileSamples);
                shifter.AddTo(Vector256.Load(target), ref Unsafe.Add(ref source, waveform.StartOf(slot))).Store(target);
            }
        }
    }

    /// <summary>Asks for some samples of some electrodes to be fetched into the cache.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Warm(ReadOnlySpan<int> electrodes, long fromSample, int count)
    {
        for (var start = 0; start < count; start += TileSamples)
        {
            var tile = tiles.Pointer(RingIndex(TileOf(fromSample + start)));
            foreach (var electrode in electrodes)
                Prefetch.Line(tile + (electrode * TileSamples));
        }
    }

    private long TileOf(long sample) => (sample - firstSample) >> int.Log2(TileSamples);

    private int RingIndex(long tile) => (int)(tile & (tileCount - 1));

    /// <summary>
    /// Adds the next four samples of every electrode. The detector's rows are padded to whole vectors.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddGroup(SpikeDetector detector, float* target)
    {
        ref var first = ref MemoryMarshal.GetReference(detector.FilteredUv(EndSample));
        ref var second = ref MemoryMarshal.GetReference(detector.FilteredUv(EndSample + 1));
        ref var third = ref MemoryMarshal.GetReference(detector.FilteredUv(EndSample + 2));
        ref var fourth = ref MemoryMarshal.GetReference(detector.FilteredUv(EndSample + 3));
        for (nuint channel = 0; channel < (nuint)channels; channel += SamplesPerGroup)
        {
            // Two rounds of interleaving turn four samples of four electrodes on their side.
            var (oddLow, oddHigh) = Interleave(ref first, ref third, channel);
            var (evenLow, evenHigh) = Interleave(ref second, ref fourth, channel);
            AddTo(target, Interleaving.Lower(oddLow, evenLow));
            AddTo(target + TileSamples, Interleaving.Upper(oddLow, evenLow));
            AddTo(target + (2 * TileSamples), Interleaving.Lower(oddHigh, evenHigh));
            AddTo(target + (3 * TileSamples), Interleaving.Upper(oddHigh, evenHigh));
            target += SamplesPerGroup * TileSamples;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector128<float> Lower, Vector128<float> Upper) Interleave(
        ref float oneRow,
        ref float otherRow,
        nuint channel
    )
    {
        var one = Vector128.LoadUnsafe(ref oneRow, channel);
        var other = Vector128.LoadUnsafe(ref otherRow, channel);
        return (Interleaving.Lower(one, other), Interleaving.Upper(one, other));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddTo(float* target, Vector128<float> values) =>
        (Vector128.Load(target) + values).Store(target);
}
