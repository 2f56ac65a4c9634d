using Rig.Models.Cells;

namespace Rig.Models.Searches;

/// <summary>Which spot tells most about a difference of Gaussians.</summary>
public static class SpotDesign
{
    // The surround's size is far less certain than the centre's, and would otherwise take every trial.
    private const double SurroundShare = 0.05;

    /// <summary>How much one more trial at this diameter lowers the variance of ln σ, for the centre and a little for the surround.</summary>
    public static double Gain(AreaSummation fit, double diameterUm)
    {
        const int N = AreaSummation.ParameterCount;
        var gradient = fit.GradientAt(diameterUm);
        double[] moved =
        [
            .. Enumerable
                .Range(0, N)
                .Select(row => gradient.Select((slope, column) => fit.Covariance[(row * N) + column] * slope).Sum()),
        ];
        var spread = fit.VarianceAt(diameterUm) + gradient.Zip(moved, (a, b) => a * b).Sum();
        return (Math.Pow(moved[2], 2) + (SurroundShare * Math.Pow(moved[2] + moved[4], 2))) / spread;
    }
}
