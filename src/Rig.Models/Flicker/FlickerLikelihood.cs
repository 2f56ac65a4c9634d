using System.Numerics.Tensors;

namespace Rig.Models.Flicker;

/// <summary>The Poisson likelihood of a cell's training bins, and its derivatives. Single precision, with sums in double.</summary>
internal sealed class FlickerLikelihood
{
    // Pieces of this many bins stay in the processor's nearest cache while every lag passes over them.
    private const int PieceBins = 2048;

    // Not a power of two, which would put a row's entries in the same few cache lines.
    private const int BlockRows = 240;
    private const int Tents = Branch.Tents;

    private readonly int lags;
    private readonly int[] bins;
    private readonly List<(int Index, int Length)> pieces = [];
    private readonly float[] stimulus,
        spikes,
        counts;
    private readonly float[] drive,
        decay,
        soft,
        rate,
        gain,
        scratch;
    private readonly Path first,
        second;

    public FlickerLikelihood(FlickerData data, int[] bins, int lags)
    {
        (this.bins, this.lags) = (bins, lags);
        (stimulus, spikes) = (
            Array.ConvertAll(data.Stimulus, value => (float)value),
            Array.ConvertAll(data.Counts, count => (float)count)
        );
        counts = Array.ConvertAll(bins, bin => spikes[bin]);
        float[] Buffer() => new float[bins.Length];
        (drive, decay, soft, rate, gain, scratch) = (Buffer(), Buffer(), Buffer(), Buffer(), Buffer(), Buffer());
        (first, second) = (new Path(Buffer(), Buffer(), Buffer()), new Path(Buffer(), Buffer(), Buffer()));
        for (int start = 0, end = 1; end <= bins.Length; end++)
        {
            if (end < bins.Length && bins[end] == bins[end - 1] + 1 && end - start < PieceBins)
                continue;
            pieces.Add((start, end - start));
            start = end;
        }
    }

    /// <summary>−ln likelihood, less the term that no model changes. Feedback acts on the recorded spikes.</summary>
    public double Cost(FlickerModel model)
    {
        Pass(model.Excitation, first);
        if (model.Suppression is { } suppression)
            Pass(suppression, second);
        else if (model.Kind == FlickerKind.Feedback)
            Filter(model.Feedback, spikes, 1, second.Output);
        else
            Array.Clear(second.Output);
        var (scale, offset, floor) = model.Rectifier;
        var cost = 0.0;
        foreach (var (index, length) in pieces)
        {
            Span<float> Of(float[] all) => all.AsSpan(index, length);
            Span<float> x = Of(drive),
                e = Of(decay),
                s = Of(soft),
                r = Of(rate),
                work = Of(scratch);
            if (model.Kind == FlickerKind.Divisive)
                TensorPrimitives.Multiply(Of(first.Output), Of(second.Output), x);
            else
                TensorPrimitives.MultiplyAdd(
                    Of(second.Output),
                    model.Kind == FlickerKind.Subtractive ? -1f : 1f,
                    Of(first.Output),
                    x
                );
            TensorPrimitives.Add(x, (float)offset, x);

            // ln(1 + exp x) = max(x, 0) + ln(1 + exp −|x|), which cannot overflow.
            TensorPrimitives.Abs(x, e);
            TensorPrimitives.Min(e, 25f, e);
            TensorPrimitives.Negate(e, e);
            TensorPrimitives.Exp(e, e);
            TensorPrimitives.Add(e, 1f, s);
            TensorPrimitives.Log(s, s);
            TensorPrimitives.Max(x, 0f, work);
            TensorPrimitives.Add(s, work, s);
            TensorPrimitives.Multiply(s, (float)scale, s);
            TensorPrimitives.Add(s, (float)floor, r);
            TensorPrimitives.Log(r, work);
            cost += TensorPrimitives.Sum(r) - (double)TensorPrimitives.Dot(Of(counts), work);
        }
        return cost;
    }

