using System.Numerics;
using MathNet.Numerics;

namespace Rig.Models.Searches;

/// <summary>The null of a split field: the place on one axis where its edge draws no F1 from a cell.</summary>
/// <remarks>
/// The two halves of the stimulus reverse in antiphase, so they cancel when the edge halves the receptive field. For
/// a Gaussian field, F1 = A · erf((null − edge) / (σ√2)), where A is complex. The posterior is worked out on a grid
/// of nulls and σ, with flat priors on the null, on ln σ and on A.
/// </remarks>
/// <param name="PositionUm">The posterior mean of the null, with the posterior SD as its error.</param>
/// <param name="MedianUm">The posterior median of the null: an edge there halves the places where it may be.</param>
/// <param name="SigmaUm">The field's σ along the axis, as a geometric mean over the posterior.</param>
/// <param name="Amplitude">A: the F1 with the edge far below the null, at the best point of the grid.</param>
/// <param name="Bracketed">True if the chance that the null lies between the outermost probes is over 80%.</param>
public sealed record EdgeNull(Estimate PositionUm, double MedianUm, double SigmaUm, Complex Amplitude, bool Bracketed)
{
    private const int FewestProbes = 3;
    private const double GridStepUm = 1;
    private const double BracketedAboveChance = 0.8;

    // Rounding the null to the grid adds the variance of a uniform distribution one step wide.
    private const double GridVarianceUm2 = GridStepUm * GridStepUm / 12;

    // With no response, the evidence of the best point of a whole grid passes this about once in 5,000 times.
    private const double LeastEvidence = 25;

    // Surrounds, saturation and drift bend the curve far from the null, so each F1 is given this relative error too.
    private const double RelativeModelError = 0.15;

    // A few cycles give a poor variance, so each probe's is averaged with that of all probes, which has this weight.
    private const int PooledDegreesOfFreedom = 12;

    // Beyond this many σ from the null, the curve is taken to be level.
    private const double LevelBeyondSigmas = 4;

    // Keeps a precision of 0 from being divided by.
    private const double LeastPrecision = 1e-300;

    // From 10 to 251 µm.
    private static readonly double[] GridSigmasUm = Generate.LogSpaced(length: 14, startExponent: 1, stopExponent: 2.4);

    /// <summary>Locates the null from three or more probes.</summary>
    /// <param name="probes">The edges that have been shown, and the F1 that each drew.</param>
    /// <param name="fromUm">The lowest place at which the null may lie.</param>
    /// <param name="toUm">The highest place at which the null may lie.</param>
    public static Fit<EdgeNull> Of(IReadOnlyList<EdgeProbe> probes, double fromUm, double toUm)
    {
        if (probes.Count < FewestProbes)
            return Fit.TooLittleData<EdgeNull>("it needs three edges");
        if (!probes.All(IsFinite))
            return Fit.TooLittleData<EdgeNull>("an edge's place or its F1 is not finite");

        var hasRange = double.IsFinite(toUm - fromUm) && fromUm <= toUm;
        if (!hasRange)
            return Fit.TooLittleData<EdgeNull>($"there is no place from {fromUm} to {toUm} µm");

        var pooledVariance = probes.Average(VarianceOfOneCycle);
        var responseVaries = pooledVariance > 0;
        if (!responseVaries)
            return Fit.NoResponse<EdgeNull>("the response never changes");

        double[] weights = [.. probes.Select(probe => WeightOf(probe, pooledVariance))];
        var gridNullsUm = Generate.LinearRange(fromUm, GridStepUm, toUm);
        var grid = new List<GridPoint>(gridNullsUm.Length * GridSigmasUm.Length);
        foreach (var nullUm in gridNullsUm)
        {
            foreach (var sigmaUm in GridSigmasUm)
                grid.Add(Evaluate(probes, weights, nullUm, sigmaUm));
        }

        var best = grid.MaxBy(point => point.Evidence);
        if (best.Evidence < LeastEvidence)
            return Fit.NoResponse<EdgeNull>($"F1 is lost in noise at all {probes.Count} edges");
        return Fit.Good(Summarise(grid, best, probes), $"{probes.Count} edges");
    }

    /// <summary>The part of an F1 that is in phase with A. It is positive with the edge below the null.</summary>
    public double InPhase(Complex f1) => (f1 * Complex.Conjugate(Amplitude)).Real / Amplitude.Magnitude;

    /// <summary>The fitted curve: the <see cref="InPhase"/> F1 to be expected with the edge at a given place.</summary>
    public double At(double edgeUm) => Amplitude.Magnitude * Shape(PositionUm.Value - edgeUm, SigmaUm);

