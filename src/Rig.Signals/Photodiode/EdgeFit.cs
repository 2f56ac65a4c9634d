using System.Numerics.Tensors;

namespace Rig.Signals.Photodiode;

/// <summary>
/// Measures how far a trial clock is from the edges of the last <see cref="Refreshes"/> refreshes.
/// <para>
/// Subtracting the trace one refresh earlier removes the offset and whatever repeats each refresh, such as a projector's
/// pulses. Regressing the rest on the sizes of this step and the two before gives the sensor's response to a step, whatever
/// its sign or shape. The foot of that response is the onset. Each edge's shift against the response gives the period.
/// </para>
/// </summary>
internal sealed class EdgeFit(Trace trace)
{
    public const int Refreshes = 64;
    private const int Terms = 3;
    private const int BinsPerRefresh = 256;
    private const int Bins = 128;
    private const int BaselineBins = 16;
    private const int SlopeBins = 4;

    private readonly double[] steps = new double[Refreshes + Terms - 1];
    private readonly double[] sizes = new double[Refreshes];
    private readonly double[] edges = new double[Refreshes * Bins];
    private readonly double[] responses = new double[Terms * Bins];
    private readonly double[] expected = new double[Bins];
    private readonly double[] misfits = new double[Refreshes];
    private readonly bool[] usable = new bool[Refreshes];
    private readonly NormalEquations equations = new(Terms);
    private double fullStep;

    /// <summary>True onset less trial onset, at the middle of the window, in samples.</summary>
    public double OnsetError { get; private set; }

    /// <summary>True period less trial period, in samples.</summary>
    public double PeriodError { get; private set; }

    public double JitterSamples { get; private set; }

    /// <summary>Whether a quarter of the window has next to no edges, which makes the fit a poor guide.</summary>
    public bool HasGap { get; private set; }

    /// <summary>False unless both halves of the window have clear edges near the trial onsets.</summary>
    public bool TryFit(double lastOnset, double period)
    {
        for (var i = 0; i < steps.Length; i++)
            steps[i] = trace.Step(lastOnset - ((steps.Length - 1 - i) * period), period);
        TensorPrimitives.Abs<double>(steps.AsSpan(Terms - 1), sizes);
        Array.Sort(sizes);
        fullStep = sizes[Refreshes * 9 / 10];
        if (!HasEdgesInEach(Refreshes / 2))
            return false;
        HasGap = !HasEdgesInEach(Refreshes / 4);

        var binSamples = period / BinsPerRefresh;
        for (var refresh = 0; refresh < Refreshes; refresh++)
        {
            // A step far larger than the marker's is a knock or a pulled plug.
            usable[refresh] = Math.Abs(TensorPrimitives.MaxMagnitude<double>(Row(refresh))) < 2 * fullStep;
            ReadEdge(lastOnset - ((Refreshes - 1 - refresh) * period), period, Edge(refresh));
        }
        var isMarker = FitResponses();
        for (var pass = 0; pass < 3 && DropMisfits(); pass++)
            isMarker = FitResponses();
        if (!isMarker || !TryFindFoot(out var footBin))
            return false;
        var (shiftBins, slopeBins, jitterBins) = FitShifts();
        OnsetError = (footBin + 0.5 - (Bins / 2) + shiftBins) * binSamples;
        PeriodError = slopeBins * binSamples;
        JitterSamples = jitterBins * binSamples;
        return Math.Abs(OnsetError) < period / 4 && Math.Abs(PeriodError) < period / 500;
    }

    private bool HasEdgesInEach(int stretch)
    {
        for (var start = Terms - 1; start < steps.Length; start += stretch)
        {
            var count = 0;
            foreach (var step in steps.AsSpan(start, stretch))
                count += Math.Abs(step) > 0.15 * fullStep ? 1 : 0;
            if (count < 5)
                return false;
        }
        return true;
    }

    /// <summary>Leaves out edges that fit far worse than most, as at the ends of a dropout. False if there are none.</summary>
    private bool DropMisfits()
    {
        for (var refresh = 0; refresh < Refreshes; refresh++)
        {
            Expect(refresh);
            misfits[refresh] = usable[refresh] ? TensorPrimitives.Distance<double>(Edge(refresh), expected) : 0;
        }
        misfits.CopyTo(sizes, 0);
        Array.Sort(sizes);
        var limit = 2.5 * sizes[Refreshes * 5 / 6];
        for (var refresh = 0; refresh < Refreshes; refresh++)
            usable[refresh] &= misfits[refresh] <= limit;
        return sizes[^1] > limit;
    }

    private void Expect(int refresh)
    {
        Array.Clear(expected);
        for (var term = 0; term < Terms; term++)
            TensorPrimitives.MultiplyAdd<double>(Response(term), Row(refresh)[term], expected, expected);
    }

    /// <summary>The steps into a refresh and the two before it, oldest first.</summary>
    private Span<double> Row(int refresh) => steps.AsSpan(refresh, Terms);

