using MessagePack;

namespace Rig.Stimuli.Scenes;

/// <summary>A parameter's value on every frame. The last value holds to the end.</summary>
/// <param name="Hold">Frames for which each value lasts.</param>
/// <param name="LiveSlot">If not negative, this live value is added on each frame.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record Track(float[] Values, int Hold = 1, int LiveSlot = -1)
{
    internal static Track Constant(double value) => new([(float)value]);

    public float At(int frame) => Values[Math.Min(frame / Hold, Values.Length - 1)];

    public float At(int frame, in LiveValues live) => LiveSlot < 0 ? At(frame) : At(frame) + live[LiveSlot];
}
