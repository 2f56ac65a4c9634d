using System.Numerics.Tensors;

namespace Rig.Signals.Photodiode;

/// <summary>Measures how far a trial clock is from the marker's edges in the latest refreshes.</summary>
/// <remarks>
/// The edges are cut at the trial onsets (<see cref="EdgeWindow"/>), and give the sensor's mean response to a step
/// (<see cref="SensorResponse"/>). The foot of that response, where it leaves its baseline, is the true onset. Each
/// edge is also a little early or late against the mean response. A line through these delays has the error in the
/// period as its slope, and their scatter about it is the jitter.
/// </remarks>
internal sealed class EdgeFit
{
    /// <summary>The baseline of the response is the mean of this many bins at its start.</summary>
    private const int BaselineBins = 16;

    // The foot is where the line through the response at these shares of its height meets the baseline.
    private const double LowerShare = 0.1;
    private const double UpperShare = 0.3;

    // An edge's delay is measured only on the bins around the onset, where it is steep.
    private const int DelayStartBin = EdgeWindow.OnsetBin - 16;
    private const int DelayEndBin = EdgeWindow.OnsetBin + 24;
    private const int DelayBinCount = DelayEndBin - DelayStartBin;

    /// <summary>An edge's slope is taken across this many bins on either side, which smooths out noise.</summary>
    private const int SlopeBins = 4;

    /// <summary>The slope says nothing about delays longer than its own width.</summary>
    private const int MaxDelayBins = 2 * SlopeBins;

    // A fit is believed if the onset is off by less than 1/4 of a refresh, and the period by less than 1/500.
    private const double OnsetToleranceDivisor = 4;
    private const double PeriodToleranceDivisor = 500;

    private readonly EdgeWindow window;
    private readonly SensorResponse response;

    /// <summary>Makes a fit that reads its edges from a trace.</summary>
    public EdgeFit(PhotodiodeTrace trace)
    {
        window = new EdgeWindow(trace);
        response = new SensorResponse(window);
    }

    /// <summary>The true onset less the trial onset, at the middle of the window.</summary>
    public double OnsetErrorSamples { get; private set; }

    /// <summary>How many refreshes before the last one the middle of the window lies.</summary>
    public double MiddleRefreshesBack => window.MiddleRefreshesBack;

    /// <summary>Whether the last fit failed only because too many samples were lost.</summary>
    public bool LackedSamples { get; private set; }

    /// <summary>The true period less the trial period.</summary>
    public double PeriodErrorSamples { get; private set; }

    /// <summary>The SD of the times of single edges about the corrected clock.</summary>
    public double JitterSamples { get; private set; }

    /// <summary>Whether a quarter of the window has next to no edges, which makes the fit a poor guide.</summary>
    public bool HasGap { get; private set; }

    /// <summary>Compares a trial clock with the edges. The properties hold the result if this succeeds.</summary>
    /// <param name="lastOnsetSample">The trial onset of the window's last refresh, which must be complete.</param>
    /// <param name="periodSamples">The trial length of a refresh.</param>
    /// <returns>Whether both halves of the window have clear edges near the trial onsets.</returns>
    public bool TryFit(double lastOnsetSample, double periodSamples)
    {
        LackedSamples = !window.TryChooseRefreshes(lastOnsetSample, periodSamples);
        if (LackedSamples)
            return false;

        window.ReadSteps(lastOnsetSample, periodSamples);
        if (!window.HasStepsInEach(parts: 2))
            return false;
        HasGap = !window.HasStepsInEach(parts: 4);

        window.ReadEdges(lastOnsetSample, periodSamples);
        if (!response.TryFit())
            return false;

        var footBin = FindFoot(response.ToOwnStep);
        if (!double.IsFinite(footBin))
            return false;

        // A bin's value belongs to its middle, half a bin after its start.
        var delays = FitDelays();
        var onsetErrorBins = footBin + 0.5 - EdgeWindow.OnsetBin + delays.Intercept;
        var binSamples = periodSamples / EdgeWindow.BinsPerRefresh;
        OnsetErrorSamples = onsetErrorBins * binSamples;
        PeriodErrorSamples = delays.Slope * binSamples;
        JitterSamples = delays.ResidualSd * binSamples;

        return Math.Abs(OnsetErrorSamples) < periodSamples / OnsetToleranceDivisor
            && Math.Abs(PeriodErrorSamples) < periodSamples / PeriodToleranceDivisor;
    }

