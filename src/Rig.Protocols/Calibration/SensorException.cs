namespace Rig.Experiments.Calibration;

/// <summary>The rig has no sensor that can measure light levels, though it may have one that times frames.</summary>
/// <param name="problem">What is wrong, as a sentence.</param>
/// <param name="remedy">What to do about it, as a sentence.</param>
public sealed class SensorException(string problem, string remedy) : Exception($"{problem} {remedy}")
{
    /// <summary>What is wrong.</summary>
    public string Problem { get; } = problem;

    /// <summary>What to do about it.</summary>
    public string Remedy { get; } = remedy;
}
