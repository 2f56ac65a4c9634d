namespace Rig.Experiments.Calibration;

/// <summary>The rig has no sensor that can measure light levels, though it may have one that times frames.</summary>
public sealed class SensorException(string problem, string remedy) : Exception($"{problem} {remedy}")
{
    public string Problem { get; } = problem;

    public string Remedy { get; } = remedy;
}
