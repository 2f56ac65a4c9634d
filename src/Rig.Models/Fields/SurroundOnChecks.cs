using Rig.Models.Fitting;

namespace Rig.Models.Fields;

/// <summary>A difference of Gaussians. The parameters are those of <see cref="GaussianOnChecks"/>, then the surround's strength and scale.</summary>
internal sealed class SurroundOnChecks(CheckGrid grid, float[] map, int splits) : ILeastSquaresProblem
{
    private readonly GaussianOnChecks centre = new(grid, map, splits),
        surround = new(grid, new float[map.Length], 1);
    private readonly double[] values = new double[map.Length],
        slopes = new double[6 * map.Length];

    public int Points => map.Length;

    public void Evaluate(ReadOnlySpan<double> parameters, Span<double> residuals, Span<double> jacobian)
    {
        double amplitude = parameters[0],
            sigmaX = parameters[3],
            sigmaY = parameters[4],
            strength = parameters[6],
            scale = parameters[7];
        centre.Evaluate(parameters, residuals, jacobian);
        surround.Evaluate(
            [amplitude * strength, parameters[1], parameters[2], scale * sigmaX, scale * sigmaY, parameters[5]],
            values,
            slopes
        );
        ReadOnlySpan<double> chain = [strength, 1, 1, scale, scale, 1];
        var points = Points;
        for (var i = 0; i < points; i++)
        {
            residuals[i] -= values[i];
            for (var p = 0; p < chain.Length; p++)
                jacobian[(p * points) + i] -= chain[p] * slopes[(p * points) + i];
            jacobian[(6 * points) + i] = -amplitude * slopes[i];
            jacobian[(7 * points) + i] = -(sigmaX * slopes[(3 * points) + i]) - (sigmaY * slopes[(4 * points) + i]);
        }
    }
}
