using System.Runtime.CompilerServices;
using Rig.Stimuli.Calibration;

namespace Rig.Stimuli.Rendering;

/// <summary>A table that turns linear light into drive levels, which is the last step of drawing a frame.</summary>
/// <remarks>
/// It holds the inverse of a <see cref="GammaTable"/> at evenly spaced light levels. The OpenGL renderer and the
/// reference renderer interpolate the same table, so they apply the same correction.
/// </remarks>
public sealed class DriveLookup
{
    /// <summary>The number of steps from dark to full light. Each channel has one more light level than this.</summary>
    public const int Steps = 4095;

    private const int LevelsPerChannel = Steps + 1;
    private const int EntriesPerLevel = 2;
    private const int GreenShift = 8;
    private const int BlueShift = 16;
    private const uint OpaqueAlpha = 0xFF000000;

    /// <summary>Tabulates the inverse of a display's response.</summary>
    /// <param name="gamma">The light that the display gives at each drive level.</param>
    public DriveLookup(GammaTable gamma)
    {
        IsShared = gamma.Light.Count == 1;
        Entries = new float[ColourChannels.Count * LevelsPerChannel * EntriesPerLevel];
        for (var channel = 0; channel < ColourChannels.Count; channel++)
        {
            for (var step = 0; step <= Steps; step++)
            {
                var drive = gamma.DriveFor((double)step / Steps, channel);
                var nextDrive = gamma.DriveFor((step + 1.0) / Steps, channel);
                var index = IndexOf(channel, step);
                Entries[index] = (float)drive;
                Entries[index + 1] = (float)(nextDrive - drive);
            }
        }
    }

    /// <summary>Whether one curve serves all three channels.</summary>
    public bool IsShared { get; }

    /// <summary>
    /// The table, for red, green and blue in turn. Each light level has two entries: its drive level from 0 to 255, not
    /// yet rounded, and the rise from there to the next light level's drive.
    /// </summary>
    public float[] Entries { get; }

    /// <summary>Packs drive levels into an opaque pixel: red in the lowest byte, then green, blue and alpha.</summary>
    /// <param name="red">The drive level of the red channel.</param>
    /// <param name="green">The drive level of the green channel.</param>
    /// <param name="blue">The drive level of the blue channel.</param>
    public static uint Pack(byte red, byte green, byte blue) =>
        red | ((uint)green << GreenShift) | ((uint)blue << BlueShift) | OpaqueAlpha;

    /// <summary>The pixel, packed as by <see cref="Pack"/>, that gives the same light on every channel.</summary>
    /// <param name="light">The share of full light. It is clipped to the range from 0 to 1.</param>
    public uint Pixel(double light) => ColourPixel(light, light, light);

    /// <summary>The packed pixel that gives these shares of full light on the three channels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal uint ColourPixel(double red, double green, double blue) =>
        Pack(Drive(red, ColourChannels.Red), Drive(green, ColourChannels.Green), Drive(blue, ColourChannels.Blue));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int IndexOf(int channel, int step) => EntriesPerLevel * ((channel * LevelsPerChannel) + step);

    private byte Drive(double light, int channel)
    {
        var position = Math.Clamp(light, 0, 1) * Steps;
        var step = (int)position;
        var index = IndexOf(channel, step);
        var drive = Entries[index] + (Entries[index + 1] * (position - step));

        // Adding a half before the cast rounds to the nearest level.
        return (byte)(drive + 0.5);
    }
}
