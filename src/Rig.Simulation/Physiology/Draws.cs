using Rig.Core.Generators;

namespace Rig.Simulation.Physiology;

/// <summary>The skewed distribution that most properties of real cells follow.</summary>
internal static class Draws
{
    /// <summary>No draw lies further than this many SDs from the median, so that no cell is absurd.</summary>
    public const double MaxSds = 2.5;

    /// <summary>Draws a number whose logarithm is normal, with a given SD.</summary>
    public static double LogNormal(this SeededRandom random, double median, double logSd) =>
        median * Math.Exp(logSd * Math.Clamp(random.Gaussian(), -MaxSds, MaxSds));
}
