using System.Numerics;

namespace Rig.Models.Gratings;

/// <summary>The response to a periodic stimulus at the stimulus's own frequency and at twice that.</summary>
/// <remarks>
/// Each trial is cut into cycles, and the first is dropped because it holds the response to the onset. Every other
/// cycle gives a Fourier amplitude at each frequency. Their mean is the result, and their scatter gives its error.
/// </remarks>
/// <param name="F1">The response at the frequency of the stimulus.</param>
/// <param name="F2">The response at twice that frequency.</param>
/// <param name="Mean">The mean response over the same cycles, in the response's units.</param>
public sealed record Harmonics(Harmonic F1, Harmonic F2, double Mean)
{
    // F2 has two periods in a cycle, and each period needs more than two bins.
    private const int FewestBinsPerCycle = 5;
    private const int FewestCycles = 3;

    // Differences below this share of the response's size are taken to be rounding.
    private const double RelativeRounding = 1e-9;

    // A trial's last cycle is still used if it lacks no more than this.
    private const double MostMissingBins = 0.5;

    /// <summary>The mean response over one cycle, in bins of equal length.</summary>
    public IReadOnlyList<double> CycleAverage => RepeatedTrials.MeanCourse(Cycles);

    /// <summary>The binned response in each cycle that was used.</summary>
    internal double[][] Cycles { get; private init; } = [];

    /// <summary>Measures F1 and F2. The fit is good even if neither of them is significant.</summary>
    /// <param name="courses">For each trial, the binned response from the start of the stimulus to its end.</param>
    /// <param name="binSeconds">The length of a bin. A cycle need not be a whole number of bins.</param>
    /// <param name="frequencyHz">The frequency of the stimulus.</param>
    public static Fit<Harmonics> Of(IEnumerable<double[]> courses, double binSeconds, double frequencyHz)
    {
        var binsPerCycle = 1 / (binSeconds * frequencyHz);
        var resolvesF2 = binsPerCycle >= FewestBinsPerCycle;
        if (!resolvesF2)
            return Fit.TooLittleData<Harmonics>($"F2 needs {FewestBinsPerCycle} bins a cycle");

        double[][] cycles = [.. courses.SelectMany(course => CyclesAfterFirst(course, binsPerCycle))];
        if (cycles.Length < FewestCycles)
            return Fit.TooLittleData<Harmonics>($"{cycles.Length} cycles after the first; it needs {FewestCycles}");

        var lowest = cycles.Min(cycle => cycle.Min());
        var highest = cycles.Max(cycle => cycle.Max());
        if (!double.IsFinite(highest - lowest))
            return Fit.TooLittleData<Harmonics>("some responses are not numbers");
        var rounding = RelativeRounding * Math.Max(Math.Abs(lowest), Math.Abs(highest));
        if (highest - lowest <= rounding)
            return Fit.NoResponse<Harmonics>($"the response is {highest:0.###} throughout");

        var f1 = Measure(cycles, periodsPerCycle: 1, leastError: rounding);
        var f2 = Measure(cycles, periodsPerCycle: 2, leastError: rounding);
        var mean = cycles.Average(cycle => cycle.Average());
        return Fit.Good(new Harmonics(f1, f2, mean) { Cycles = cycles }, $"{cycles.Length} cycles");
    }

    /// <summary>Turns a good fit into one of no response unless its F1 is significant at 1%.</summary>
    public static Fit<Harmonics> RequireF1(Fit<Harmonics> fit)
    {
        if (fit.IsGood && fit.Value.F1.P >= RepeatedTrials.SignificanceLevel)
            return Fit.NoResponse<Harmonics>($"F1 is not significant (p = {fit.Value.F1.P:0.###}, {fit.Reason})");
        return fit;
    }

    /// <summary>Cuts a trial into whole cycles, each rebinned to the same whole number of bins.</summary>
    private static IEnumerable<double[]> CyclesAfterFirst(double[] course, double binsPerCycle)
    {
        for (var cycle = 1; (cycle + 1) * binsPerCycle <= course.Length + MostMissingBins; cycle++)
        {
            var rebinned = new double[(int)Math.Round(binsPerCycle)];
            var widthBins = binsPerCycle / rebinned.Length;
            for (var i = 0; i < rebinned.Length; i++)
            {
                var startBins = (cycle * binsPerCycle) + (i * widthBins);
                rebinned[i] = MeanOver(course, startBins, widthBins);
            }
            yield return rebinned;
        }
    }

    /// <summary>The mean response over an interval, in which each bin counts by how much of it lies inside.</summary>
    private static double MeanOver(double[] course, double startBins, double widthBins)
    {
        var endBins = startBins + widthBins;
        var mean = 0.0;
        for (var bin = (int)startBins; bin < endBins; bin++)
        {
            var response = course[Math.Min(bin, course.Length - 1)];
            var overlapBins = Math.Min(endBins, bin + 1) - Math.Max(startBins, bin);
            mean += response * overlapBins / widthBins;
        }
        return mean;
    }

    /// <summary>The mean of the cycles' Fourier amplitudes at one frequency, with its standard error.</summary>
    private static Harmonic Measure(double[][] cycles, int periodsPerCycle, double leastError)
    {
        var weights = FourierWeights(cycles[0].Length, periodsPerCycle);
        var amplitudes = Array.ConvertAll(cycles, cycle => WeightedSum(cycle, weights));
        var mean = amplitudes.Aggregate(Complex.Add) / cycles.Length;

        // The real and imaginary parts are taken to have one variance.
        var sumOfSquares = amplitudes.Sum(amplitude => Math.Pow((amplitude - mean).Magnitude, 2));
        var variance = sumOfSquares / (2 * (cycles.Length - 1));
        var error = Math.Max(leastError, Math.Sqrt(variance / cycles.Length));
        return new Harmonic(mean, error, cycles.Length);
    }

    /// <summary>What each bin of a cycle is multiplied by, so that the sum is the complex amplitude.</summary>
    private static Complex[] FourierWeights(int bins, int periodsPerCycle)
    {
        // Averaging within bins shrinks a sine by sin(x) / x, where x is half a bin's angle. The usual factor of
        // 2 / bins is divided by that.
        var radiansPerBin = Math.Tau * periodsPerCycle / bins;
        var gain = radiansPerBin / Math.Sin(radiansPerBin / 2) / bins;

        var weights = new Complex[bins];
        for (var i = 0; i < bins; i++)
        {
            var middleOfBin = i + 0.5;
            weights[i] = Complex.FromPolarCoordinates(gain, -radiansPerBin * middleOfBin);
        }
        return weights;
    }

    private static Complex WeightedSum(double[] cycle, Complex[] weights) =>
        cycle.Zip(weights, (response, weight) => response * weight).Aggregate(Complex.Add);
}