    private static bool IsFinite(EdgeProbe probe) =>
        double.IsFinite(probe.EdgeUm)
        && Complex.IsFinite(probe.F1.Amplitude)
        && double.IsFinite(probe.F1.StandardError);

    private static double VarianceOfOneCycle(EdgeProbe probe) =>
        probe.F1.Cycles * probe.F1.StandardError * probe.F1.StandardError;

    /// <summary>The inverse of the variance of a probe's F1, from both noise and the model's own error.</summary>
    private static double WeightOf(EdgeProbe probe, double pooledVariance)
    {
        var ownFreedom = probe.F1.DegreesOfFreedom;
        var sumOfSquares = (ownFreedom * VarianceOfOneCycle(probe)) + (PooledDegreesOfFreedom * pooledVariance);
        var cycleVariance = sumOfSquares / (ownFreedom + PooledDegreesOfFreedom);

        var noiseVariance = cycleVariance / probe.F1.Cycles;
        var modelVariance = Math.Pow(RelativeModelError * probe.F1.Amplitude.Magnitude, 2);
        return 1 / (noiseVariance + modelVariance);
    }

    /// <summary>F1 / A, from −1 to 1, with the null this far above the edge.</summary>
    private static double Shape(double offsetUm, double sigmaUm)
    {
        if (Math.Abs(offsetUm) > LevelBeyondSigmas * sigmaUm)
            return Math.Sign(offsetUm);
        return SpecialFunctions.Erf(offsetUm / (sigmaUm * Constants.Sqrt2));
    }

    /// <summary>Fits A by weighted least squares, for one null and one σ.</summary>
    private static GridPoint Evaluate(IReadOnlyList<EdgeProbe> probes, double[] weights, double nullUm, double sigmaUm)
    {
        var weightedSum = Complex.Zero;
        var precision = LeastPrecision;
        for (var i = 0; i < weights.Length; i++)
        {
            var shape = Shape(nullUm - probes[i].EdgeUm, sigmaUm);
            weightedSum += weights[i] * shape * probes[i].F1.Amplitude;
            precision += weights[i] * shape * shape;
        }

        var squaredSize = (weightedSum.Real * weightedSum.Real) + (weightedSum.Imaginary * weightedSum.Imaginary);
        return new GridPoint(nullUm, sigmaUm, weightedSum / precision, precision, Evidence: squaredSize / precision);
    }

    /// <summary>Takes the result from the posterior over a grid that is in order of its nulls.</summary>
    private static EdgeNull Summarise(List<GridPoint> grid, GridPoint best, IReadOnlyList<EdgeProbe> probes)
    {
        // Integrating over the two parts of A divides each point's likelihood by its precision.
        var masses = grid.ConvertAll(point => Math.Exp((point.Evidence - best.Evidence) / 2) / point.Precision);
        var totalMass = masses.Sum();
        double PosteriorMean(Func<GridPoint, double> quantity) =>
            grid.Zip(masses, (point, mass) => quantity(point) * mass).Sum() / totalMass;

        var meanUm = PosteriorMean(point => point.NullUm);
        var varianceUm2 = PosteriorMean(point => Math.Pow(point.NullUm - meanUm, 2)) + GridVarianceUm2;
        var medianUm = grid[IndexReaching(masses, totalMass / 2)].NullUm;
        var sigmaUm = Math.Exp(PosteriorMean(point => Math.Log(point.SigmaUm)));

        var lowestEdgeUm = probes.Min(probe => probe.EdgeUm);
        var highestEdgeUm = probes.Max(probe => probe.EdgeUm);
        var chanceBetween = PosteriorMean(point => point.NullUm > lowestEdgeUm && point.NullUm < highestEdgeUm ? 1 : 0);

        var positionUm = new Estimate(meanUm, Math.Sqrt(varianceUm2));
        return new EdgeNull(positionUm, medianUm, sigmaUm, best.Amplitude, chanceBetween > BracketedAboveChance);
    }

    /// <summary>The first index at which the running sum of some values reaches a target; −1 if none does.</summary>
    private static int IndexReaching(List<double> values, double target)
    {
        var sum = 0.0;
        for (var i = 0; i < values.Count; i++)
        {
            sum += values[i];
            if (sum >= target)
                return i;
        }
        return -1;
    }

    /// <summary>How well one null and one σ account for the probes.</summary>
    /// <param name="NullUm">The null that is tried.</param>
    /// <param name="SigmaUm">The σ that is tried.</param>
    /// <param name="Amplitude">The A that fits best with them.</param>
    /// <param name="Precision">The inverse of the variance of each part of that A.</param>
    /// <param name="Evidence">Twice the log-likelihood ratio of that fit against no response.</param>
    private readonly record struct GridPoint(
        double NullUm,
        double SigmaUm,
        Complex Amplitude,
        double Precision,
        double Evidence
    );
}
