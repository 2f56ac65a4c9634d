namespace Rig.Stimuli.EyeMovements;

/// <summary>A stretch of an <see cref="EyeTrace"/> between saccades, in which the eye only drifts.</summary>
/// <param name="Start">The index of its first sample, counted from 0.</param>
/// <param name="End">The index of the first sample after it.</param>
public readonly record struct Fixation(int Start, int End)
{
    /// <summary>The number of samples in the fixation.</summary>
    public int Length => End - Start;
}