    /// <summary>For the model last given to <see cref="Cost"/>: the exact gradient, and the Fisher information from about so many bins (none for 0).</summary>
    public (double[] Gradient, double[] Fisher) Derivatives(ModelLayout layout, FlickerModel model, int sampledBins)
    {
        var gradient = new double[layout.Size];
        var scale = (float)model.Rectifier.Scale;
        // The decay is spent once the gain is known, so its buffer takes ∂ cost / ∂ drive.
        var byDrive = decay;
        double byOffset = 0,
            byScale = 0,
            byFloor = 0;
        for (var i = 0; i < bins.Length; i++)
        {
            var byRate = 1 - (counts[i] / rate[i]);
            // The logistic function, without a branch on the drive's sign.
            gain[i] = scale * float.MaxNative(decay[i], MathF.CopySign(1, drive[i])) / (1 + decay[i]);
            byDrive[i] = byRate * gain[i];
            byOffset += byDrive[i];
            byScale += byRate * soft[i];
            byFloor += byRate;
        }
        (gradient[layout.Offset], gradient[layout.Offset + 1], gradient[layout.Offset + 2]) = (
            byOffset,
            byScale,
            byFloor
        );

        var divisive = model.Kind == FlickerKind.Divisive;
        List<Term> terms =
        [
            new(0, first, divisive ? second.Output : null, 1, layout.WeightsBySteps(0, model.Excitation)),
        ];
        if (model.Suppression is { } suppression)
            terms.Add(
                new(
                    layout.SecondFilter,
                    second,
                    divisive ? first.Output : null,
                    divisive ? 1 : -1,
                    layout.WeightsBySteps(layout.SecondFilter, suppression)
                )
            );
        foreach (var term in terms)
            AddGradient(term, byDrive, gradient);
        if (model.Kind == FlickerKind.Feedback)
            Correlate(byDrive, spikes, 1, gradient.AsSpan(layout.SecondFilter, lags));
        return (gradient, sampledBins > 0 ? Fisher(layout, terms, sampledBins) : []);
    }

    private void Pass(Branch branch, Path path)
    {
        var (places, outputs, slopes) = path;
        Filter(branch.Filter, stimulus, 0, places);
        TensorPrimitives.Add(places, (float)Branch.Range, places);
        TensorPrimitives.Multiply(places, (float)Branch.TentsPerUnit, places);
        TensorPrimitives.Clamp(places, 0f, Tents - 1.0001f, places);
        var weights = Array.ConvertAll(branch.Weights, weight => (float)weight);
        for (var i = 0; i < places.Length; i++)
        {
            var place = places[i];
            var tent = float.ConvertToIntegerNative<int>(place);
            var rise = weights[tent + 1] - weights[tent];
            outputs[i] = weights[tent] + ((place - tent) * rise);
            slopes[i] = place is > 0 and < Tents - 1.0001f ? rise * (float)Branch.TentsPerUnit : 0;
        }
    }

    private void Filter(double[] filter, float[] input, int delay, float[] output)
    {
        var weights = Array.ConvertAll(filter, weight => (float)weight);
        foreach (var (index, length) in pieces)
            FlickerKernels.Convolve(weights, input, bins[index] - delay, output.AsSpan(index, length));
    }

    private void Correlate(float[] byOutput, float[] input, int delay, Span<double> byFilter)
    {
        foreach (var (index, length) in pieces)
            FlickerKernels.AddDots(byOutput.AsSpan(index, length), input, bins[index] - delay, -1, byFilter);
    }

