namespace Rig.Stimuli.Rendering;

/// <summary>
/// How a LightCrafter reads a pixel: as the word green | red ≪ 8 | blue ≪ 16, whose lowest bits are the first pattern.
/// Pixels are packed as by <see cref="DriveLookup.Pack"/>.
/// </summary>
public sealed record PatternPacking(int BitDepth, int Patterns)
{
    /// <summary>The level of full light.</summary>
    public int TopLevel => (1 << BitDepth) - 1;

    /// <summary>The level nearest to a share of full light.</summary>
    internal int Level(float light) => (int)((Math.Clamp(light, 0, 1) * TopLevel) + 0.5f);

    /// <summary>What a level is multiplied by to put it in these patterns of the word.</summary>
    public int Weight(int firstPattern, int count) =>
        (((1 << (count * BitDepth)) - 1) / TopLevel) << (firstPattern * BitDepth);

    /// <summary>The pixel that shows the same light in every pattern.</summary>
    public uint Steady(float light) => Pixel(Level(light) * Weight(0, Patterns));

    /// <summary>The share of full light that a pixel gives during one pattern.</summary>
    public float Light(uint pixel, int pattern)
    {
        var word = (byte)(pixel >> 8) | ((byte)pixel << 8) | ((byte)(pixel >> 16) << 16);
        return (float)((word >> (pattern * BitDepth)) & TopLevel) / TopLevel;
    }

    internal static uint Pixel(int word) =>
        DriveLookup.Pack(red: (byte)(word >> 8), green: (byte)word, blue: (byte)(word >> 16));
}
