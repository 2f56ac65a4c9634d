namespace Rig.Experiments.Protocols;

/// <summary>The part of a receptive field that is stimulated.</summary>
public enum Region
{
    /// <summary>The disc on the centre alone. The surround stays at the background.</summary>
    Centre,

    /// <summary>The ring on the surround alone. The centre stays at the background.</summary>
    Surround,

    /// <summary>The disc and the ring at the same time.</summary>
    Both,
}
