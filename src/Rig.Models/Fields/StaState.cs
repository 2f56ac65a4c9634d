namespace Rig.Models.Fields;

/// <summary>How much of the checkerboard is being averaged for a unit.</summary>
internal enum StaState
{
    /// <summary>None: the unit has not fired yet, or the memory budget has no room for it.</summary>
    Waiting,
    WholeFrame,
    Windowed,
}
