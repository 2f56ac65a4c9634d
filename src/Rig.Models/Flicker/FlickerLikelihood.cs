using System.Numerics.Tensors;

namespace Rig.Models.Flicker;

/// <summary>The Poisson likelihood of a cell's spikes under a flicker model, and its derivatives.</summary>
/// <remarks>
/// <see cref="Cost"/> runs the model forwards and keeps each stage's value in every fitted bin.
/// <see cref="Gradient"/> works back through those values by the chain rule, and <see cref="Information"/> uses what
/// both have left. So the three are called in that order, with the same model, and on one thread; a caller may stop
/// after any of them. For speed, values in bins are in single precision, and only long sums are in double.
/// </remarks>
internal sealed class FlickerLikelihood
{
    private const int Tents = Branch.Tents;

    // A spike first changes the drive in the bin after its own.
    private const int FeedbackDelayBins = 1;

    // exp(−25) is already lost when added to 1, and far smaller numbers are slow to multiply.
    private const float LargestExponent = 25;

    // Every bin is sampled as if it told this share of the mean more than it does. Silent bins tell nothing about
    // the drive, but they set the floor.
    private const float BaseImportanceShare = 0.2f;
    private const float LeastImportance = 1e-20f;

    // Products of numbers below this are slow, and add nothing to the information.
    private const float NegligibleSlope = 1e-6f;

    private readonly int lags;
    private readonly FittedBins bins;
    private readonly BranchResponse excitation;

    // In the feedback model its outputs hold the filtered spikes, and in the LN model they are 0.
    private readonly BranchResponse suppression;

    // These have a value for every bin of the recording.
    private readonly float[] stimulus;
    private readonly float[] allCounts;

    // These have a value for each fitted bin. A drive includes the offset, and a rate is in spikes per bin.
    private readonly float[] counts;
    private readonly float[] drives;
    private readonly float[] exponentials;
    private readonly float[] ratesAboveFloor;
    private readonly float[] rates;
    private readonly float[] rectifierSlopes;
    private readonly float[] scratch;

    /// <summary>Copies the data, and allocates the buffers that every evaluation uses.</summary>
    /// <param name="data">The stimulus, and the cell's spike counts.</param>
    /// <param name="bins">The indices of the bins to fit, rising, and none less than <paramref name="lags"/>.</param>
    /// <param name="lags">The length of the models' filters, in bins.</param>
    public FlickerLikelihood(FlickerData data, int[] bins, int lags)
    {
        this.lags = lags;
        this.bins = new FittedBins(bins);
        excitation = new BranchResponse(this.bins);
        suppression = new BranchResponse(this.bins);

        stimulus = Array.ConvertAll(data.Stimulus, value => (float)value);
        allCounts = Array.ConvertAll(data.Counts, count => (float)count);
        counts = Array.ConvertAll(bins, bin => allCounts[bin]);

        drives = new float[bins.Length];
        exponentials = new float[bins.Length];
        ratesAboveFloor = new float[bins.Length];
        rates = new float[bins.Length];
        rectifierSlopes = new float[bins.Length];
        scratch = new float[bins.Length];
    }

    /// <summary>
    /// Σ (rate − count · ln rate), in nats: the negative log likelihood, less the term that no model changes.
    /// Feedback acts on the recorded spikes.
    /// </summary>
    public double Cost(FlickerModel model)
    {
        excitation.Compute(model.Excitation, stimulus);
        if (model.Suppression is not null)
            suppression.Compute(model.Suppression, stimulus);
        else if (model.Kind == FlickerKind.Feedback)
            bins.Filter(model.Feedback, allCounts, FeedbackDelayBins, suppression.Outputs);
        else
            Array.Clear(suppression.Outputs);

        var cost = 0.0;
        foreach (var (start, length) in bins.Stretches)
        {
            ComputeDrives(model, start, length);
            ComputeRates(model.Rectifier, start, length);

            var rate = rates.AsSpan(start, length);
            var logRate = scratch.AsSpan(start, length);
            TensorPrimitives.Log(rate, logRate);
            double expectedSpikes = TensorPrimitives.Sum(rate);
            double logRatesOfSpikes = TensorPrimitives.Dot(counts.AsSpan(start, length), logRate);
            cost += expectedSpikes - logRatesOfSpikes;
        }
        return cost;
    }

