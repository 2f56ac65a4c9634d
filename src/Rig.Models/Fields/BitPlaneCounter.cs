using System.Runtime.CompilerServices;
using TileBits = System.Runtime.Intrinsics.Vector256<ushort>;

namespace Rig.Models.Fields;

/// <summary>Counts how often each of the 256 bits of a tile is set, over many frames.</summary>
/// <remarks>
/// The 256 counts are kept as bit planes: plane p is a vector that holds bit p of every count. Adding a frame is binary
/// addition done with logical operations, on all the counts at once. A batch of frames is first counted in eight planes
/// that stay in the processor's registers, and only its total is added to the planes in memory. Within a batch, frames
/// are added eight at a time by a tree of carry-save adders (the Harley–Seal method), so that few carries reach the
/// higher planes. A frame then costs about six operations.
/// </remarks>
internal static class BitPlaneCounter
{
    /// <summary>The number of bits in a count.</summary>
    public const int Planes = 24;

    /// <summary>The largest count, which a cell that fires 100 spikes/s reaches after 46 hours.</summary>
    public const int MaxCount = (1 << Planes) - 1;

    /// <summary>The most frames in one batch: the largest multiple of eight that eight planes can count.</summary>
    public const int MaxBatch = 248;

    private const int BatchPlanes = 8;
    private const int FramesPerStep = 8;

    /// <summary>Adds one frame to the counts for each spike in a batch.</summary>
    /// <param name="firstFrame">
    /// The frame to add for a spike in <paramref name="firstSlot"/>. Those for later slots follow it in memory.
    /// </param>
    /// <param name="firstSlot">The earliest slot that a spike can have.</param>
    /// <param name="slots">
    /// The slot of each of at most <see cref="MaxBatch"/> spikes. The caller must check that they are in range.
    /// </param>
    /// <param name="planes">The counts so far, with the least significant plane first.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddBatch(ref TileBits firstFrame, int firstSlot, ReadOnlySpan<int> slots, Span<TileBits> planes)
    {
        // These are separate variables, and not an array, so that they stay in registers.
        var plane0 = TileBits.Zero;
        var plane1 = TileBits.Zero;
        var plane2 = TileBits.Zero;
        var plane3 = TileBits.Zero;
        var plane4 = TileBits.Zero;
        var plane5 = TileBits.Zero;
        var plane6 = TileBits.Zero;
        var plane7 = TileBits.Zero;

        // Two frames carry into the twos, two sets of twos into the fours, and two sets of fours into the eights.
        while (slots.Length >= FramesPerStep)
        {
            var twosA = AddTwoFrames(ref plane0, ref firstFrame, slots[0] - firstSlot, slots[1] - firstSlot);
            var twosB = AddTwoFrames(ref plane0, ref firstFrame, slots[2] - firstSlot, slots[3] - firstSlot);
            var foursA = AddTwo(ref plane1, twosA, twosB);

            var twosC = AddTwoFrames(ref plane0, ref firstFrame, slots[4] - firstSlot, slots[5] - firstSlot);
            var twosD = AddTwoFrames(ref plane0, ref firstFrame, slots[6] - firstSlot, slots[7] - firstSlot);
            var foursB = AddTwo(ref plane1, twosC, twosD);

            var eights = AddTwo(ref plane2, foursA, foursB);
            AddEights(eights, ref plane3, ref plane4, ref plane5, ref plane6, ref plane7);
            slots = slots[FramesPerStep..];
        }

        // Fewer than eight frames are left, so no count can carry into the eights twice.
        var lastEights = TileBits.Zero;
        foreach (var slot in slots)
        {
            var twos = AddOne(ref plane0, Unsafe.Add(ref firstFrame, slot - firstSlot));
            var fours = AddOne(ref plane1, twos);
            var eights = AddOne(ref plane2, fours);
            lastEights |= eights;
        }
        AddEights(lastEights, ref plane3, ref plane4, ref plane5, ref plane6, ref plane7);

        // The batch's counts are added to the running counts, from the least significant plane upwards.
        var carry = AddOne(ref planes[0], plane0);
        carry = AddTwo(ref planes[1], plane1, carry);
        carry = AddTwo(ref planes[2], plane2, carry);
        carry = AddTwo(ref planes[3], plane3, carry);
        carry = AddTwo(ref planes[4], plane4, carry);
        carry = AddTwo(ref planes[5], plane5, carry);
        carry = AddTwo(ref planes[6], plane6, carry);
        carry = AddTwo(ref planes[7], plane7, carry);
        for (var plane = BatchPlanes; carry != TileBits.Zero; plane++)
            carry = AddOne(ref planes[plane], carry);
    }

    /// <summary>Adds 8 to the counts whose bits are set. A batch is too short to carry out of the last plane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddEights(
        TileBits eights,
        ref TileBits plane3,
        ref TileBits plane4,
        ref TileBits plane5,
        ref TileBits plane6,
        ref TileBits plane7
    )
    {
        var carry = AddOne(ref plane3, eights);
        carry = AddOne(ref plane4, carry);
        carry = AddOne(ref plane5, carry);
        carry = AddOne(ref plane6, carry);
        plane7 |= carry;
    }

    /// <summary>Adds the frames at two offsets from the first frame to a plane, and returns the carries.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TileBits AddTwoFrames(ref TileBits plane, ref TileBits firstFrame, int offsetA, int offsetB) =>
        AddTwo(ref plane, Unsafe.Add(ref firstFrame, offsetA), Unsafe.Add(ref firstFrame, offsetB));

    /// <summary>Adds two bits to each bit of a plane, and returns the carries (a full adder).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TileBits AddTwo(ref TileBits plane, TileBits first, TileBits second)
    {
        var exactlyOne = first ^ second;
        var carry = (first & second) | (exactlyOne & plane);
        plane ^= exactlyOne;
        return carry;
    }

    /// <summary>Adds one bit to each bit of a plane, and returns the carries (a half adder).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TileBits AddOne(ref TileBits plane, TileBits bits)
    {
        var carry = plane & bits;
        plane ^= bits;
        return carry;
    }
}
