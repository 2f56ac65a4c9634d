namespace Rig.Models.Cells;

/// <summary>The formula for the share of a Gaussian of size σ that a centred spot of diameter D covers.</summary>
public enum SummationForm
{
    /// <summary>The Gaussian is integrated over the spot's area: 1 − exp(−D²/8σ²) (Turner 2017, 4.5.4).</summary>
    Radial,

    /// <summary>exp(−(t/2σ)²) is integrated along the spot's diameter: erf(D/4σ) (Turner 2017, 3.5.5).</summary>
    LineIntegral,
}
