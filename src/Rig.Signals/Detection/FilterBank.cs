using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Rig.Signals.Detection;

/// <summary>
/// Subtracts the common reference from every channel, filters it, and lists the troughs that pass its threshold.
/// </summary>
/// <remarks>
/// This is the busiest code in Rig. Each lane of a vector holds one channel. One vector of channels is taken through
/// all the rows of a <see cref="SampleChunk"/> before the next, so the filter's state stays in registers. That loop
/// notes only the lowest voltage of each channel, and the rows are searched for troughs in the rare case that it is
/// past the threshold. The output goes into a ring buffer, from which the sorter cuts its waveforms. The symbols v and
/// y are those of the formula in <see cref="BandPass"/>: v1 is v[t−1], v2 is v[t−2], and likewise for y.
/// </remarks>
internal sealed unsafe class FilterBank
{
    // The rows of the state table. The filter's other state, y1 and y2, is in the history.
    private const int V1Row = 0;
    private const int V2Row = 1;
    private const int GainRow = 2;
    private const int ThresholdRow = 3;
    private const int StateRows = 4;

    /// <summary>The filter needs this many rows of its own output from before a chunk.</summary>
    private const int LookBackRows = 2;

    private readonly int channels;
    private readonly int vectorBits;
    private readonly BandPass bandPass;

    /// <summary>The filter's gain, which also converts steps to µV.</summary>
    private readonly float gain;

    private readonly AlignedRows<float> state;
    private readonly AlignedRows<float> historyUv;
    private readonly AlignedRows<short> troughChannels;
    private readonly int[] troughCounts = new int[SampleChunk.MaxRows];

    /// <summary>Starts with every filter at rest, and with thresholds that nothing can pass.</summary>
    /// <param name="channels">The number of electrodes.</param>
    /// <param name="bandPass">The filter that every channel goes through.</param>
    /// <param name="uvPerStep">The voltage of one step of the converter.</param>
    /// <param name="historySamples">At least this many of the latest filtered samples are kept.</param>
    /// <param name="vectorBits">The width of the vectors to work in: 128, 256 or 512.</param>
    public FilterBank(int channels, BandPass bandPass, double uvPerStep, int historySamples, int vectorBits)
    {
        this.channels = channels;
        this.bandPass = bandPass;
        this.vectorBits = vectorBits;
        gain = (float)(bandPass.Gain * uvPerStep);

        var rowsNeeded = Math.Max(historySamples, SampleChunk.MaxRows + LookBackRows);
        HistoryRows = (int)BitOperations.RoundUpToPowerOf2((uint)rowsNeeded);
        state = new AlignedRows<float>(StateRows, channels);
        historyUv = new AlignedRows<float>(HistoryRows, channels);
        troughChannels = new AlignedRows<short>(SampleChunk.MaxRows, channels);

        state[GainRow][..channels].Fill(gain);
        ThresholdsUv.Fill(float.NegativeInfinity);
    }

    /// <summary>The width of the widest vectors that this processor runs at full speed.</summary>
    public static int WidestVectorBits
    {
        get
        {
            if (Vector512.IsHardwareAccelerated)
                return 512;
            return Vector256.IsHardwareAccelerated ? 256 : 128;
        }
    }

    /// <summary>How many of the latest filtered samples are kept. It is a power of two.</summary>
    public int HistoryRows { get; }

    /// <summary>For each channel, the negative voltage below which a trough is listed. Padding follows.</summary>
    public Span<float> ThresholdsUv => state[ThresholdRow];

    /// <summary>The output for one of the latest input samples: a row of channels, padded to whole vectors.</summary>
    public float* FilteredUv(long sample) => historyUv.Pointer(HistoryRow(sample));

    /// <summary>
    /// The channels, in order, that had a trough one sample before this row of the last chunk. A trough is only known
    /// once the voltage has stopped falling.
    /// </summary>
    public ReadOnlySpan<short> TroughChannels(int row) => troughChannels[row][..troughCounts[row]];

