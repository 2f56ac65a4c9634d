using Rig.Core;

namespace Rig.Signals.Photodiode;

/// <summary>Learns what step in the photodiode's signal each change of the marker gives.</summary>
/// <remarks>
/// The step into a refresh is predicted from the symbols of that refresh and the two before:
/// <code>
/// change = level[current] − level[previous] + lagged[previous] − lagged[before previous]
/// step   = gain × change + carry-over × previous step
/// </code>
/// Each level is fitted freely, which allows for the sensor's polarity and gain and the display's gamma. The lagged
/// levels and the carry-over allow for a slow rise and for AC coupling. All are fitted by least squares, in which old
/// steps fade, with the darkest symbol fixed at 0. Steps and levels are in the samples' units.
/// </remarks>
internal sealed class StepModel
{
    /// <summary>The weight that earlier steps keep at each new one, so that about the last 64 count.</summary>
    private const double Retention = 1 - (1.0 / 64);

    /// <summary>How quickly the gain follows the errors. A full swing corrects half this share of its error.</summary>
    private const double GainLearningRate = 0.4;

    /// <summary>The levels are clear if neighbouring ones are more than this many SDs of the errors apart.</summary>
    private const double MinGapSd = 4;

    /// <summary>Before anything is learnt, errors are given an SD of this share of the full swing.</summary>
    private const double AssumedErrorShare = 0.13;

    // Afterwards they are given a little more than their measured SD, and at least 1/10 of the smallest gap.
    private const double ErrorSdMargin = 1.2;
    private const double GapToleranceDivisor = 10;

    /// <summary>A step that is off by more than this many SDs of the errors is an outlier.</summary>
    private const double OutlierSd = 3.5;

    /// <summary>However quiet the sensor, the steps around a hold are predicted less well than the others.</summary>
    private const double MinOutlierCost = 2;

    // A step counts as a rise of the marker if it is between these shares of the full swing.
    private const double MinRiseShare = 0.1;
    private const double MaxRiseShare = 1.5;

    private readonly MarkerCode code;

    /// <summary>The last symbol. It is also the number of fitted levels, since that of symbol 0 is fixed.</summary>
    private readonly int brightest;

    // The regression's unknowns are the levels from symbol 1 up, then the lagged levels, and last the carry-over.
    private readonly NormalEquations equations;
    private readonly double[] predictorStepSums;

    private readonly double[] levels;
    private readonly double[] laggedLevels;
    private double carryOver;
    private double gain;

    private double squaredErrorSum;
    private double errorCount;
    private double costPerSquaredError;

    /// <summary>Makes a model for one of the marker's codes. Call <see cref="AssumeIdealSensor"/> before use.</summary>
    public StepModel(MarkerCode code)
    {
        this.code = code;
        var symbolCount = FrameMarker.Lights(code).Length;
        brightest = symbolCount - 1;
        levels = new double[symbolCount];
        laggedLevels = new double[symbolCount];

        var unknowns = (2 * brightest) + 1;
        equations = new NormalEquations(unknowns);
        predictorStepSums = new double[unknowns];
    }

    /// <summary>Whether the levels are in order, and far enough apart to be told from each other.</summary>
    public bool HasClearLevels => SmallestGap() > MinGapSd * ErrorSd;

    /// <summary>The cost above which a step is an outlier, though it may still fit.</summary>
    public double OutlierCost =>
        Math.Max(MinOutlierCost, costPerSquaredError * OutlierSd * OutlierSd * squaredErrorSum / errorCount);

    /// <summary>The step from darkest to brightest, which is negative for an inverting sensor.</summary>
    private double FullSwing => levels[brightest];

    private double ErrorSd => Math.Sqrt(squaredErrorSum / errorCount);

    /// <summary>Predicts steps as a linear, instant sensor would give them, with a wide tolerance.</summary>
    /// <param name="fullSwing">The step from darkest to brightest.</param>
    public void AssumeIdealSensor(double fullSwing)
    {
        var lights = FrameMarker.Lights(code);
        for (var symbol = 0; symbol <= brightest; symbol++)
            levels[symbol] = fullSwing * lights[symbol];
        Array.Clear(laggedLevels);
        carryOver = 0;
        gain = 1;

        costPerSquaredError = 0.5 / Math.Pow(AssumedErrorShare * fullSwing, 2);
    }

    /// <summary>Minus the log likelihood of a step if the marker showed these symbols, but for a constant.</summary>
    public double Cost(SymbolHistory symbols, double step, double previousStep) =>
        costPerSquaredError * SquaredError(symbols, step, previousStep);

