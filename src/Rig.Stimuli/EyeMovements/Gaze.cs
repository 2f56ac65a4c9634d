namespace Rig.Stimuli.EyeMovements;

/// <summary>Where the eye points on an image, measured from the image's middle.</summary>
/// <param name="RightPx">The distance to the right of the middle, in image pixels.</param>
/// <param name="DownPx">The distance below the middle, in image pixels. On the retina, y points the other way.</param>
public readonly record struct Gaze(double RightPx, double DownPx)
{
    /// <summary>The straight distance to another gaze, in image pixels.</summary>
    internal double DistancePxTo(Gaze other) => double.Hypot(other.RightPx - RightPx, other.DownPx - DownPx);

    /// <summary>The gaze that lies a share of the way from this one to another.</summary>
    internal Gaze Towards(Gaze other, double share) =>
        new(double.Lerp(RightPx, other.RightPx, share), double.Lerp(DownPx, other.DownPx, share));
}
