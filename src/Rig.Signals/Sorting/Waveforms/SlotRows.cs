using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Rig.Signals.Sorting;

/// <summary>The filtered voltage on one channel's electrodes, in µV, with a row of samples for each slot.</summary>
/// <remarks>
/// It holds either a stretch of the recording, which is then called a snippet, or a unit's mean spike. Each row has
/// zeros on both sides, so that it can be shifted and added to another in whole vectors, with no test at its ends.
/// </remarks>
internal sealed class SlotRows
{
    private const int Padding = 2 * Interpolation.Lanes;

    private readonly SnippetLayout layout;
    private readonly float[] values;
    private readonly int valueCount;
    private readonly int stride;

    /// <summary>Makes a waveform of zeros, whose rows have at least this length.</summary>
    public SlotRows(SnippetLayout layout, int channel, int length, int slots = SnippetLayout.MaxSlots)
    {
        this.layout = layout;
        Channel = channel;
        Length = Interpolation.WholeVectors(length);
        stride = Length + Padding;
        valueCount = (slots * stride) + Padding;

        // Templates keep being made and last long. The collector would hold up the labels to move them.
        values = GC.AllocateArray<float>(valueCount, pinned: true);
    }

    /// <summary>The channel whose electrodes it has.</summary>
    public int Channel { get; set; }

    /// <summary>The channel in each slot.</summary>
    public ReadOnlySpan<int> Channels => layout.Channels(Channel);

    /// <summary>The samples in a row, which make whole vectors.</summary>
    public int Length { get; }

    /// <summary>The samples of one slot.</summary>
    public Span<float> this[int slot] => values.AsSpan(Padding + (slot * stride), Length);

    /// <summary>Makes it a multiple of another waveform of the same length, on that one's electrodes.</summary>
    public void SetTo(SlotRows other, float scale)
    {
        Channel = other.Channel;
        TensorPrimitives.Multiply(other.values, scale, values);
    }

    /// <summary>Asks for its rows to be fetched into the cache.</summary>
    public void Warm() => Prefetch.Values(values, valueCount);

    /// <summary>How many values lie between the start of the first slot's row and that of another.</summary>
    public nuint StartOf(int slot) => (nuint)(slot * stride);

    /// <summary>Adds a multiple of another waveform, on the electrodes and at the times that both have.</summary>
    /// <param name="other">The waveform to add.</param>
    /// <param name="delay">The place in this one's rows, in samples, at which the other's rows start.</param>
    /// <param name="scale">The multiple.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(SlotRows other, double delay, float scale)
    {
        // Sample i of this waveform is the other's at i + offset, and a phase later.
        var (wholeOffset, phase) = Interpolation.Split(-delay);
        var offset = (int)Math.Clamp(wholeOffset, -Length, other.Length);
        var start = Math.Max(0, -offset) & -Interpolation.Lanes;
        var end = Math.Min(Length, Interpolation.WholeVectors(other.Length - offset));
        if (end <= start)
            return;

        var shifter = new Interpolation.Shifter(phase, scale);
        var channels = Channels;
        for (var slot = 0; slot < channels.Length; slot++)
        {
            var otherSlot = other.Channel == Channel ? slot : layout.SlotOf(channels[slot], other.Channel);
            if (otherSlot == SnippetLayout.NoSlot)
                continue;

            ref var target = ref this[slot][0];
            ref var source = ref Unsafe.Add(ref other[otherSlot][0], offset);
            for (var i = (nuint)start; i < (nuint)end; i += Interpolation.Lanes)
            {
                var sum = shifter.AddTo(Vector256.LoadUnsafe(ref target, i), ref Unsafe.Add(ref source, i));
                sum.StoreUnsafe(ref target, i);
            }
        }
    }

    /// <summary>Works out the features of every slot, around a trough at this place in the rows.</summary>
    public void Project(WaveformBasis basis, double trough, Span<float> features) =>
        basis.Project(values.AsSpan(Padding), Length, stride, trough, features[..layout.FeatureCount(Channel)]);

    /// <summary>Whether a slot is below a level in the whole vectors that hold one sample up to another.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool FallsBelow(int slot, int from, int to, float levelUv)
    {
        var row = this[slot];
        var lowest = Vector256<float>.Zero;
        for (var start = from & -Interpolation.Lanes; start <= to; start += Interpolation.Lanes)
            lowest = Vector256.MinNative(lowest, Vector256.Create<float>(row[start..]));
        return Vector256.LessThanAny(lowest, Vector256.Create(levelUv));
    }

    /// <summary>Finds the deepest place of one slot, from one sample up to another. Neither may be at an end.</summary>
    public Trough FindTrough(int slot, int from, int to)
    {
        var row = this[slot];
        var deepest = from;
        for (var sample = from + 1; sample <= to; sample++)
        {
            if (row[sample] < row[deepest])
                deepest = sample;
        }
        var offset = Interpolation.MinimumOffset(row[deepest - 1], row[deepest], row[deepest + 1]);
        return new Trough(deepest + offset, row[deepest]);
    }

    /// <summary>
    /// Finds the troughs of one slot that pass a level before some sample, as many as there is room for.
    /// </summary>
    public Span<Trough> FindTroughs(int slot, int endSample, float levelUv, Span<Trough> room)
    {
        var row = this[slot];
        var count = 0;
        for (var sample = 1; sample < Math.Min(endSample, Length - 1) && count < room.Length; sample++)
        {
            if (row[sample] > levelUv || row[sample] > row[sample - 1] || row[sample] >= row[sample + 1])
                continue;
            room[count] = FindTrough(slot, sample, sample);
            count++;
        }
        return room[..count];
    }
}

/// <summary>The deepest place on one electrode of a waveform.</summary>
/// <param name="Place">In samples from the row's start.</param>
/// <param name="Uv">The voltage of the nearest sample.</param>
internal readonly record struct Trough(double Place, float Uv);
