using Rig.Core.Generators;

namespace Rig.Simulation.Physiology;

/// <summary>A smooth, bounded drift that starts at 0 and does not repeat.</summary>
/// <remarks>It is the sum of two sinusoids of random period and phase, less their value at the start.</remarks>
/// <param name="periodSeconds">The typical period of the faster sinusoid. The other is three times slower.</param>
/// <param name="random">Draws the periods and phases.</param>
internal sealed class SlowWander(double periodSeconds, SeededRandom random)
{
    private readonly double fastSeconds = periodSeconds * random.Uniform(low: 0.7, high: 1.4);
    private readonly double slowSeconds = periodSeconds * random.Uniform(low: 2.2, high: 4.4);
    private readonly double fastPhase = random.Uniform(low: 0, high: Math.Tau);
    private readonly double slowPhase = random.Uniform(low: 0, high: Math.Tau);

    /// <summary>Returns the drift at a time from its start. Over a long time its SD is 1.</summary>
    public double At(double seconds) => Sum(seconds) - Sum(seconds: 0);

    private double Sum(double seconds) =>
        Math.Sin(fastPhase + (Math.Tau * seconds / fastSeconds))
        + Math.Sin(slowPhase + (Math.Tau * seconds / slowSeconds));
}
