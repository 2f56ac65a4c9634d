namespace Rig.Experiments.Protocols;

/// <summary>Checkerboard noise whose grid is moved at random on each update.</summary>
/// <remarks>
/// Large checks drive the cells well, while the fields are resolved to the size of one shift. Only the defaults differ
/// from those of <see cref="CheckerboardNoise"/>.
/// </remarks>
[Protocol(
    "shifted-noise",
    "Large checks that jump about on a finer grid: strong responses, fine fields (Pamplona et al. 2022)."
)]
public sealed record ShiftedNoise : CheckerboardNoise
{
    /// <summary>Starts with checks of 120 µm, shifted in steps of 30 µm.</summary>
    public ShiftedNoise()
    {
        CheckUm = 120;
        Shifts = 4;
    }
}
