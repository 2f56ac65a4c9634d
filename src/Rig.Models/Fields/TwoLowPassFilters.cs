using Rig.Models.Fitting;

namespace Rig.Models.Fields;

/// <summary>
/// The least-squares problem of fitting a time course with the difference of two low-pass filters:
/// p₁ L(t/τ₁) − p₂ L(t/τ₂), where L(x) = (x exp(1 − x))ⁿ. Each filter peaks at t = τ, with a height of p.
/// </summary>
/// <remarks>
/// A frame lasts for some time, and a spike can fall anywhere within its own frame. Each lag therefore measures the
/// filters averaged under a triangle that is two frames wide. That average is summed in steps of a quarter of a frame.
/// </remarks>
/// <param name="timeCourse">The measured value at each lag, with lag 0 first and the first lobe positive.</param>
internal sealed class TwoLowPassFilters(float[] timeCourse) : ILeastSquaresProblem
{
    /// <summary>The index of p₁, in the units of the time course.</summary>
    public const int FirstPeak = 0;

    /// <summary>The index of p₂, in the units of the time course.</summary>
    public const int SecondPeak = 1;

    /// <summary>The index of τ₁, in frames.</summary>
    public const int FirstTau = 2;

    /// <summary>The index of τ₂, in frames.</summary>
    public const int SecondTau = 3;

    /// <summary>The index of n, the order of both filters. A higher order makes their peaks narrower.</summary>
    public const int Order = 4;

    private const int Filters = 2;
    private const int StepsPerFrame = 4;

    private const double MaxPeakPerHeight = 10;
    private const double MinTauFrames = 0.3;
    private const double MinOrder = 1;
    private const double MaxOrder = 60;

    // Keeps the bounds of the peaks apart for a time course that is nowhere positive.
    private const double MinHeight = 1e-9;

    /// <inheritdoc/>
    public int Points => timeCourse.Length;

    private double Height => Math.Max(MinHeight, timeCourse.Max());

    /// <summary>The parameters of a typical biphasic time course that peaks at about the given lag.</summary>
    public double[] Guess(double peakLagFrames)
    {
        // The second filter takes away part of the first, which must therefore be higher and later than the peak.
        var firstPeak = 1.3 * Height;
        var firstTau = 1.1 * peakLagFrames;
        var secondPeak = 0.5 * Height;
        var secondTau = 2 * peakLagFrames;
        const double TypicalOrder = 6;
        return [firstPeak, secondPeak, firstTau, secondTau, TypicalOrder];
    }

    /// <summary>Fits the filters, starting from a guess or from an earlier solution.</summary>
    public LeastSquaresSolution Minimise(double[] start, CancellationToken cancellation)
    {
        const double MinPeak = 0;

        var maxPeak = MaxPeakPerHeight * Height;
        var maxFirstTau = timeCourse.Length;
        var maxSecondTau = 2 * timeCourse.Length;
        double[] lower = [MinPeak, MinPeak, MinTauFrames, MinTauFrames, MinOrder];
        double[] upper = [maxPeak, maxPeak, maxFirstTau, maxSecondTau, MaxOrder];
        return LevenbergMarquardt.Minimise(this, start, lower, upper, cancellation);
    }

    /// <summary>The model's value at each lag.</summary>
    public float[] Predict(double[] parameters)
    {
        var residuals = new double[Points];
        var unusedJacobian = new double[parameters.Length * Points];
        Evaluate(parameters, residuals, unusedJacobian);
        return [.. residuals.Select((residual, lag) => (float)(residual + timeCourse[lag]))];
    }

    /// <inheritdoc/>
    public void Evaluate(ReadOnlySpan<double> parameters, Span<double> residuals, Span<double> jacobian)
    {
        var lags = Points;
        var order = parameters[Order];
        jacobian.Clear();
        for (var lag = 0; lag < lags; lag++)
            residuals[lag] = -timeCourse[lag];

        for (var step = 0; step < lags * StepsPerFrame; step++)
        {
            // Each moment lies under the triangles of the lag before it and the lag after it.
            var timeFrames = (step + 0.5) / StepsPerFrame;
            var lagBefore = (int)timeFrames;
            var lagAfter = Math.Min(lagBefore + 1, lags - 1);
            for (var filter = 0; filter < Filters; filter++)
            {
                var peakIndex = FirstPeak + filter;
                var tauIndex = FirstTau + filter;
                var sign = filter == 0 ? 1 : -1;
                var tau = parameters[tauIndex];
                var x = timeFrames / tau;
                var logPerOrder = Math.Log(x) + 1 - x;
                var areaOfStep = sign * Math.Exp(order * logPerOrder) / StepsPerFrame;

                for (var lag = lagBefore; lag <= lagAfter; lag++)
                {
                    var triangleHeight = 1 - Math.Abs(timeFrames - lag);
                    var valuePerPeak = areaOfStep * triangleHeight;
                    var value = parameters[peakIndex] * valuePerPeak;
                    residuals[lag] += value;
                    jacobian[(peakIndex * lags) + lag] += valuePerPeak;
                    jacobian[(tauIndex * lags) + lag] += value * order * (x - 1) / tau;
                    jacobian[(Order * lags) + lag] += value * logPerOrder;
                }
            }
        }
    }
}