    private void AddGradient(Term term, float[] byDrive, double[] gradient)
    {
        var (byWeight, places) = (new double[Tents], term.Path.Place);
        TensorPrimitives.Multiply(byDrive, term.Sign, scratch);
        if (term.Partner is not null)
            TensorPrimitives.Multiply(scratch, term.Partner, scratch);
        for (var i = 0; i < places.Length; i++)
        {
            var tent = float.ConvertToIntegerNative<int>(places[i]);
            var upper = scratch[i] * (places[i] - tent);
            byWeight[tent] += scratch[i] - upper;
            byWeight[tent + 1] += upper;
        }
        for (var i = 0; i < Tents * Tents; i++)
            gradient[term.Start + lags + (i % Tents)] += byWeight[i / Tents] * term.WeightsBySteps[i];
        TensorPrimitives.Multiply(scratch, term.Path.Slope, scratch);
        Correlate(scratch, stimulus, 0, gradient.AsSpan(term.Start, lags));
    }

    /// <summary>Σ ∇rate ∇rateᵀ / rate, in the lower triangle. Bins are sampled evenly by how much they tell, and weighted to make up for it.</summary>
    private double[] Fisher(ModelLayout layout, List<Term> terms, int sampledBins)
    {
        var size = layout.Size;
        var (fisher, block, rows) = (new double[size * size], new float[size * BlockRows], 0);
        void Flush()
        {
            for (var p = 0; p < size; p++)
                FlickerKernels.AddDots(
                    block.AsSpan(p * BlockRows, rows),
                    block,
                    0,
                    BlockRows,
                    fisher.AsSpan(p * size, p + 1)
                );
            rows = 0;
        }

        var worth = scratch;
        TensorPrimitives.Multiply(gain, gain, worth);
        TensorPrimitives.Divide(worth, rate, worth);
        // Silent bins tell nothing of the drive, but they set the floor.
        TensorPrimitives.Add(worth, (0.2f * TensorPrimitives.Sum(worth) / worth.Length) + 1e-20f, worth);
        var (chancePerWorth, due) = (sampledBins / TensorPrimitives.Sum(worth), 0.5f);
        for (var i = 0; i < bins.Length; i++)
        {
            var chance = sampledBins >= bins.Length ? 1 : float.MinNative(1, worth[i] * chancePerWorth);
            if ((due += chance) < 1)
                continue;
            due--;
            var weight = 1 / MathF.Sqrt(chance * rate[i]);
            WriteRow(layout, terms, i, weight, block.AsSpan(rows));
            if (++rows == BlockRows)
                Flush();
        }
        Flush();
        return fisher;
    }

    private void WriteRow(ModelLayout layout, List<Term> terms, int i, float weight, Span<float> row)
    {
        // Products of very small numbers are slow, and add nothing.
        var byDrive = weight * gain[i] is > 1e-6f and var large ? large : 0;
        foreach (var (start, path, partner, sign, steps) in terms)
        {
            var byOutput = byDrive * sign * (partner?[i] ?? 1);
            var (byInput, tent) = (byOutput * path.Slope[i], (int)path.Place[i]);
            for (var lag = 0; lag < lags; lag++)
                row[(start + lag) * BlockRows] = byInput * stimulus[bins[i] - lag];
            for (var step = 0; step < Tents; step++)
                row[(start + lags + step) * BlockRows] =
                    byOutput
                    * float.Lerp(
                        steps[(tent * Tents) + step],
                        steps[((tent + 1) * Tents) + step],
                        path.Place[i] - tent
                    );
        }
        for (var lag = 0; layout.Kind == FlickerKind.Feedback && lag < lags; lag++)
            row[(layout.SecondFilter + lag) * BlockRows] = byDrive * spikes[bins[i] - lag - 1];
        row[layout.Offset * BlockRows] = byDrive;
        row[(layout.Offset + 1) * BlockRows] = weight * soft[i];
        row[(layout.Offset + 2) * BlockRows] = weight;
    }

    /// <summary>A branch in each bin: its input counted in tents, its output, and the slope there.</summary>
    private sealed record Path(float[] Place, float[] Output, float[] Slope);

    /// <summary>A branch's part in the drive: ∂ drive / ∂ output is the sign, times the partner if there is one.</summary>
    private sealed record Term(int Start, Path Path, float[]? Partner, float Sign, float[] WeightsBySteps);
}