    /// <summary>The cost's exact gradient. Call it once, after <see cref="Cost"/> of the same model.</summary>
    public double[] Gradient(ModelLayout layout, FlickerModel model)
    {
        var scale = (float)model.Rectifier.Scale;
        var offsetGradient = 0.0;
        var logScaleGradient = 0.0;
        var floorGradient = 0.0;

        // An exponential is not needed once the slope is known, so ∂ cost / ∂ drive takes its place.
        var driveGradient = exponentials;
        for (var i = 0; i < counts.Length; i++)
        {
            // The slope is a logistic function: with e = exp(−|drive|), 1 / (1 + e) above 0, and e / (1 + e) below.
            // Taking a maximum chooses the numerator without a branch.
            var exponential = exponentials[i];
            var numerator = float.MaxNative(exponential, MathF.CopySign(1, drives[i]));
            rectifierSlopes[i] = scale * numerator / (1 + exponential);

            var rateGradient = 1 - (counts[i] / rates[i]);
            driveGradient[i] = rateGradient * rectifierSlopes[i];
            offsetGradient += driveGradient[i];
            logScaleGradient += rateGradient * ratesAboveFloor[i];
            floorGradient += rateGradient;
        }

        var gradient = new double[layout.Size];
        gradient[layout.OffsetIndex] = offsetGradient;
        gradient[layout.LogScaleIndex] = logScaleGradient;
        gradient[layout.FloorIndex] = floorGradient;
        foreach (var term in BranchTerms(layout, model))
            AddBranchGradient(term, driveGradient, gradient);
        if (model.Kind == FlickerKind.Feedback)
        {
            var feedbackGradient = gradient.AsSpan(layout.SecondFilterStart, lags);
            bins.AddFilterGradient(driveGradient, allCounts, FeedbackDelayBins, feedbackGradient);
        }
        return gradient;
    }

    /// <summary>
    /// The lower triangle of the Fisher information, Σ ∇rate ∇rateᵀ / rate, estimated from about
    /// <paramref name="sampledBins"/> bins. Call it after <see cref="Gradient"/> of the same model.
    /// </summary>
    /// <remarks>
    /// A bin's chance of being sampled grows with how much it tells about the drive, and its term is divided by that
    /// chance. Nothing is random: a bin is taken each time that the running sum of the chances passes a whole number.
    /// </remarks>
    public double[] Information(ModelLayout layout, FlickerModel model, int sampledBins)
    {
        var importance = scratch;
        TensorPrimitives.Multiply(rectifierSlopes, rectifierSlopes, importance);
        TensorPrimitives.Divide(importance, rates, importance);
        var baseImportance = BaseImportanceShare * TensorPrimitives.Sum(importance) / importance.Length;
        TensorPrimitives.Add(importance, baseImportance + LeastImportance, importance);
        var chancePerImportance = sampledBins / TensorPrimitives.Sum(importance);

        var terms = BranchTerms(layout, model);
        var information = new OuterProductSum(layout.Size);
        var takesEveryBin = sampledBins >= importance.Length;
        var summedChance = 0.5f;
        for (var i = 0; i < importance.Length; i++)
        {
            var chance = takesEveryBin ? 1 : float.MinNative(1, importance[i] * chancePerImportance);
            summedChance += chance;
            if (summedChance < 1)
                continue;

            summedChance--;
            var weight = 1 / MathF.Sqrt(chance * rates[i]);
            WriteRateGradient(layout, terms, i, weight, information.NextVector());
        }
        return information.Total();
    }

    /// <summary>Combines the branches' outputs and the offset, in one stretch of the fitted bins.</summary>
    private void ComputeDrives(FlickerModel model, int start, int length)
    {
        var excitatory = excitation.Outputs.AsSpan(start, length);
        var suppressive = suppression.Outputs.AsSpan(start, length);
        var drive = drives.AsSpan(start, length);
        if (model.Kind == FlickerKind.Divisive)
        {
            TensorPrimitives.Multiply(excitatory, suppressive, drive);
        }
        else
        {
            var sign = model.Kind == FlickerKind.Subtractive ? -1f : 1f;
            TensorPrimitives.MultiplyAdd(suppressive, sign, excitatory, drive);
        }
        TensorPrimitives.Add(drive, (float)model.Rectifier.Offset, drive);
    }

    /// <summary>Passes the drives through the rectifier, in one stretch of the fitted bins.</summary>
    private void ComputeRates(Rectifier rectifier, int start, int length)
    {
        // For a drive x, ln(1 + exp x) = ln(1 + exp(−|x|)) + max(x, 0), and the second form cannot overflow.
        var drive = drives.AsSpan(start, length);
        var exponential = exponentials.AsSpan(start, length);
        TensorPrimitives.Abs(drive, exponential);
        TensorPrimitives.Min(exponential, LargestExponent, exponential);
        TensorPrimitives.Negate(exponential, exponential);
        TensorPrimitives.Exp(exponential, exponential);

        var aboveFloor = ratesAboveFloor.AsSpan(start, length);
        var positiveDrive = scratch.AsSpan(start, length);
        TensorPrimitives.Add(exponential, 1f, aboveFloor);
        TensorPrimitives.Log(aboveFloor, aboveFloor);
        TensorPrimitives.Max(drive, 0f, positiveDrive);
        TensorPrimitives.Add(aboveFloor, positiveDrive, aboveFloor);

        TensorPrimitives.Multiply(aboveFloor, (float)rectifier.Scale, aboveFloor);
        TensorPrimitives.Add(aboveFloor, (float)rectifier.Floor, rates.AsSpan(start, length));
    }

