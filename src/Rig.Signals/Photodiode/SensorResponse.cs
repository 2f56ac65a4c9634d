using System.Numerics.Tensors;

namespace Rig.Signals.Photodiode;

/// <summary>The time course with which the photodiode answers a step of the marker, whatever its shape.</summary>
/// <remarks>
/// In each bin, the edges of an <see cref="EdgeWindow"/> are regressed on the sizes of their own step and of the two
/// before. This gives three responses, each to a step of size 1. Edges that fit far worse than most, as at the ends of
/// a dropout, are left out, and the fit is repeated.
/// </remarks>
/// <param name="window">The edges to fit.</param>
internal sealed class SensorResponse(EdgeWindow window)
{
    /// <summary>The regression has a term for each step that bears on an edge, oldest first.</summary>
    private const int Terms = EdgeWindow.StepsPerEdge;

    /// <summary>The steps of a real marker explain more than this share of the edges' sum of squares.</summary>
    private const double MinExplainedShare = 0.4;

    // An edge is an outlier if its error is this many times the error that five sixths of the edges stay within.
    private const double OutlierRatio = 2.5;
    private const int TypicalErrorRank = EdgeWindow.Refreshes * 5 / 6;

    private const int MaxRefits = 3;

    private readonly NormalEquations equations = new(Terms);
    private readonly double[] responses = new double[Terms * EdgeWindow.Bins];
    private readonly double[] prediction = new double[EdgeWindow.Bins];
    private readonly double[] errors = new double[EdgeWindow.Refreshes];
    private readonly double[] sortedErrors = new double[EdgeWindow.Refreshes];
    private readonly bool[] isUsable = new bool[EdgeWindow.Refreshes];

    /// <summary>The part of an edge that is due to its own step, for a step of size 1.</summary>
    public ReadOnlySpan<double> ToOwnStep => Response(Terms - 1);

    /// <summary>Fits the edges that the window now holds.</summary>
    /// <returns>False if the steps explain too little of the edges for the signal to be a marker.</returns>
    public bool TryFit()
    {
        for (var refresh = 0; refresh < EdgeWindow.Refreshes; refresh++)
            isUsable[refresh] = window.HasPlausibleSteps(refresh);

        var isMarker = FitUsableEdges();
        for (var refit = 0; refit < MaxRefits; refit++)
        {
            var hadOutliers = DropOutliers();
            if (!hadOutliers)
                break;
            isMarker = FitUsableEdges();
        }

        return isMarker;
    }

    /// <summary>Whether the edge of a refresh went into the fit.</summary>
    public bool IsUsable(int refresh) => isUsable[refresh];

    /// <summary>The edge that the fit expects from the steps of a refresh. It is valid until the next call.</summary>
    public ReadOnlySpan<double> PredictEdge(int refresh)
    {
        var steps = window.Steps(refresh);
        Array.Clear(prediction);
        for (var term = 0; term < Terms; term++)
            TensorPrimitives.MultiplyAdd<double>(Response(term), steps[term], prediction, prediction);
        return prediction;
    }

    private Span<double> Response(int term) => responses.AsSpan(term * EdgeWindow.Bins, EdgeWindow.Bins);

    /// <summary>Fits the responses, and returns whether they explain enough of the edges.</summary>
    private bool FitUsableEdges()
    {
        // At first the responses hold the sums of step × edge, which solving turns into the coefficients.
        equations.Clear();
        Array.Clear(responses);
        var totalSquares = 0.0;
        for (var refresh = 0; refresh < EdgeWindow.Refreshes; refresh++)
        {
            if (!isUsable[refresh])
                continue;

            var edge = window.Edge(refresh);
            var steps = window.Steps(refresh);
            totalSquares += TensorPrimitives.SumOfSquares(edge);
            equations.Add(steps);
            for (var term = 0; term < Terms; term++)
                TensorPrimitives.MultiplyAdd<double>(edge, steps[term], Response(term), Response(term));
        }

        var explainedSquares = SolveEachBin();
        return explainedSquares > MinExplainedShare * totalSquares;
    }

    /// <summary>Turns the sums into the responses, and returns the sum of squares that they explain.</summary>
    private double SolveEachBin()
    {
        equations.Factorise();
        Span<double> coefficients = stackalloc double[Terms];
        var explainedSquares = 0.0;
        for (var bin = 0; bin < EdgeWindow.Bins; bin++)
        {
            for (var term = 0; term < Terms; term++)
                coefficients[term] = Response(term)[bin];
            equations.Solve(coefficients);

            for (var term = 0; term < Terms; term++)
            {
                explainedSquares += coefficients[term] * Response(term)[bin];
                Response(term)[bin] = coefficients[term];
            }
        }

        return explainedSquares;
    }

    /// <summary>Marks the edges that fit far worse than most as unusable, and returns whether there were any.</summary>
    private bool DropOutliers()
    {
        Array.Clear(errors);
        for (var refresh = 0; refresh < EdgeWindow.Refreshes; refresh++)
        {
            if (isUsable[refresh])
                errors[refresh] = TensorPrimitives.Distance(window.Edge(refresh), PredictEdge(refresh));
        }

        errors.CopyTo(sortedErrors, 0);
        Array.Sort(sortedErrors);
        var maxError = OutlierRatio * sortedErrors[TypicalErrorRank];
        for (var refresh = 0; refresh < EdgeWindow.Refreshes; refresh++)
            isUsable[refresh] &= errors[refresh] <= maxError;

        return sortedErrors[^1] > maxError;
    }
}
