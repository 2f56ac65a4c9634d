namespace Rig.Core;

/// <summary>
/// The light that the marker shows on each frame. The marker is the small rectangle of the display that the photodiode
/// watches, and its light tells Rig which frame appeared when.
/// </summary>
/// <remarks>
/// <para>
/// Both codes start bright and repeat after about 1,000 frames. They are built from an m-sequence, a pseudorandom
/// series of bits in which no stretch of ten comes twice.
/// </para>
/// <para>
/// In <see cref="MarkerCode.Levels"/> any three consecutive frames differ. A held frame is therefore the only refresh
/// with no edge, and a skipped frame leaves an edge of the wrong size. That rule leaves two of the four levels for each
/// frame, and the m-sequence chooses between them, so about a dozen frames identify their place in the code.
/// </para>
/// <para>
/// In <see cref="MarkerCode.Binary"/> the m-sequence chooses whether each dark or bright run lasts one frame or two.
/// </para>
/// </remarks>
public static class FrameMarker
{
    private const int MinPeriodFrames = 1000;

    // The darkest step is the widest, since an uncalibrated display squeezes it most.
    private static readonly float[] FourLevelLights = [0, 0.4f, 0.7f, 1];
    private static readonly float[] BinaryLights = [0, 1];
    private static readonly byte[] FourLevelSymbols = BuildFourLevelCode();
    private static readonly byte[] BinarySymbols = BuildBinaryCode();

    /// <summary>The marker's linear light on one frame, from 0 (dark) to 1 (full light).</summary>
    /// <param name="sequence">The frame's number from 0, counting every frame that the stage has shown.</param>
    /// <param name="code">The code that the rig file chose.</param>
    public static float Level(long sequence, MarkerCode code = MarkerCode.Levels)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(sequence);

        var symbols = Symbols(code);
        var symbol = symbols[(int)(sequence % symbols.Length)];
        return Lights(code)[symbol];
    }

    /// <summary>The code's light levels as shares of full light, darkest first.</summary>
    public static ReadOnlySpan<float> Lights(MarkerCode code) =>
        code == MarkerCode.Binary ? BinaryLights : FourLevelLights;

    /// <summary>One period of the code: for each frame, an index into <see cref="Lights"/>.</summary>
    public static ReadOnlySpan<byte> Symbols(MarkerCode code) =>
        code == MarkerCode.Binary ? BinarySymbols : FourLevelSymbols;

    private static byte[] BuildFourLevelCode()
    {
        const byte Darkest = 0;
        const byte SecondBrightest = 2;
        const byte Brightest = 3;
        const int SumOfAllSymbols = 0 + 1 + 2 + 3;

        // Each choice looks three frames back, so one symbol goes before the opening pair and is dropped at the end.
        List<byte> symbols = [SecondBrightest, Brightest, Darkest];
        var minCount = symbols.Count + MinPeriodFrames;
        var bits = new MSequence();

        // Stop where the opening pair comes round again, so that the rule also holds from one period into the next.
        while (symbols.Count < minCount || !EndsWithOpeningPair())
        {
            var threeFramesAgo = symbols[^3];
            var notInLastThree = (byte)(SumOfAllSymbols - symbols[^1] - symbols[^2] - symbols[^3]);
            var bit = bits.Next();
            symbols.Add(bit ? notInLastThree : threeFramesAgo);
        }

        // The closing pair belongs to the next period.
        return [.. symbols[1..^2]];

        bool EndsWithOpeningPair() => symbols[^2] == Brightest && symbols[^1] == Darkest;
    }

    private static byte[] BuildBinaryCode()
    {
        const byte Dark = 0;
        const byte Bright = 1;

        List<byte> symbols = [Bright, Dark];
        var bits = new MSequence();

        // End on a dark run, so that the next period starts with an edge.
        while (symbols.Count < MinPeriodFrames || symbols[^1] != Dark)
        {
            var symbol = symbols[^1] == Dark ? Bright : Dark;
            var lastsTwoFrames = bits.Next();
            symbols.Add(symbol);
            if (lastsTwoFrames)
                symbols.Add(symbol);
        }
        return [.. symbols];
    }

    /// <summary>The bits of a ten-stage shift register with the feedback polynomial x¹⁰ + x⁷ + 1.</summary>
    private sealed class MSequence
    {
        private const int Stages = 10;
        private const int FeedbackStage = 7;
        private const int AllStages = (1 << Stages) - 1;

        // Any state but zero gives an m-sequence. This one is part of the code, which the decoder must share.
        private const int FirstState = 0x2A5;

        private int register = FirstState;

        public bool Next()
        {
            var bit = Stage(Stages) ^ Stage(FeedbackStage);
            register = ((register << 1) | bit) & AllStages;
            return bit == 1;
        }

        private int Stage(int number) => (register >> (number - 1)) & 1;
    }
}
