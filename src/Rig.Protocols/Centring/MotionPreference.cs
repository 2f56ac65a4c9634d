using System.Numerics;

namespace Rig.Experiments.Searches;

/// <summary>Tells a direction-selective cell from its mean responses to stripes.</summary>
/// <remarks>
/// Such a cell takes the flickering edge of a gated probe for motion, and answers one side of the probe more than the
/// other. Its null is then far from its centre, and nothing in the fit shows it.
/// </remarks>
internal static class MotionPreference
{
    // A cell is usually called direction-selective if the index is above 0.15 to 0.3.
    private const double LeastIndex = 0.15;

    /// <summary>Whether the vector sum of the responses to any stripes that were not gated is large.</summary>
    public static bool IsShownBy(List<ProbeResponse> responses)
    {
        var toStripes = responses.FindAll(response => response.Probe is Stripes { IsGated: false });
        if (toStripes.Count == 0)
            return false;

        // The mean is taken off, since the directions are not quite evenly spread.
        var mean = toStripes.Average(response => response.Mean);
        var sum = Complex.Zero;
        foreach (var response in toStripes)
        {
            var angle = double.DegreesToRadians(((Stripes)response.Probe).AngleDeg);
            sum += Complex.FromPolarCoordinates(response.Mean - mean, angle);
        }
        return sum.Magnitude > LeastIndex * toStripes.Sum(response => Math.Abs(response.Mean));
    }
}