    /// <summary>The length of <see cref="TroughChannels"/>, which is quicker to ask for and is mostly 0.</summary>
    public int TroughCount(int row) => troughCounts[row];

    /// <summary>Brings every filter to rest, and fills the history with zeros.</summary>
    public void Restart()
    {
        state[V1Row].Clear();
        state[V2Row].Clear();
        for (var row = 0; row < HistoryRows; row++)
            historyUv[row].Clear();
    }

    /// <summary>
    /// Switches a channel on or off from the next sample, and brings its filter to rest. A channel that is off thus
    /// gives exact zeros. Left to decay, it would reach denormal numbers, which are slow.
    /// </summary>
    public void SetEnabled(int channel, bool isEnabled, long nextSample)
    {
        state[GainRow][channel] = isEnabled ? gain : 0;
        state[V1Row][channel] = 0;
        state[V2Row][channel] = 0;
        historyUv[HistoryRow(nextSample - 1)][channel] = 0;
        historyUv[HistoryRow(nextSample - 2)][channel] = 0;
    }

    /// <summary>Filters the first rows of a chunk into the history, and lists their troughs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(SampleChunk chunk, long firstSample, int rows)
    {
        troughCounts.AsSpan().Clear();
        if (vectorBits == 512)
            Run<Lanes512, Vector512<float>>(chunk, firstSample, rows);
        else if (vectorBits == 256)
            Run<Lanes256, Vector256<float>>(chunk, firstSample, rows);
        else
            Run<Lanes128, Vector128<float>>(chunk, firstSample, rows);
    }

