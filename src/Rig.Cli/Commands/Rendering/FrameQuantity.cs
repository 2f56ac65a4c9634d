namespace Rig.Cli.Commands;

/// <summary>What the pixels of a rendered frame hold.</summary>
internal enum FrameQuantity
{
    /// <summary>Weber contrast on the background, before gamma and rounding: −1 is black.</summary>
    Contrast,

    /// <summary>The level from 0 to 255 that is sent to the display, after gamma.</summary>
    Drive,
}