    private Span<double> Edge(int refresh) => edges.AsSpan(refresh * Bins, Bins);

    private Span<double> Response(int term) => responses.AsSpan(term * Bins, Bins);

    /// <summary>False if the steps explain too little of the trace for it to be a marker.</summary>
    private bool FitResponses()
    {
        equations.Clear();
        Array.Clear(responses);
        double total = 0,
            explained = 0;
        for (var refresh = 0; refresh < Refreshes; refresh++)
        {
            if (!usable[refresh])
                continue;
            var edge = Edge(refresh);
            total += TensorPrimitives.SumOfSquares<double>(edge);
            equations.Add(Row(refresh));
            for (var term = 0; term < Terms; term++)
                TensorPrimitives.MultiplyAdd<double>(edge, Row(refresh)[term], Response(term), Response(term));
        }

        equations.Factorise();
        Span<double> values = stackalloc double[Terms];
        for (var bin = 0; bin < Bins; bin++)
        {
            for (var term = 0; term < Terms; term++)
                values[term] = Response(term)[bin];
            equations.Solve(values);
            for (var term = 0; term < Terms; term++)
            {
                explained += values[term] * Response(term)[bin];
                Response(term)[bin] = values[term];
            }
        }
        return explained > 0.4 * total;
    }

    private void ReadEdge(double onset, double period, Span<double> edge)
    {
        var binSamples = period / BinsPerRefresh;
        var time = onset - (Bins / 2 * binSamples);
        var area = trace.Integral(time) - trace.Integral(time - period);
        for (var bin = 0; bin < Bins; bin++)
        {
            time += binSamples;
            var next = trace.Integral(time) - trace.Integral(time - period);
            edge[bin] = (next - area) / binSamples;
            area = next;
        }
    }

    /// <summary>Extends the line through 10% and 30% of the rise back to the baseline.</summary>
    private bool TryFindFoot(out double footBin)
    {
        var response = Response(Terms - 1);
        var baseline = TensorPrimitives.Sum<double>(response[..BaselineBins]) / BaselineBins;
        var height = TensorPrimitives.Max<double>(response) - baseline;
        var bin = 0;
        while (bin < Bins - 1 && response[bin] < baseline + (height / 2))
            bin++;
        var upper = CrossingBefore(response, bin, baseline + (0.3 * height));
        var lower = CrossingBefore(response, bin, baseline + (0.1 * height));
        footBin = lower - ((upper - lower) / 2);
        return double.IsFinite(footBin);
    }

    private static double CrossingBefore(ReadOnlySpan<double> response, int bin, double level)
    {
        while (--bin >= 0)
        {
            if (response[bin] < level)
                return bin + ((level - response[bin]) / (response[bin + 1] - response[bin]));
        }
        return double.NaN;
    }

    /// <summary>A line through the edges' shifts, weighted by their steepness: its middle, its slope and the SD about it.</summary>
    private (double Shift, double Slope, double Jitter) FitShifts()
    {
        double w = 0,
            wx = 0,
            wy = 0,
            wxx = 0,
            wxy = 0,
            wyy = 0;
        for (var refresh = 0; refresh < Refreshes; refresh++)
        {
            if (!usable[refresh])
                continue;
            var (y, weight) = Shift(refresh);
            var x = refresh - ((Refreshes - 1) / 2.0);
            (w, wx, wy) = (w + weight, wx + (weight * x), wy + (weight * y));
            (wxx, wxy, wyy) = (wxx + (weight * x * x), wxy + (weight * x * y), wyy + (weight * y * y));
        }
        var slope = ((w * wxy) - (wx * wy)) / ((w * wxx) - (wx * wx));
        var shift = (wy - (slope * wx)) / w;
        return (shift, slope, Math.Sqrt(Math.Max(0, wyy - (shift * wy) - (slope * wxy)) / w));
    }

    /// <summary>A late edge leaves a residual shaped like minus its own slope.</summary>
    private (double Bins, double Weight) Shift(int refresh)
    {
        Expect(refresh);

        // Only the bins around the onset count, and a constant residual (hum, drift) is taken out.
        const int From = (Bins / 2) - 16,
            To = (Bins / 2) + 24;
        var edge = Edge(refresh);
        double slopes = 0,
            residuals = 0,
            gradients = 0,
            along = 0,
            weight = 0;
        for (var bin = From; bin < To; bin++)
        {
            var slope = expected[bin + SlopeBins] - expected[bin - SlopeBins];
            var gradient = (expected[bin + 1] - expected[bin - 1]) / 2;
            var residual = edge[bin] - expected[bin];
            (slopes, residuals, gradients) = (slopes + slope, residuals + residual, gradients + gradient);
            along += slope * residual;
            weight += slope * gradient;
        }
        along -= slopes * residuals / (To - From);
        weight -= slopes * gradients / (To - From);
        return weight > 0 ? (Math.Clamp(-along / weight, -2 * SlopeBins, 2 * SlopeBins), weight) : (0, 0);
    }
}
