namespace Rig.Stimuli.Calibration;

/// <summary>An animal whose usual photoreceptors Rig knows.</summary>
public enum Species
{
    /// <summary>Has rods and L, M and S cones.</summary>
    Primate,

    /// <summary>Has rods, M cones and ultraviolet-sensitive S cones.</summary>
    Mouse,

    /// <summary>Has rods and L and S cones, with pigments based on <see cref="Chromophore.A2"/>.</summary>
    Salamander,
}
