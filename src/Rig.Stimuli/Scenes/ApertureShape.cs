namespace Rig.Stimuli.Scenes;

/// <summary>The outer edge of an <see cref="Aperture"/>.</summary>
public enum ApertureShape
{
    /// <summary>There is no edge, and the width and height are ignored.</summary>
    Everywhere = 0,

    /// <summary>A circle or an ellipse. The width and height are the full lengths of its axes.</summary>
    Ellipse = 1,

    /// <summary>A rectangle whose sides lie along the layer's axes.</summary>
    Rectangle = 2,

    /// <summary>A soft edge that fades as a Gaussian. The width and height are those of the 2σ contour.</summary>
    Gaussian = 3,
}