    /// <summary>The filter's input: a vector of differences, less the reference, times the gain.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TVector Input<TLanes, TVector>(short* differences, float referenceSteps, TVector gains)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        var referenced = TLanes.Subtract(TLanes.Load(differences), TLanes.Create(referenceSteps));
        return TLanes.Multiply(referenced, gains);
    }

    /// <summary>One stage of the filter: input + weight1 × previous1 + weight2 × previous2.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TVector AddFeedback<TLanes, TVector>(
        TVector input,
        TVector weight1,
        TVector previous1,
        TVector weight2,
        TVector previous2
    )
        where TLanes : ILanes<TVector>
        where TVector : struct => TLanes.MultiplyAdd(weight1, previous1, TLanes.MultiplyAdd(weight2, previous2, input));

    private int HistoryRow(long sample) => (int)(sample & (HistoryRows - 1));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Run<TLanes, TVector>(SampleChunk chunk, long firstSample, int rows)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        // The loops reach the history through these pointers, so they need not mind where the ring wraps.
        // outputUv[0] is the chunk's first row, and outputUv[-1] and outputUv[-2] are the rows before it.
        var rowPointers = stackalloc float*[SampleChunk.MaxRows + LookBackRows];
        var outputUv = rowPointers + LookBackRows;
        for (var row = -LookBackRows; row < rows; row++)
            outputUv[row] = FilteredUv(firstSample + row);

        fixed (float* reference = chunk.ReferenceSteps)
        {
            nint channel = 0;
            while (true)
            {
                channel = FilterUntilCrossing<TLanes, TVector>(chunk, reference, outputUv, rows, channel);
                if (channel >= channels)
                    break;

                ListTroughs<TLanes, TVector>(outputUv, rows, channel);
                channel += TLanes.Count;
            }
        }
    }

    /// <summary>
    /// Filters vectors of channels, from <paramref name="channel"/> on, until one may hold a trough past threshold.
    /// The caller lists the troughs, because a call in this loop would push the coefficients out of the registers.
    /// </summary>
    /// <returns>The first channel of that vector, or a number past the last channel if there is none.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private nint FilterUntilCrossing<TLanes, TVector>(
        SampleChunk chunk,
        float* reference,
        float** outputUv,
        nint rows,
        nint channel
    )
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        nint stateStride = state.Stride;
        nint inputStride = chunk.Stride;
        var stateTable = state.Pointer(0);
        var inputTable = chunk.Differences;
        var low1 = TLanes.Create(bandPass.Low1);
        var low2 = TLanes.Create(bandPass.Low2);
        var high1 = TLanes.Create(bandPass.High1);
        var high2 = TLanes.Create(bandPass.High2);

        for (; channel < channels; channel += TLanes.Count)
        {
            var stateColumn = stateTable + channel;
            var v1 = TLanes.Load(stateColumn + (V1Row * stateStride));
            var v2 = TLanes.Load(stateColumn + (V2Row * stateStride));
            var gains = TLanes.Load(stateColumn + (GainRow * stateStride));
            var y1 = TLanes.Load(outputUv[-1] + channel);
            var y2 = TLanes.Load(outputUv[-2] + channel);
            var lowestUv = y1;
            var differences = inputTable + channel;

            // Each turn does two rows. The first overwrites v2 and y2, and the second v1 and y1, so the newer and
            // the older state end up in their own places without being copied.
            nint row = 0;
            for (; row < rows - 1; row += 2)
            {
                var input = Input<TLanes, TVector>(differences, reference[row], gains);
                var v = AddFeedback<TLanes, TVector>(input, low1, v1, low2, v2);
                y2 = AddFeedback<TLanes, TVector>(TLanes.Subtract(v, v2), high1, y1, high2, y2);
                v2 = v;

                input = Input<TLanes, TVector>(differences + inputStride, reference[row + 1], gains);
                v = AddFeedback<TLanes, TVector>(input, low1, v2, low2, v1);
                y1 = AddFeedback<TLanes, TVector>(TLanes.Subtract(v, v1), high1, y2, high2, y1);
                v1 = v;

                TLanes.Store(y2, outputUv[row] + channel);
                TLanes.Store(y1, outputUv[row + 1] + channel);
                lowestUv = TLanes.Min(lowestUv, TLanes.Min(y1, y2));
                differences += 2 * inputStride;
            }

            // An odd row may be left. A trough in it will only show in the next chunk, so it is not in lowestUv.
            if (row < rows)
            {
                var input = Input<TLanes, TVector>(differences, reference[row], gains);
                var v = AddFeedback<TLanes, TVector>(input, low1, v1, low2, v2);
                var y = AddFeedback<TLanes, TVector>(TLanes.Subtract(v, v2), high1, y1, high2, y2);
                TLanes.Store(y, outputUv[row] + channel);
                v2 = v1;
                v1 = v;
            }

            TLanes.Store(v1, stateColumn + (V1Row * stateStride));
            TLanes.Store(v2, stateColumn + (V2Row * stateStride));

            var thresholdsUv = TLanes.Load(stateColumn + (ThresholdRow * stateStride));
            if (TLanes.LessThan(lowestUv, thresholdsUv) != 0)
                break;
        }

        return channel;
    }

    /// <summary>Lists the local minima below threshold in one vector of channels. Each mask has a bit a lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void ListTroughs<TLanes, TVector>(float** filteredUv, int rows, nint firstChannel)
        where TLanes : ILanes<TVector>
        where TVector : struct
    {
        var thresholdsUv = TLanes.Load(state.Pointer(ThresholdRow) + firstChannel);
        var previousUv = TLanes.Load(filteredUv[-1] + firstChannel);
        var wasFallingMask = TLanes.LessThan(previousUv, TLanes.Load(filteredUv[-2] + firstChannel));
        for (var row = 0; row < rows; row++)
        {
            var currentUv = TLanes.Load(filteredUv[row] + firstChannel);
            var isFallingMask = TLanes.LessThan(currentUv, previousUv);
            var troughMask = wasFallingMask & ~isFallingMask & TLanes.LessThan(previousUv, thresholdsUv);
            while (troughMask != 0)
            {
                var lane = BitOperations.TrailingZeroCount(troughMask);
                ref var count = ref troughCounts[row];
                troughChannels.Pointer(row)[count] = (short)(firstChannel + lane);
                count++;

                // This clears the lowest bit that is set.
                troughMask &= troughMask - 1;
            }

            previousUv = currentUv;
            wasFallingMask = isFallingMask;
        }
    }
}
