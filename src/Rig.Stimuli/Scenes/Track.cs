using MessagePack;

namespace Rig.Stimuli.Scenes;

/// <summary>A parameter's value on every frame of a layer, which is how a scene stores a signal.</summary>
/// <param name="Values">The values in turn. There is at least one, and the last holds to the layer's end.</param>
/// <param name="Hold">The number of frames for which each value lasts.</param>
/// <param name="LiveSlot">The slot of <see cref="LiveValues"/> that is added on each frame; −1 for none.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record Track(float[] Values, int Hold = 1, int LiveSlot = -1)
{
    /// <summary>The stored value on a frame, without any live value.</summary>
    /// <param name="frame">The frame, counted from 0 at the layer's first frame.</param>
    public float At(int frame) => Values[Math.Min(frame / Hold, Values.Length - 1)];

    /// <summary>The value that is shown on a frame: the stored one, plus the live one if there is a slot.</summary>
    /// <param name="frame">The frame, counted from 0 at the layer's first frame.</param>
    /// <param name="live">The live values on that frame.</param>
    public float At(int frame, in LiveValues live) => IsLive() ? At(frame) + live[LiveSlot] : At(frame);

    /// <summary>A track that has the same value on every frame.</summary>
    internal static Track Constant(double value) => new([(float)value]);

    /// <summary>Whether a live value is added to the stored ones.</summary>
    internal bool IsLive() => LiveSlot >= 0;
}
