using System.Numerics;

namespace Rig.Models.Gratings;

/// <summary>One frequency in a response: A·cos(ωt + φ) has the amplitude A·e^(iφ), with t counted from the course's start.</summary>
/// <param name="StandardError">Of the real part, and of the imaginary part, from the scatter of the cycles.</param>
public readonly record struct Harmonic(Complex Amplitude, double StandardError, int Cycles)
{
    public Estimate Magnitude => new(Amplitude.Magnitude, StandardError) { DegreesOfFreedom = 2 * (Cycles - 1) };

    /// <summary>The chance of so large an amplitude from noise alone: the T²circ test of Victor and Mast 1991.</summary>
    public double P =>
        Math.Pow(1 + (Math.Pow(Amplitude.Magnitude / StandardError, 2) / (2 * (Cycles - 1))), 1 - Cycles);
}

/// <summary>The response at the frequency of a periodic stimulus (F1) and at twice that (F2), in the course's units.</summary>
public sealed record Harmonics(Harmonic F1, Harmonic F2, double Mean)
{
    private const int LeastBins = 5;

    /// <summary>The mean response over one cycle, in even bins.</summary>
    public IReadOnlyList<double> CycleAverage => RepeatedTrials.Mean(Cycles);

    internal double[][] Cycles { get; private init; } = [];

    /// <summary>From the whole cycles of each course but its first. The fit is good even if neither harmonic is significant.</summary>
    /// <param name="courses">One for each trial, from the start of the stimulus to its end.</param>
    public static Fit<Harmonics> Of(IEnumerable<double[]> courses, double binSeconds, double frequencyHz)
    {
        var binsPerCycle = 1 / (binSeconds * frequencyHz);
        if (!(binsPerCycle >= LeastBins))
            return Fit.TooLittleData<Harmonics>($"F2 needs {LeastBins} bins a cycle");
        double[][] cycles = [.. courses.SelectMany(course => Cut(course, binsPerCycle))];
        if (cycles.Length < 3)
            return Fit.TooLittleData<Harmonics>($"{cycles.Length} cycles after the first; it needs 3");
        double least = cycles.Min(cycle => cycle.Min()),
            most = cycles.Max(cycle => cycle.Max());
        if (!double.IsFinite(most - least))
            return Fit.TooLittleData<Harmonics>("some responses are not numbers");
        var rounding = 1e-9 * Math.Max(Math.Abs(least), Math.Abs(most));
        if (most - least <= rounding)
            return Fit.NoResponse<Harmonics>($"the response is {most:0.###} throughout");
        var mean = cycles.Average(cycle => cycle.Average());
        var harmonics = new Harmonics(Transform(cycles, 1, rounding), Transform(cycles, 2, rounding), mean)
        {
            Cycles = cycles,
        };
        return Fit.Good(harmonics, $"{cycles.Length} cycles");
    }

    /// <summary>The fit if its F1 is significant at 1%, and otherwise a verdict.</summary>
    public static Fit<Harmonics> RequireF1(Fit<Harmonics> fit) =>
        fit.IsGood && fit.Value.F1.P >= RepeatedTrials.Significance
            ? Fit.NoResponse<Harmonics>($"F1 is not significant (p = {fit.Value.F1.P:0.###}, {fit.Reason})")
            : fit;

    /// <summary>A cycle need not be a whole number of bins, so each new bin takes its share of those that it overlaps.</summary>
    private static IEnumerable<double[]> Cut(double[] course, double binsPerCycle)
    {
        for (var cycle = 1; (cycle + 1) * binsPerCycle <= course.Length + 0.5; cycle++)
        {
            var bins = new double[(int)Math.Round(binsPerCycle)];
            var width = binsPerCycle / bins.Length;
            for (var i = 0; i < bins.Length; i++)
            {
                double from = (cycle * binsPerCycle) + (i * width),
                    to = from + width;
                for (var old = (int)from; old < to; old++)
                    bins[i] +=
                        course[Math.Min(old, course.Length - 1)]
                        * (Math.Min(to, old + 1) - Math.Max(from, old))
                        / width;
            }
            yield return bins;
        }
    }

    private static Harmonic Transform(double[][] cycles, int order, double leastError)
    {
        var (count, step) = (cycles.Length, Math.Tau * order / cycles[0].Length);
        // Averaging within bins shrinks a sine by sin(x)/x, which the gain undoes.
        var gain = step / Math.Sin(step / 2) / cycles[0].Length;
        Complex[] wave = [.. cycles[0].Select((_, i) => Complex.FromPolarCoordinates(gain, -step * (i + 0.5)))];
        var each = Array.ConvertAll(cycles, cycle =>
            cycle.Select((value, i) => value * wave[i]).Aggregate(Complex.Add)
        );
        var mean = each.Aggregate(Complex.Add) / count;
        var variance = each.Sum(amplitude => Math.Pow((amplitude - mean).Magnitude, 2)) / (2 * (count - 1));
        return new Harmonic(mean, Math.Max(leastError, Math.Sqrt(variance / count)), count);
    }
}
