namespace Rig.Experiments.Protocols;

[Protocol(
    "shifted-noise",
    "Large checks that jump about on a finer grid: strong responses, fine fields (Pamplona et al. 2022)."
)]
public sealed record ShiftedNoise : CheckerboardNoise
{
    public ShiftedNoise() => (CheckUm, Shifts) = (120, 4);
}
