using System.Numerics;
using Rig.Core;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Searches;

/// <summary>Makes the stimulus for a pair of sides, and reads the response to it.</summary>
/// <remarks>
/// The flicker is a square wave, which drives a cell harder than a sine of the same contrast. Each turn of flicker
/// begins with a lead-in that is not measured, in which the cell's latency passes. Phases are taken from the times at
/// which the frames were seen, so a late frame does not shift the cycles after it.
/// </remarks>
/// <param name="frameHz">The display's frame rate.</param>
/// <param name="frequencyHz">The frequency of the flicker.</param>
/// <param name="contrast">Its peak Weber contrast.</param>
internal sealed class PairFlicker(double frameHz, double frequencyHz, double contrast)
{
    /// <summary>The width of the bins in which <see cref="Read"/> takes a response.</summary>
    public const double BinSeconds = 0.002;

    private const double LeadInSeconds = 0.125;
    private const double RestSeconds = 0.1;
    private const double BurstIntervalSeconds = 0.008;
    private const double BurstSpikeWeight = 0.3;

    // Two halves are a square grating whose period is this many times their extent, so only one edge is ever seen.
    private const double PeriodInDisplays = 8;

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

    /// <summary>The time that a pair takes, with the background after it.</summary>
    public double SecondsOf(SidePair pair) => (FramesOf(pair) / frameHz) + RestSeconds;

    /// <summary>The number of frames for which a pair flickers.</summary>
    public int FramesOf(SidePair pair) => (pair.IsInTurn ? 2 : 1) * FramesInTurn(pair);

    /// <summary>The contrasts of the two sides on one frame of a pair.</summary>
    public (double Lower, double Upper) ContrastsAt(SidePair pair, int frame)
    {
        var (turn, frameInTurn) = Math.DivRem(frame, FramesInTurn(pair));
        var wave = contrast * SquareWave(frameInTurn);
        if (!pair.IsInTurn)
            return (-pair.Sign * wave, pair.Sign * wave);

        var isUppersTurn = (turn == 0) == (pair.Sign > 0);
        return isUppersTurn ? (0, wave) : (wave, 0);
    }

    /// <summary>The stimulus that shows a pair.</summary>
    /// <param name="pair">Its places are on the retina.</param>
    /// <param name="movedBy">The operator's move, which will be added to the stimulus and so is taken off here.</param>
    public Stimulus StimulusOf(SidePair pair, PointUm movedBy)
    {
        var visuals = new List<Visual>();
        void Place(Visual visual, double alongUm)
        {
            var position = pair.Axis.PointAt(alongUm, pair.Across.MiddleUm) - movedBy;
            visuals.Add(visual.At(position).Rotated(pair.Axis.EdgeAngleDeg));
        }

        void PlaceRectangle(Stretch side, Func<int, double> contrastAt)
        {
            if (side.LengthUm > 0)
                Place(new Rectangle(side.LengthUm, pair.Across.LengthUm, Signal.ByFrame(contrastAt)), side.MiddleUm);
        }

        if (pair.IsBars || pair.IsInTurn)
        {
            PlaceRectangle(pair.LowerFlank, frame => -ContrastsAt(pair, frame).Lower);
            PlaceRectangle(pair.UpperFlank, frame => -ContrastsAt(pair, frame).Upper);

            // Each step is drawn over the outer part of the one before.
            for (var step = 0; step < pair.Steps; step++)
            {
                var share = (step + 1.0) / pair.Steps;
                PlaceRectangle(pair.LowerBeyond(step), frame => share * ContrastsAt(pair, frame).Lower);
                PlaceRectangle(pair.UpperBeyond(step), frame => share * ContrastsAt(pair, frame).Upper);
            }
        }
        else
        {
            var periodUm = PeriodInDisplays * (pair.Upper.ToUm - pair.Lower.FromUm + pair.Across.LengthUm);
            var upperContrast = Signal.ByFrame(frame => ContrastsAt(pair, frame).Upper);
            Place(new Grating(periodUm, upperContrast) { Square = true }, pair.MiddleUm);
        }

        var stimulus = new Stimulus((FramesOf(pair) / frameHz).Seconds(), visuals) { Rest = RestSeconds.Seconds() };
        return stimulus
            .Labelled("axis", pair.Axis.Name)
            .Labelled("edge_um", pair.MiddleUm)
            .Labelled("gap_um", pair.Upper.FromUm - pair.Lower.ToUm);
    }

