using System.Numerics;

namespace Rig.Experiments.Searches;

/// <summary>Says what a probe does on each frame, and reads the response to it.</summary>
/// <remarks>
/// The flicker is a square wave, which drives a cell harder than a sine of the same contrast. Each probe
/// begins with a lead-in that is not measured, in which the cell's latency passes. Phases are taken from the times at
/// which the frames were seen, so a late frame does not shift the cycles after it.
/// </remarks>
/// <param name="frameHz">The display's frame rate.</param>
/// <param name="frequencyHz">The frequency of the flicker.</param>
/// <param name="contrast">Its peak Weber contrast.</param>
internal sealed class ProbeFlicker(double frameHz, double frequencyHz, double contrast)
{
    /// <summary>The width of the bins in which <see cref="Read"/> takes a response.</summary>
    public const double BinSeconds = 0.002;

    /// <summary>The background after each probe.</summary>
    public const double RestSeconds = 0.1;

    private const double LeadInSeconds = 0.125;
    private const double BurstIntervalSeconds = 0.008;
    private const double BurstSpikeWeight = 0.3;

    // With fewer, a wheel would only flip over, and have no direction.
    private const int FewestFramesInCycle = 3;

    // A gated probe flickers this many times in each of its cycles.
    private const int FlickersInGatedCycle = 4;

    private readonly double flickerHz = Math.Min(frequencyHz, frameHz / FewestFramesInCycle);

    /// <summary>A firing rate in bins for <see cref="Read"/>, in which a burst's later spikes count for less.</summary>
    /// <remarks>A burst's length varies by chance, so counting it in full adds more noise than signal.</remarks>
    /// <param name="spikeSeconds">The times of the spikes from the onset, in order.</param>
    /// <param name="seconds">The length of the trial.</param>
    public static double[] RateOf(IEnumerable<double> spikeSeconds, double seconds)
    {
        var rates = new double[(int)(seconds / BinSeconds)];
        var previousSeconds = double.NegativeInfinity;
        foreach (var atSeconds in spikeSeconds)
        {
            var bin = (int)Math.Floor(atSeconds / BinSeconds);
            var weight = atSeconds - previousSeconds < BurstIntervalSeconds ? BurstSpikeWeight : 1;
            if (bin >= 0 && bin < rates.Length)
                rates[bin] += weight / BinSeconds;
            previousSeconds = atSeconds;
        }
        return rates;
    }

    /// <summary>The cycles in a second of a probe that <see cref="Probe.IsGated"/>, or of one that is not.</summary>
    public double CycleHz(bool isGated) => isGated ? flickerHz / FlickersInGatedCycle : flickerHz;

    /// <summary>The number of frames for which a probe is shown.</summary>
    public int FramesOf(Probe probe) =>
        (int)Math.Ceiling((LeadInSeconds + (probe.Cycles / CycleHz(probe.IsGated))) * frameHz);

    /// <summary>The time for which a probe is shown.</summary>
    public double SecondsOf(Probe probe) => FramesOf(probe) / frameHz;

    /// <summary>
    /// The contrast on one frame of a probe's bright part, which is every other stripe or the front half of a wheel.
    /// The other part has the opposite contrast, or none if the probe is gated.
    /// </summary>
    public double ContrastAt(Probe probe, int frame) =>
        probe.IsGated ? contrast * SquareWave(flickerHz, frame) : contrast;

    /// <summary>The contrast of a ring on one frame. It is the bright part for the first half of each cycle.</summary>
    public double RingContrastAt(Ring ring, int frame)
    {
        var wave = ring.Sign * SquareWave(CycleHz(ring.IsGated), frame);
        return ContrastAt(ring, frame) * (ring.IsGated ? (wave + 1) / 2 : wave);
    }

    /// <summary>How far through its cycle a probe is at the middle of a frame, from 0 to 1.</summary>
    public double PhaseAt(Probe probe, int frame) =>
        ((CycleHz(probe.IsGated) * (frame + 0.5) / frameHz) + (probe.Sign > 0 ? 0 : 0.5)) % 1;

    /// <summary>The direction of a wheel's front half on one frame, anticlockwise from +x.</summary>
    /// <remarks>A place at +x from its middle turns bright as a cycle begins, as the middle of stripes does.</remarks>
    public double AngleDegAt(Wheel wheel, int frame) => 360 * wheel.Direction * (PhaseAt(wheel, frame) - 0.25);

    /// <summary>Measures the response to a probe.</summary>
    /// <param name="probe">What was shown.</param>
    /// <param name="course">The response from the onset, in bins of <see cref="BinSeconds"/>.</param>
    /// <param name="frameSeconds">When a frame of the probe was seen. The frame after the last gives the end.</param>
    public ProbeResponse Read(Probe probe, double[] course, Func<int, double> frameSeconds)
    {
        var cycles = CutIntoCycles(probe, course, frameSeconds);
        var mean = cycles.SelectMany(cycle => cycle).Select(bin => bin.Response).DefaultIfEmpty().Average();
        return new ProbeResponse(probe, cycles.ConvertAll(cycle => probe.Sign * F1Of(cycle)), mean);
    }

    /// <summary>The amplitude and phase of one cycle's response at the cycles' frequency.</summary>
    private static Complex F1Of(List<Bin> cycle)
    {
        if (cycle.Count == 0)
            return Complex.Zero;

        var mean = cycle.Average(bin => bin.Response);
        var sum = Complex.Zero;
        foreach (var bin in cycle)
            sum += Complex.FromPolarCoordinates(bin.Response - mean, -Math.Tau * bin.PhaseCycles);
        return 2 * sum / cycle.Count;
    }

    /// <summary>The mean of a square wave over a frame, so that both signs last equally long at any rate.</summary>
    private double SquareWave(double hz, int frame)
    {
        static double Integral(double cycles) => 0.5 - Math.Abs((cycles % 1) - 0.5);

        var cyclesPerFrame = hz / frameHz;
        var mean = (Integral((frame + 1) * cyclesPerFrame) - Integral(frame * cyclesPerFrame)) / cyclesPerFrame;
        return Math.Clamp(mean, -1, 1);
    }

    /// <summary>Sorts the bins of a response into its measured cycles.</summary>
    private List<List<Bin>> CutIntoCycles(Probe probe, double[] course, Func<int, double> frameSeconds)
    {
        var cycleHz = CycleHz(probe.IsGated);
        List<List<Bin>> cycles = [.. Enumerable.Range(0, probe.Cycles).Select(_ => new List<Bin>())];
        for (var frame = 0; frame < FramesOf(probe); frame++)
        {
            var startSeconds = frameSeconds(frame);
            var endSeconds = frameSeconds(frame + 1);
            var firstBin = Math.Max(0, (int)Math.Round(startSeconds / BinSeconds));
            var endBin = Math.Min(course.Length, (int)Math.Round(endSeconds / BinSeconds));
            for (var bin = firstBin; bin < endBin; bin++)
            {
                var shareOfFrame = (((bin + 0.5) * BinSeconds) - startSeconds) / (endSeconds - startSeconds);
                var phaseCycles = cycleHz * (frame + shareOfFrame) / frameHz;
                var cycle = (int)Math.Floor(phaseCycles - (cycleHz * LeadInSeconds));
                if (cycle >= 0 && cycle < cycles.Count && double.IsFinite(course[bin]))
                    cycles[cycle].Add(new Bin(phaseCycles, course[bin]));
            }
        }
        return cycles;
    }

    /// <summary>The response in one bin, and how many cycles had passed at its middle.</summary>
    private readonly record struct Bin(double PhaseCycles, double Response);
}
