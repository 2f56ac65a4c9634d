namespace Rig.Core.Devices;

/// <summary>A reusable buffer for consecutive samples of every channel.</summary>
/// <remarks>
/// Channels are interleaved: channel c of sample <c>FirstSample + i</c> is <c>Buffer[(i * Channels) + c]</c>. Multiply
/// that by the channel's <see cref="Channel.UnitsPerStep"/> to get a physical value. A block is filled again and again,
/// so whoever is handed one must copy any samples that they want to keep.
/// </remarks>
public sealed class SampleBlock
{
    /// <summary>Allocates an empty block. Do this before real-time work starts.</summary>
    /// <param name="channels">The number of channels.</param>
    /// <param name="capacity">The most samples of each channel that the block can hold.</param>
    public SampleBlock(int channels, int capacity)
    {
        Channels = channels;
        Capacity = capacity;
        Buffer = GC.AllocateUninitializedArray<short>(channels * capacity, pinned: true);

        // Writing to every page now spares a real-time thread the page faults of first use.
        Buffer.AsSpan().Clear();
    }

    /// <summary>The number of channels, and so of values in <see cref="Buffer"/> for each sample.</summary>
    public int Channels { get; }

    /// <summary>The most samples of each channel that the block can hold.</summary>
    public int Capacity { get; }

    /// <summary>
    /// The whole storage, of which only <see cref="Samples"/> is valid. It never moves in memory, so a native driver
    /// may write straight into it.
    /// </summary>
    public short[] Buffer { get; }

    /// <summary>
    /// The device's index of the first sample. It equals the previous block's <see cref="EndSample"/>, or is larger if
    /// samples were lost in between.
    /// </summary>
    public long FirstSample { get; set; }

    /// <summary>How many samples of each channel the block now holds, from 0 to <see cref="Capacity"/>.</summary>
    public int Count { get; set; }

    /// <summary>The device's index of the sample just after the block's last.</summary>
    public long EndSample => FirstSample + Count;

    /// <summary>The valid part of <see cref="Buffer"/>. Set <see cref="Count"/> before writing through it.</summary>
    public Span<short> Samples => Buffer.AsSpan(0, Count * Channels);
}
