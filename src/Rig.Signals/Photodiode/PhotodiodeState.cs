namespace Rig.Signals.Photodiode;

/// <summary>Whether a <see cref="PhotodiodeDecoder"/> can tell which frames are on the display.</summary>
public enum PhotodiodeState
{
    /// <summary>The marker has not been found yet.</summary>
    Searching,

    /// <summary>Frames are being identified.</summary>
    Locked,

    /// <summary>The marker was found and then lost; the search goes on.</summary>
    Lost,
}
