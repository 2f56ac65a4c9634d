using Rig.Models.Fitting;
using static Rig.Models.Fields.GaussianOnChecks;

namespace Rig.Models.Fields;

/// <summary>The least-squares problem of fitting a difference of Gaussians to a map of checks.</summary>
/// <remarks>
/// The surround is a wider and weaker copy of the centre, and is subtracted from it. The parameters are those of the
/// centre's <see cref="GaussianOnChecks"/>, followed by the surround's strength and scale.
/// </remarks>
/// <param name="grid">The checks that the map covers.</param>
/// <param name="map">The measured value at each check, in the grid's order.</param>
/// <param name="centreSplits">The number of smaller squares along each side of a check, for the centre.</param>
internal sealed class SurroundOnChecks(CheckGrid grid, float[] map, int centreSplits) : ILeastSquaresProblem
{
    /// <summary>The index of the surround's height over the centre's.</summary>
    public const int Strength = ParameterCount;

    /// <summary>The index of the surround's σ over the centre's.</summary>
    public const int Scale = ParameterCount + 1;

    private const double StartingStrength = 0.05;
    private const double StartingScale = 2.5;

    // The two Gaussians cannot be told apart when their heights and sizes are nearly the same.
    private const double MinStrength = 0;
    private const double MaxStrength = 0.9;
    private const double MinScale = 1.5;
    private const double MaxScale = 8;

    private readonly GaussianOnChecks centre = new(grid, map, centreSplits);

    // Against a map of zeros, the residuals are the surround's own values.
    private readonly GaussianOnChecks surround = new(grid, new float[map.Length], splits: 1);
    private readonly double[] surroundValues = new double[map.Length];
    private readonly double[] surroundJacobian = new double[ParameterCount * map.Length];

    /// <inheritdoc/>
    public int Points => map.Length;

    /// <summary>
    /// Fits centre and surround together, starting from a fit of the centre alone and a weak surround.
    /// </summary>
    public LeastSquaresSolution Minimise(LeastSquaresSolution centreAlone, CancellationToken cancellation) =>
        LevenbergMarquardt.Minimise(
            this,
            start: [.. centreAlone.Parameters, StartingStrength, StartingScale],
            lower: [.. LowerBounds(), MinStrength, MinScale],
            upper: [.. UpperBounds(grid), MaxStrength, MaxScale],
            cancellation
        );

    /// <inheritdoc/>
    public void Evaluate(ReadOnlySpan<double> parameters, Span<double> residuals, Span<double> jacobian)
    {
        centre.Evaluate(parameters, residuals, jacobian);

        // Each of the surround's parameters is the centre's times a factor, which the chain rule needs too.
        Span<double> factors = stackalloc double[ParameterCount];
        factors.Fill(1);
        factors[Amplitude] = parameters[Strength];
        factors[SigmaX] = parameters[Scale];
        factors[SigmaY] = parameters[Scale];

        Span<double> surroundParameters = stackalloc double[ParameterCount];
        for (var parameter = 0; parameter < ParameterCount; parameter++)
            surroundParameters[parameter] = factors[parameter] * parameters[parameter];
        surround.Evaluate(surroundParameters, surroundValues, surroundJacobian);

        var amplitude = parameters[Amplitude];
        var sigmaX = parameters[SigmaX];
        var sigmaY = parameters[SigmaY];
        var points = Points;
        for (var i = 0; i < points; i++)
        {
            residuals[i] -= surroundValues[i];
            for (var parameter = 0; parameter < factors.Length; parameter++)
            {
                var index = (parameter * points) + i;
                jacobian[index] -= factors[parameter] * surroundJacobian[index];
            }

            var byAmplitude = surroundJacobian[(Amplitude * points) + i];
            var bySigmaX = surroundJacobian[(SigmaX * points) + i];
            var bySigmaY = surroundJacobian[(SigmaY * points) + i];
            jacobian[(Strength * points) + i] = -amplitude * byAmplitude;
            jacobian[(Scale * points) + i] = -(sigmaX * bySigmaX) - (sigmaY * bySigmaY);
        }
    }
}
