namespace Rig.Stimuli.Rendering;

/// <summary>How a LightCrafter in pattern mode reads several grey frames, its patterns, from one video frame.</summary>
/// <remarks>
/// The projector reads each pixel as a 24-bit word, with green in the lowest byte, then red, then blue. The lowest bits
/// of the word are the level of the first pattern, the next bits that of the second, and so on. Light is proportional
/// to the level. Pixels are packed as by <see cref="DriveLookup.Pack"/>.
/// </remarks>
/// <param name="BitDepth">The number of bits in each pattern's level.</param>
/// <param name="Patterns">The number of patterns in each refresh.</param>
public sealed record PatternPacking(int BitDepth, int Patterns)
{
    private const int SecondByteShift = 8;
    private const int ThirdByteShift = 16;

    /// <summary>The level of full light, such as 15 for patterns of 4 bits.</summary>
    public int TopLevel => (1 << BitDepth) - 1;

    /// <summary>The number by which a level is multiplied to put it in some consecutive patterns of the word.</summary>
    /// <param name="firstPattern">The first of the patterns, counted from 0.</param>
    /// <param name="count">The number of patterns that get the level.</param>
    public int Weight(int firstPattern, int count)
    {
        var fullLightInEach = (1 << (count * BitDepth)) - 1;
        var levelOneInEach = fullLightInEach / TopLevel;
        return levelOneInEach << (firstPattern * BitDepth);
    }

    /// <summary>The pixel that shows the same light in every pattern of a refresh.</summary>
    /// <param name="light">The share of full light. It is rounded to the nearest level.</param>
    public uint Steady(float light) => PixelOf(Level(light) * Weight(firstPattern: 0, Patterns));

    /// <summary>The share of full light that a pixel gives during one pattern.</summary>
    /// <param name="pixel">The packed drive levels.</param>
    /// <param name="pattern">The pattern within the refresh, counted from 0.</param>
    public float Light(uint pixel, int pattern)
    {
        var red = (byte)pixel;
        var green = (byte)(pixel >> SecondByteShift);
        var blue = (byte)(pixel >> ThirdByteShift);
        var word = green | (red << SecondByteShift) | (blue << ThirdByteShift);

        var level = (word >> (pattern * BitDepth)) & TopLevel;
        return (float)level / TopLevel;
    }

    /// <summary>The pixel that the projector reads as this word.</summary>
    internal static uint PixelOf(int word) =>
        DriveLookup.Pack(red: (byte)(word >> SecondByteShift), green: (byte)word, blue: (byte)(word >> ThirdByteShift));

    /// <summary>The level nearest to a share of full light.</summary>
    internal int Level(float light) => (int)((Math.Clamp(light, 0, 1) * TopLevel) + 0.5f);
}
