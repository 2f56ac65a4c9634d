using Rig.Models.Fitting;

namespace Rig.Models.Fields;

/// <summary>p₁ L(t/τ₁) − p₂ L(t/τ₂) with L(x) = (x e^(1−x))ⁿ. The parameters are p₁, p₂, τ₁, τ₂ (in frames) and n.</summary>
/// <remarks>A frame lasts, and a spike falls anywhere in its own, so a lag sees the filter through a triangle two frames wide.</remarks>
internal sealed class TwoLowPasses(float[] timeCourse) : ILeastSquaresProblem
{
    private const int StepsPerFrame = 4;

    public int Points => timeCourse.Length;

    /// <summary>The model at each lag.</summary>
    public float[] Fitted(double[] parameters)
    {
        var residuals = new double[Points];
        Evaluate(parameters, residuals, new double[parameters.Length * Points]);
        return [.. residuals.Select((residual, lag) => (float)(residual + timeCourse[lag]))];
    }

    public void Evaluate(ReadOnlySpan<double> parameters, Span<double> residuals, Span<double> jacobian)
    {
        jacobian.Clear();
        var order = parameters[4];
        for (var lag = 0; lag < Points; lag++)
            residuals[lag] = -timeCourse[lag];
        for (var step = 0; step < Points * StepsPerFrame; step++)
        {
            var time = (step + 0.5) / StepsPerFrame;
            for (var lobe = 0; lobe < 2; lobe++)
            {
                double tau = parameters[2 + lobe],
                    x = time / tau,
                    log = Math.Log(x) + 1 - x;
                var filter = (lobe == 0 ? 1 : -1) * Math.Exp(order * log) / StepsPerFrame;
                for (var lag = (int)time; lag < Math.Min(Points, (int)time + 2); lag++)
                {
                    double shape = filter * (1 - Math.Abs(time - lag)),
                        value = parameters[lobe] * shape;
                    residuals[lag] += value;
                    jacobian[(lobe * Points) + lag] += shape;
                    jacobian[((2 + lobe) * Points) + lag] += value * order * (x - 1) / tau;
                    jacobian[(4 * Points) + lag] += value * log;
                }
            }
        }
    }
}
