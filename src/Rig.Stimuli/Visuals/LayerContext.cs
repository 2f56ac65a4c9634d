using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Visuals;

/// <summary>What a visual is shown within: its stimulus, or the composed visual of which it is a part.</summary>
/// <param name="OnsetFrame">The frame of the scene from which the visual's start and end times count.</param>
/// <param name="Frames">For how many frames from then on the visual may be shown.</param>
/// <param name="Whole">For a part, the settings of the composed visual; otherwise null.</param>
/// <param name="Depth">How many composed visuals enclose this one.</param>
internal sealed record LayerContext(int OnsetFrame, int Frames, Layer? Whole = null, int Depth = 0)
{
    /// <summary>Deeper nesting is taken to be endless, which would overflow the stack and end the process.</summary>
    public const int MaxDepth = 32;

    /// <summary>The context of the parts of a composed visual that has these settings.</summary>
    public LayerContext ForPartsOf(Layer whole) =>
        new(whole.StartFrame, whole.EndFrame - whole.StartFrame, whole, Depth + 1);
}
