namespace Rig.Models.Cells;

/// <summary>How responses scatter from trial to trial, which sets their weights in a fit.</summary>
public enum ResponseNoise
{
    /// <summary>The responses are spike counts, whose variance grows in proportion to their mean.</summary>
    Counts,

    /// <summary>The responses are charges or currents from a baseline, and all have the same variance.</summary>
    Currents,
}
