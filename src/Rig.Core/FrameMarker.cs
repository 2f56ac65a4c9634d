namespace Rig.Core;

/// <summary>How the photodiode marker numbers frames.</summary>
public enum MarkerCode
{
    /// <summary>Four light levels. Every frame has an edge, and a held or skipped frame is located exactly.</summary>
    Levels,

    /// <summary>Dark and bright only, as on a TTL line. A fault is located to within a few frames.</summary>
    Binary,
}

/// <summary>
/// The light that the photodiode marker shows on each frame. Both codes start bright and repeat after about 1,000 frames.
/// <para>
/// In <see cref="MarkerCode.Levels"/> any three consecutive frames differ, so a held frame is the only refresh with no edge,
/// and a skipped frame leaves an edge of the wrong size. That leaves two levels for each frame to choose from. An m-sequence
/// chooses, so about a dozen frames identify their place. In <see cref="MarkerCode.Binary"/> the m-sequence chooses whether
/// each run of dark or bright lasts one frame or two.
/// </para>
/// </summary>
public static class FrameMarker
{
    private const int ShortestPeriod = 1000;

    // The darkest step is the widest, since an uncalibrated display squeezes it most.
    private static readonly float[] FourLights = [0, 0.4f, 0.7f, 1];
    private static readonly float[] TwoLights = [0, 1];
    private static readonly byte[] FourSymbols = BuildLevels();
    private static readonly byte[] TwoSymbols = BuildBinary();

    /// <summary>Linear light, 0 to 1, of the frame numbered <paramref name="sequence"/> from 0.</summary>
    public static float Level(long sequence, MarkerCode code = MarkerCode.Levels)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(sequence);
        var symbols = Symbols(code);
        return Lights(code)[symbols[(int)(sequence % symbols.Length)]];
    }

    /// <summary>Whether the frame is bright in the binary code.</summary>
    internal static bool Bit(long sequence) => Level(sequence, MarkerCode.Binary) > 0;

    /// <summary>The code's light levels, darkest first.</summary>
    public static ReadOnlySpan<float> Lights(MarkerCode code) => code == MarkerCode.Binary ? TwoLights : FourLights;

    /// <summary>One period of the code, as indices into <see cref="Lights"/>.</summary>
    public static ReadOnlySpan<byte> Symbols(MarkerCode code) => code == MarkerCode.Binary ? TwoSymbols : FourSymbols;

    private static byte[] BuildLevels()
    {
        List<byte> symbols = [2, 3, 0];
        var register = 0x2A5;

        // Stop where the opening pair comes round again, so that the rule also holds from one period into the next.
        while (symbols.Count < ShortestPeriod + 3 || symbols[^2] != 3 || symbols[^1] != 0)
        {
            var unused = 6 - symbols[^1] - symbols[^2] - symbols[^3];
            symbols.Add(NextBit(ref register) ? (byte)unused : symbols[^3]);
        }
        return [.. symbols[1..^2]];
    }

    private static byte[] BuildBinary()
    {
        List<byte> symbols = [1, 0];
        var register = 0x2A5;
        while (symbols.Count < ShortestPeriod || symbols[^1] != 0)
            symbols.AddRange(Enumerable.Repeat((byte)(1 - symbols[^1]), NextBit(ref register) ? 2 : 1));
        return [.. symbols];
    }

    /// <summary>The m-sequence of x¹⁰ + x⁷ + 1.</summary>
    private static bool NextBit(ref int register)
    {
        var bit = ((register >> 9) ^ (register >> 6)) & 1;
        register = ((register << 1) | bit) & 0x3FF;
        return bit == 1;
    }
}