    /// <summary>The square of the difference between a step and the one predicted for these symbols.</summary>
    public double SquaredError(SymbolHistory symbols, double step, double previousStep)
    {
        var error = Error(symbols, step, previousStep);
        return error * error;
    }

    /// <summary>The symbol from which this step would most nearly lead to the brightest.</summary>
    public byte SymbolBeforeBrightest(double step)
    {
        byte nearest = 0;
        for (byte symbol = 1; symbol <= brightest; symbol++)
        {
            var error = Math.Abs(FullSwing - levels[symbol] - step);
            var leastError = Math.Abs(FullSwing - levels[nearest] - step);
            if (error < leastError)
                nearest = symbol;
        }

        return nearest;
    }

    /// <summary>Whether a step is clearly towards bright, and no larger than the marker's swing allows.</summary>
    public bool IsRise(double step)
    {
        var shareOfSwing = step / FullSwing;
        return shareOfSwing is > MinRiseShare and < MaxRiseShare;
    }

    /// <summary>Forgets the steps learnt, their errors and the gain. The levels stay until the next fit.</summary>
    public void ForgetSteps()
    {
        equations.Clear();
        Array.Clear(predictorStepSums);
        squaredErrorSum = 0;
        errorCount = 0;
        gain = 1;
    }

    /// <summary>Adds a step whose symbols are known to the regression. <see cref="Refit"/> puts it to use.</summary>
    public void Learn(SymbolHistory symbols, double step, double previousStep)
    {
        Span<double> predictors = stackalloc double[predictorStepSums.Length];
        for (var symbol = 1; symbol <= brightest; symbol++)
        {
            var isCurrent = symbols.Current == symbol ? 1 : 0;
            var isPrevious = symbols.Previous == symbol ? 1 : 0;
            var isBeforePrevious = symbols.BeforePrevious == symbol ? 1 : 0;
            predictors[symbol - 1] = isCurrent - isPrevious;
            predictors[brightest + symbol - 1] = isPrevious - isBeforePrevious;
        }
        predictors[^1] = previousStep;

        equations.Add(predictors, Retention);
        for (var i = 0; i < predictorStepSums.Length; i++)
            predictorStepSums[i] = (Retention * predictorStepSums[i]) + (predictors[i] * step);
    }

    /// <summary>Fits the levels and the carry-over to the steps learnt so far.</summary>
    public void Refit()
    {
        Span<double> coefficients = stackalloc double[predictorStepSums.Length];
        predictorStepSums.CopyTo(coefficients);
        equations.Factorise();
        equations.Solve(coefficients);

        coefficients[..brightest].CopyTo(levels.AsSpan(start: 1));
        coefficients[brightest..^1].CopyTo(laggedLevels.AsSpan(start: 1));
        carryOver = coefficients[^1];
    }

    /// <summary>Updates the SD of the errors, and the gain, from a step whose symbols are known.</summary>
    public void TrackError(SymbolHistory symbols, double step, double previousStep)
    {
        var error = Error(symbols, step, previousStep);
        squaredErrorSum = (Retention * squaredErrorSum) + (error * error);
        errorCount = (Retention * errorCount) + 1;

        // A drifting gain is one number, so it can be followed much faster than the levels.
        var change = Change(symbols);
        var normaliser = (FullSwing * FullSwing) + (change * change);
        gain += GainLearningRate * error * change / normaliser;

        // The floor keeps a very quiet sensor's small imperfections from counting as evidence.
        var toleranceSd = Math.Max(ErrorSdMargin * ErrorSd, SmallestGap() / GapToleranceDivisor);
        costPerSquaredError = 0.5 / (toleranceSd * toleranceSd);
    }

    /// <summary>The least distance between neighbouring levels. It is negative if any are out of order.</summary>
    private double SmallestGap()
    {
        var polarity = Math.CopySign(1, FullSwing);
        var smallest = double.PositiveInfinity;
        for (var symbol = 0; symbol < brightest; symbol++)
        {
            var gap = (levels[symbol + 1] - levels[symbol]) * polarity;
            smallest = Math.Min(smallest, gap);
        }

        return smallest;
    }

    private double Change(SymbolHistory symbols)
    {
        var levelChange = levels[symbols.Current] - levels[symbols.Previous];
        return levelChange + laggedLevels[symbols.Previous] - laggedLevels[symbols.BeforePrevious];
    }

    private double Error(SymbolHistory symbols, double step, double previousStep) =>
        step - (carryOver * previousStep) - (gain * Change(symbols));
}
