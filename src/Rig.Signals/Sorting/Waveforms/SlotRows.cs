using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Rig.Signals.Detection;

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
    private readonly int stride;

    /// <summary>Makes a waveform of zeros, whose rows have at least this length.</summary>
    public SlotRows(SnippetLayout layout, int channel, int length, int slots = SnippetLayout.MaxSlots)
    {
        this.layout = layout;
        Channel = channel;
        Length = Interpolation.WholeVectors(length);
        stride = Length + Padding;
        values = new float[(slots * stride) + Padding];
    }

    /// <summary>The channel whose electrodes it has.</summary>
    public int Channel { get; private set; }

    /// <summary>The channel in each slot.</summary>
    public ReadOnlySpan<int> Channels => layout.Channels(Channel);

    /// <summary>The samples in a row, which make whole vectors.</summary>
    public int Length { get; }

    /// <summary>The samples of one slot.</summary>
    public Span<float> this[int slot] => values.AsSpan(Padding + (slot * stride), Length);

    /// <summary>Makes it a waveform of zeros on a channel.</summary>
    public void Clear(int channel)
    {
        Channel = channel;
        values.AsSpan().Clear();
    }

    /// <summary>Fills the start of each row from the detector's latest samples, and the rest with zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Cut(SpikeDetector detector, int channel, long firstSample, int count)
    {
        Channel = channel;
        var channels = Channels;
        for (var sample = 0; sample < count; sample++)
        {
            var filteredUv = detector.FilteredUv(firstSample + sample);
            var index = Padding + sample;
            foreach (var electrode in channels)
            {
                values[index] = filteredUv[electrode];
                index += stride;
            }
        }

        for (var slot = 0; slot < channels.Length; slot++)
            this[slot][count..].Clear();
    }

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

        var channels = Channels;
        var otherChannels = other.Channels;
        for (var slot = 0; slot < channels.Length; slot++)
        {
            var otherSlot = otherChannels.IndexOf(channels[slot]);
            if (otherSlot < 0)
                continue;

            var otherStart = Padding + (otherSlot * other.stride) + start + offset - Interpolation.TapsBefore;
            Interpolation.AddShifted(other.values.AsSpan(otherStart), phase, scale, this[slot][start..end]);
        }
    }

    /// <summary>Works out the features of every slot, around a trough at this place in the rows.</summary>
    public void Project(WaveformBasis basis, double trough, Span<float> features)
    {
        var slots = Channels.Length;
        for (var slot = 0; slot < slots; slot++)
            basis.Project(this[slot], trough).CopyTo(features[(slot * WaveformBasis.Features)..]);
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
}

/// <summary>The deepest place on one electrode of a waveform.</summary>
/// <param name="Place">In samples from the row's start.</param>
/// <param name="Uv">The voltage of the nearest sample.</param>
internal readonly record struct Trough(double Place, float Uv);
