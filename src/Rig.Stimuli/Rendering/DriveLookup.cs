using Rig.Stimuli.Calibration;

namespace Rig.Stimuli.Rendering;

/// <summary>The inverse of a gamma table at evenly spaced light levels, which both renderers interpolate.</summary>
public sealed class DriveLookup
{
    public const int Steps = 4095;

    public DriveLookup(GammaTable gamma)
    {
        IsShared = gamma.Light.Count == 1;
        Entries = new float[3 * (Steps + 1) * 2];
        for (var channel = 0; channel < 3; channel++)
        {
            for (var step = 0; step <= Steps; step++)
            {
                var drive = gamma.DriveFor((double)step / Steps, channel);
                Entries[Index(channel, step)] = (float)drive;
                Entries[Index(channel, step) + 1] = (float)(gamma.DriveFor((step + 1.0) / Steps, channel) - drive);
            }
        }
    }

    /// <summary>All three channels have the same curve.</summary>
    public bool IsShared { get; }

    /// <summary>By channel and step: the drive level, and its rise to the next step.</summary>
    public float[] Entries { get; }

    internal byte Drive(double light, int channel)
    {
        var position = Math.Clamp(light, 0, 1) * Steps;
        var index = Index(channel, (int)position);
        return (byte)(Entries[index] + (Entries[index + 1] * (position - (int)position)) + 0.5);
    }

    /// <summary>A grey of this light, packed as red, green, blue and alpha bytes.</summary>
    public uint Pixel(double light) => Pack(Drive(light, 0), Drive(light, 1), Drive(light, 2));

    public static uint Pack(byte red, byte green, byte blue) =>
        red | ((uint)green << 8) | ((uint)blue << 16) | 0xFF000000;

    private static int Index(int channel, int step) => 2 * ((channel * (Steps + 1)) + step);
}
