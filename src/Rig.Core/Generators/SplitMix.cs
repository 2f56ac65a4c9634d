using System.Runtime.CompilerServices;

namespace Rig.Core.Generators;

/// <summary>The SplitMix64 random generator, written as a function of the draw's position.</summary>
/// <remarks>
/// The generator adds a constant to a counter for each draw and scrambles the sum. Any draw can therefore be had at
/// once, without making those before it. The constants and shifts are those of the reference implementation.
/// </remarks>
public static class SplitMix
{
    // 2⁶⁴ divided by the golden ratio.
    private const ulong Increment = 0x9E3779B97F4A7C15;
    private const ulong FirstMultiplier = 0xBF58476D1CE4E5B9;
    private const ulong SecondMultiplier = 0x94D049BB133111EB;
    private const int FirstShift = 30;
    private const int SecondShift = 27;
    private const int LastShift = 31;

    /// <summary>One draw of 64 random bits.</summary>
    /// <param name="state">The state from which the sequence starts, which acts as its seed.</param>
    /// <param name="index">The draw's position in the sequence, counted from 0.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong At(ulong state, ulong index)
    {
        var bits = state + ((index + 1) * Increment);
        bits = (bits ^ (bits >> FirstShift)) * FirstMultiplier;
        bits = (bits ^ (bits >> SecondShift)) * SecondMultiplier;
        return bits ^ (bits >> LastShift);
    }
}
