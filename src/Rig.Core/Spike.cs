namespace Rig.Core;

/// <summary>One detected spike.</summary>
/// <param name="Sample">The time of its trough, as a sample index of the acquisition device.</param>
/// <param name="Channel">The electrode on which it is largest, counted from 0.</param>
/// <param name="AmplitudeUv">
/// The filtered voltage at the trough, in µV. It is negative for an ordinary extracellular spike.
/// </param>
/// <param name="Unit">The unit (the presumed cell) that it is assigned to, or <see cref="Unassigned"/>.</param>
public readonly record struct Spike(long Sample, int Channel, float AmplitudeUv, int Unit = Spike.Unassigned)
{
    /// <summary>The <see cref="Unit"/> of a spike that has not been assigned to any.</summary>
    public const int Unassigned = -1;
}