    /// <summary>How each of a model's one or two branches enters the drive.</summary>
    private BranchTerm[] BranchTerms(ModelLayout layout, FlickerModel model)
    {
        var isDivisive = model.Kind == FlickerKind.Divisive;
        var excitatory = new BranchTerm(
            ModelLayout.ExcitatoryFilterStart,
            excitation,
            Sign: 1,
            Multipliers: isDivisive ? suppression.Outputs : null,
            layout.ExcitatoryCoding.Jacobian(model.Excitation.Weights)
        );
        if (model.Suppression is null)
            return [excitatory];

        var suppressive = new BranchTerm(
            layout.SecondFilterStart,
            suppression,
            Sign: isDivisive ? 1 : -1,
            Multipliers: isDivisive ? excitation.Outputs : null,
            layout.SuppressiveCoding.Jacobian(model.Suppression.Weights)
        );
        return [excitatory, suppressive];
    }

    /// <summary>Adds the cost's gradient with respect to one branch's nonlinearity and filter.</summary>
    private void AddBranchGradient(BranchTerm term, float[] driveGradient, double[] gradient)
    {
        var outputGradient = scratch;
        TensorPrimitives.Multiply(driveGradient, term.Sign, outputGradient);
        if (term.Multipliers is not null)
            TensorPrimitives.Multiply(outputGradient, term.Multipliers, outputGradient);

        // An output is interpolated between two weights, which share its gradient.
        var weightGradient = new double[Tents];
        var positions = term.Response.Positions;
        for (var i = 0; i < positions.Length; i++)
        {
            var tent = float.ConvertToIntegerNative<int>(positions[i]);
            var upperShare = outputGradient[i] * (positions[i] - tent);
            weightGradient[tent] += outputGradient[i] - upperShare;
            weightGradient[tent + 1] += upperShare;
        }

        var incrementGradient = gradient.AsSpan(term.FilterStart + lags, Tents);
        for (var tent = 0; tent < Tents; tent++)
        {
            for (var increment = 0; increment < Tents; increment++)
                incrementGradient[increment] += weightGradient[tent] * term.Jacobian[(tent * Tents) + increment];
        }

        var filteredGradient = scratch;
        TensorPrimitives.Multiply(outputGradient, term.Response.Slopes, filteredGradient);
        bins.AddFilterGradient(filteredGradient, stimulus, delayBins: 0, gradient.AsSpan(term.FilterStart, lags));
    }

    /// <summary>Writes weight × ∇rate for one fitted bin, as a vector of an <see cref="OuterProductSum"/>.</summary>
    private void WriteRateGradient(
        ModelLayout layout,
        BranchTerm[] terms,
        int fittedBin,
        float weight,
        Span<float> vector
    )
    {
        const int Stride = OuterProductSum.Stride;
        var recordedBin = bins.Indices[fittedBin];
        var weightedSlope = weight * rectifierSlopes[fittedBin];
        var ratePerDrive = weightedSlope > NegligibleSlope ? weightedSlope : 0;

        foreach (var (filterStart, response, sign, multipliers, jacobian) in terms)
        {
            var ratePerOutput = ratePerDrive * sign * (multipliers?[fittedBin] ?? 1);
            var ratePerFiltered = ratePerOutput * response.Slopes[fittedBin];
            for (var lag = 0; lag < lags; lag++)
                vector[(filterStart + lag) * Stride] = ratePerFiltered * stimulus[recordedBin - lag];

            var position = response.Positions[fittedBin];
            var tent = (int)position;
            for (var increment = 0; increment < Tents; increment++)
            {
                var atLowerKnot = jacobian[(tent * Tents) + increment];
                var atUpperKnot = jacobian[((tent + 1) * Tents) + increment];
                var outputPerIncrement = float.Lerp(atLowerKnot, atUpperKnot, position - tent);
                vector[(filterStart + lags + increment) * Stride] = ratePerOutput * outputPerIncrement;
            }
        }

        if (layout.Kind == FlickerKind.Feedback)
        {
            for (var lag = 0; lag < lags; lag++)
            {
                var earlierCount = allCounts[recordedBin - FeedbackDelayBins - lag];
                vector[(layout.SecondFilterStart + lag) * Stride] = ratePerDrive * earlierCount;
            }
        }

        vector[layout.OffsetIndex * Stride] = ratePerDrive;
        vector[layout.LogScaleIndex * Stride] = weight * ratesAboveFloor[fittedBin];
        vector[layout.FloorIndex * Stride] = weight;
    }

    /// <summary>How a branch enters the drive: ∂ drive / ∂ output is the sign, times any multiplier.</summary>
    /// <param name="FilterStart">Where the branch's parameters begin in the model's vector.</param>
    /// <param name="Response">What the branch did in each fitted bin.</param>
    /// <param name="Sign">−1 for a branch that is subtracted, and otherwise 1.</param>
    /// <param name="Multipliers">In the divisive model, the other branch's outputs; otherwise null.</param>
    /// <param name="Jacobian">The branch's <see cref="NonlinearityCoding.Jacobian"/>.</param>
    private sealed record BranchTerm(
        int FilterStart,
        BranchResponse Response,
        float Sign,
        float[]? Multipliers,
        float[] Jacobian
    );
}
