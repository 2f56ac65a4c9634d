namespace Rig.Models.Flicker;

/// <summary>The four models of Shahidi et al. 2025, which differ in how suppression acts on excitation.</summary>
public enum FlickerKind
{
    /// <summary>Linear–nonlinear: one excitatory branch, and no suppression.</summary>
    Ln,

    /// <summary>The output of a second branch, whose nonlinearity rises, is subtracted from the excitation.</summary>
    Subtractive,

    /// <summary>The excitation is multiplied by a second branch, whose nonlinearity is a bump of height 1.</summary>
    Divisive,

    /// <summary>The cell's own earlier spikes are filtered and added to the excitation.</summary>
    Feedback,
}
