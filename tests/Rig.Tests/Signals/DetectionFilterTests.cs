using Rig.Signals.Detection;

namespace Rig.Tests.Signals;

public class DetectionFilterTests
{
    // Butterworth: 1/√(1 + (f/3000)⁴) × 1/√(1 + (300/f)⁴), with every frequency warped to tan(πf/20000).
    [Theory]
    [InlineData(50, 0.0277)]
    [InlineData(300, 0.7071)]
    [InlineData(1000, 0.9915)]
    [InlineData(3000, 0.7071)]
    [InlineData(7000, 0.0672)]
    public void FilteredUv_Sine_HasButterworthGain(double hz, double gain)
    {
        var trace = new DetectionTrace(1, 0.1);
        trace.Change(0, 0, trace.Length, (t, _) => 2000 + (1000 * Math.Sin(Math.Tau * hz * t / trace.RateHz)));
        var detector = trace.Detector(new() { HistoryMs = 20 });
        trace.Detect(detector);

        var power = Enumerable
            .Range(1, 400)
            .Average(i => Math.Pow(detector.FilteredUv(detector.FilteredEndSample - i)[0], 2));

        Assert.Equal(gain, Math.Sqrt(2 * power) / 1000, 0.0005);
    }

    [Theory]
    [InlineData(1, 7000, 128)]
    [InlineData(5, 40_000, 512)]
    [InlineData(37, 20_000, 128)]
    [InlineData(37, 20_000, 256)]
    [InlineData(37, 20_000, 512)]
    [InlineData(4096, 7000, 256)]
    public void FilteredUv_AnyWidth_MatchesPlainBiquads(int channels, double rateHz, int vectorBits)
    {
        var trace = new DetectionTrace(channels, 0.03, rateHz);
        trace.AddSpike(trace.Length / 2, 0, 300);
        var detector = trace.Detector(new() { HistoryMs = 30 }, vectorBits);
        trace.Detect(detector, extraChannels: 3);

        var expected = PlainFilter(trace);
        for (var t = 0; t < trace.Length; t++)
        {
            var actual = detector.FilteredUv(detector.FilteredEndSample - trace.Length + t).ToArray();
            Assert.InRange(Enumerable.Range(0, channels).Max(c => Math.Abs(actual[c] - expected[c][t])), 0, 0.02);
        }
    }

    [Fact]
    public void NoiseUv_WhiteNoiseWithSpikes_IsTheSdWithoutThem()
    {
        var trace = new DetectionTrace(1, 2);
        var sd = Math.Sqrt(PlainFilter(trace)[0].Average(uv => uv * uv));
        // These make the plain SD about four times as large.
        for (var t = 100; t < trace.Length; t += 1000)
            trace.AddSpike(t, 0, 300);
        var detector = trace.Detector();
        trace.Detect(detector);

        Assert.InRange(detector.NoiseUv(0), 0.95 * sd, 1.15 * sd);
        Assert.Equal(5, detector.ThresholdUv(0) / detector.NoiseUv(0), 0.05);
    }

    [Fact]
    public void FilteredUv_OutsideTheHistory_Throws()
    {
        var trace = new DetectionTrace(1, 0.05);
        var detector = trace.Detector(new DetectorOptions { HistoryMs = 3 });
        trace.Detect(detector);

        Assert.Throws<ArgumentOutOfRangeException>(() => detector.FilteredUv(detector.FilteredEndSample).Length);
        Assert.Throws<ArgumentOutOfRangeException>(() => detector.FilteredUv(0).Length);
    }

    /// <summary>The voltages less their mean, through two textbook biquads in doubles: [channel][sample].</summary>
    private static double[][] PlainFilter(DetectionTrace trace)
    {
        var channels = Enumerable.Range(0, trace.Positions.Length).ToArray();
        double Uv(int t, int c) => (trace.Steps(t, c) - trace.Steps(0, c)) * DetectionTrace.UvPerStep;
        var mean = Enumerable
            .Range(0, trace.Length)
            .Select(t => channels.Length < 32 ? 0 : channels.Average(c => Uv(t, c)))
            .ToArray();
        return [.. channels.Select(c => Biquad(Biquad([.. mean.Select((m, t) => Uv(t, c) - m)], 300, -1), 3000, 1))];

        // The sign is 1 for a low-pass and −1 for a high-pass.
        double[] Biquad(double[] x, double hz, int sign)
        {
            var (sin, cos) = Math.SinCos(Math.Tau * hz / trace.RateHz);
            double alpha = sin / Math.Sqrt(2),
                b = (1 - (sign * cos)) / 2;
            double[] input = [0, 0, .. x],
                y = new double[input.Length];
            for (var t = 2; t < y.Length; t++)
            {
                var forward = b * (input[t] + (2 * sign * input[t - 1]) + input[t - 2]);
                y[t] = (forward + (2 * cos * y[t - 1]) - ((1 - alpha) * y[t - 2])) / (1 + alpha);
            }
            return y[2..];
        }
    }
}
