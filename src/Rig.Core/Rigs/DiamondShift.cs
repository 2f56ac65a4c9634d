namespace Rig.Core.Rigs;

/// <summary>
/// Which rows lie half a column to the right, on a projector whose mirrors are diamonds in staggered rows.
/// </summary>
public enum DiamondShift
{
    /// <summary>No row is shifted: the display has ordinary square pixels.</summary>
    None,

    /// <summary>Rows 0, 2, 4 and so on are shifted. Row 0 is the top row.</summary>
    Even,

    /// <summary>Rows 1, 3, 5 and so on are shifted. Row 0 is the top row.</summary>
    Odd,
}
