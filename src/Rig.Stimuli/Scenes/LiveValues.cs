using System.Runtime.CompilerServices;

namespace Rig.Stimuli.Scenes;

/// <summary>
/// The numbers that can be changed during an epoch, indexed by slot. A recording keeps each change with the frame that
/// first used it.
/// </summary>
[InlineArray(Count)]
public struct LiveValues
{
    /// <summary>The number of slots.</summary>
    public const int Count = 8;

    /// <summary>The slot that moves every layer to the right, in µm.</summary>
    public const int OffsetX = 0;

    /// <summary>The slot that moves every layer up, in µm.</summary>
    public const int OffsetY = 1;

    /// <summary>The first of the slots that are free for a script's own signals.</summary>
    public const int FirstFree = 2;

    // An inline array declares its first element alone, and the runtime repeats it.
    private float first;
}