    /// <summary>The bin, with a fraction, at which a response starts to rise. It is NaN if there is no rise.</summary>
    private static double FindFoot(ReadOnlySpan<double> stepResponse)
    {
        var baseline = TensorPrimitives.Sum(stepResponse[..BaselineBins]) / BaselineBins;
        var height = TensorPrimitives.Max(stepResponse) - baseline;

        var halfwayBin = 0;
        while (halfwayBin < stepResponse.Length - 1 && stepResponse[halfwayBin] < baseline + (height / 2))
            halfwayBin++;

        var upperBin = CrossingBefore(stepResponse, halfwayBin, baseline + (UpperShare * height));
        var lowerBin = CrossingBefore(stepResponse, halfwayBin, baseline + (LowerShare * height));

        // The baseline is half as far below the lower level as the upper level is above it.
        return lowerBin - ((upperBin - lowerBin) / 2);
    }

    /// <summary>Where a response last rose through a level before a given bin, or NaN if it never did.</summary>
    private static double CrossingBefore(ReadOnlySpan<double> stepResponse, int endBin, double level)
    {
        for (var bin = endBin - 1; bin >= 0; bin--)
        {
            if (stepResponse[bin] < level)
            {
                var fraction = (level - stepResponse[bin]) / (stepResponse[bin + 1] - stepResponse[bin]);
                return bin + fraction;
            }
        }

        return double.NaN;
    }

    /// <summary>A line through the edges' delays in bins, against refreshes from the middle of the window.</summary>
    private WeightedLineFit FitDelays()
    {
        var line = new WeightedLineFit();
        for (var refresh = 0; refresh < EdgeWindow.Refreshes; refresh++)
        {
            if (!response.IsUsable(refresh))
                continue;

            var delay = MeasureDelay(refresh);
            line.Add(x: window.RefreshesFromMiddle(refresh), y: delay.Bins, delay.Weight);
        }

        return line;
    }

    /// <summary>
    /// Measures how late one edge is. A late edge differs from the expected one by minus its gradient times the delay,
    /// so the delay is the ratio of two covariances with the smoothed slope: the residual's and the gradient's.
    /// </summary>
    private EdgeDelay MeasureDelay(int refresh)
    {
        var edge = window.Edge(refresh);
        var expected = response.PredictEdge(refresh);

        var slopeSum = 0.0;
        var residualSum = 0.0;
        var gradientSum = 0.0;
        var slopeTimesResidual = 0.0;
        var slopeTimesGradient = 0.0;
        for (var bin = DelayStartBin; bin < DelayEndBin; bin++)
        {
            var slope = expected[bin + SlopeBins] - expected[bin - SlopeBins];
            var gradient = (expected[bin + 1] - expected[bin - 1]) / 2;
            var residual = edge[bin] - expected[bin];

            slopeSum += slope;
            residualSum += residual;
            gradientSum += gradient;
            slopeTimesResidual += slope * residual;
            slopeTimesGradient += slope * gradient;
        }

        // Taking out the means keeps a constant residual, from hum or drift, from counting as a delay.
        var residualCovariance = slopeTimesResidual - (slopeSum * residualSum / DelayBinCount);
        var gradientCovariance = slopeTimesGradient - (slopeSum * gradientSum / DelayBinCount);
        var hasSlope = gradientCovariance > 0;
        if (!hasSlope)
            return new EdgeDelay(Bins: 0, Weight: 0);

        var delayBins = Math.Clamp(-residualCovariance / gradientCovariance, -MaxDelayBins, MaxDelayBins);
        return new EdgeDelay(delayBins, Weight: gradientCovariance);
    }

    /// <summary>How late an edge is, and the weight of that measurement, which is higher for a steep edge.</summary>
    private readonly record struct EdgeDelay(double Bins, double Weight);
}
