namespace Rig.Models.Fields;

/// <summary>How much of the checkerboard is being averaged for a unit.</summary>
internal enum StaState
{
    /// <summary>None of it, because the unit has not fired yet or the memory budget has no room for it.</summary>
    Waiting,

    /// <summary>Every check, because the place of the unit's field is not known or memory is not short.</summary>
    WholeFrame,

    /// <summary>Only the checks in a window around the unit's field.</summary>
    Windowed,
}
