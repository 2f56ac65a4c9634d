namespace Rig.Stimuli.EyeMovements;

/// <summary>The middle of an image, in the pixels from its top left corner in which files give eye positions.</summary>
internal readonly record struct ImageMiddle(double XPx, double YPx)
{
    /// <summary>The middle of a whole van Hateren image, which has 1536 × 1024 pixels.</summary>
    public static ImageMiddle OfVanHateren => new(XPx: 768, YPx: 512);

    /// <summary>The middle of the central 1024 × 768 pixels of such an image, which DOVES observers saw.</summary>
    public static ImageMiddle OfDovesCrop => new(XPx: 512, YPx: 384);

    /// <summary>Turns a position from a file, with y downwards, into a gaze.</summary>
    public Gaze GazeAt(double xPx, double yPx) => new(RightPx: xPx - XPx, DownPx: yPx - YPx);
}