    /// <summary>Measures the response to a pair.</summary>
    /// <param name="pair">What was shown.</param>
    /// <param name="course">The response from the onset, in bins of <see cref="BinSeconds"/>.</param>
    /// <param name="frameSeconds">When a frame of the pair was seen. The frame after the last gives the end.</param>
    public PairResponse Read(SidePair pair, double[] course, Func<int, double> frameSeconds)
    {
        var first = CutIntoCycles(pair, course, frameSeconds);
        if (!pair.IsInTurn)
            return new PairResponse(pair, first.ConvertAll(cycle => pair.Sign * F1Of(cycle)));

        var second = CutIntoCycles(pair, course, frame => frameSeconds(FramesInTurn(pair) + frame));
        var differences = first.Zip(second, (earlier, later) => (Complex)(MeanOf(earlier) - MeanOf(later)));
        return new PairResponse(pair, [.. differences.Select(difference => pair.Sign * difference)]);
    }

    private static double MeanOf(List<Bin> cycle) => cycle.Select(bin => bin.Response).DefaultIfEmpty().Average();

    /// <summary>The amplitude and phase of one cycle's response at the flicker's frequency.</summary>
    private static Complex F1Of(List<Bin> cycle)
    {
        if (cycle.Count == 0)
            return Complex.Zero;

        var mean = MeanOf(cycle);
        var sum = Complex.Zero;
        foreach (var bin in cycle)
            sum += Complex.FromPolarCoordinates(bin.Response - mean, -Math.Tau * bin.PhaseCycles);
        return 2 * sum / cycle.Count;
    }

    private int FramesInTurn(SidePair pair) =>
        (int)Math.Ceiling((LeadInSeconds + (pair.Cycles / frequencyHz)) * frameHz);

    /// <summary>The mean of a square wave over a frame, so that both signs last equally long at any rate.</summary>
    private double SquareWave(int frame)
    {
        static double Integral(double cycles) => 0.5 - Math.Abs((cycles % 1) - 0.5);

        var cyclesPerFrame = frequencyHz / frameHz;
        var mean = (Integral((frame + 1) * cyclesPerFrame) - Integral(frame * cyclesPerFrame)) / cyclesPerFrame;
        return Math.Clamp(mean, -1, 1);
    }

    /// <summary>Sorts the bins of one turn of flicker into its measured cycles.</summary>
    private List<List<Bin>> CutIntoCycles(SidePair pair, double[] course, Func<int, double> frameSeconds)
    {
        List<List<Bin>> cycles = [.. Enumerable.Range(0, pair.Cycles).Select(_ => new List<Bin>())];
        for (var frame = 0; frame < FramesInTurn(pair); frame++)
        {
            var startSeconds = frameSeconds(frame);
            var endSeconds = frameSeconds(frame + 1);
            var firstBin = Math.Max(0, (int)Math.Round(startSeconds / BinSeconds));
            var endBin = Math.Min(course.Length, (int)Math.Round(endSeconds / BinSeconds));
            for (var bin = firstBin; bin < endBin; bin++)
            {
                var shareOfFrame = (((bin + 0.5) * BinSeconds) - startSeconds) / (endSeconds - startSeconds);
                var phaseCycles = frequencyHz * (frame + shareOfFrame) / frameHz;
                var cycle = (int)Math.Floor(phaseCycles - (frequencyHz * LeadInSeconds));
                if (cycle >= 0 && cycle < cycles.Count && double.IsFinite(course[bin]))
                    cycles[cycle].Add(new Bin(phaseCycles, course[bin]));
            }
        }
        return cycles;
    }

    /// <summary>The response in one bin, and how many cycles of flicker had passed at its middle.</summary>
    private readonly record struct Bin(double PhaseCycles, double Response);
}
