namespace Rig.Cli.Commands;

/// <summary>One of a display's colours. Its number is its place in a pixel, counted from 0.</summary>
internal enum ColourChannel
{
    /// <summary>The lowest byte of a packed pixel, and X of a contrast vector.</summary>
    Red,

    /// <summary>The second byte of a packed pixel, and Y of a contrast vector.</summary>
    Green,

    /// <summary>The third byte of a packed pixel, and Z of a contrast vector.</summary>
    Blue,
}
