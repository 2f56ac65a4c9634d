namespace Rig.Stimuli;

/// <summary>The indices of a display's colour channels, in layers and in gamma tables.</summary>
internal static class ColourChannels
{
    /// <summary>The index of red.</summary>
    public const int Red = 0;

    /// <summary>The index of green, which stands for all three wherever only one is used.</summary>
    public const int Green = 1;

    /// <summary>The index of blue.</summary>
    public const int Blue = 2;

    /// <summary>The number of channels.</summary>
    public const int Count = 3;
}
