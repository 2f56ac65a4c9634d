using System.Numerics;
using MathNet.Numerics;
using Rig.Models.Gratings;

namespace Rig.Models.Searches;

/// <summary>The F1 that a split field drew with its edge at one place.</summary>
public readonly record struct EdgeProbe(double EdgeUm, Harmonic F1);

/// <summary>Where on one axis a split field draws no F1, from F1 = A · erf((null − edge) / σ√2) with A complex.</summary>
/// <param name="MedianUm">The edge that halves what is still possible.</param>
/// <param name="Bracketed">The null lies between the outermost probes.</param>
public sealed record EdgeNull(Estimate PositionUm, double MedianUm, double SigmaUm, Complex Amplitude, bool Bracketed)
{
    private const double StepUm = 1;

    // Twice the log-likelihood ratio against no response; the best of a whole grid passes it by chance about once in 5,000.
    private const double LeastEvidence = 25;

    // Surrounds, saturation and drift bend the curve far from the null, so strong responses are trusted only this far.
    private const double ModelError = 0.15;
    private const int PooledFreedom = 12;
    private static readonly double[] SigmasUm = Generate.LogSpaced(14, 1, 2.4);

    /// <summary>The posterior on a grid of nulls and widths, with flat priors on the null, on ln σ and on A.</summary>
    public static Fit<EdgeNull> Of(IReadOnlyList<EdgeProbe> probes, double fromUm, double toUm)
    {
        static double PerCycle(EdgeProbe probe) => probe.F1.Cycles * probe.F1.StandardError * probe.F1.StandardError;
        if (probes.Count < 3)
            return Fit.TooLittleData<EdgeNull>("it needs three edges");
        var pooled = probes.Average(PerCycle);
        if (!(pooled > 0))
            return Fit.NoResponse<EdgeNull>("the response never changes");
        double[] weights =
        [
            .. probes.Select(probe =>
            {
                var freedom = 2.0 * (probe.F1.Cycles - 1);
                var variance =
                    ((freedom * PerCycle(probe)) + (PooledFreedom * pooled))
                    / (freedom + PooledFreedom)
                    / probe.F1.Cycles;
                return 1 / (variance + Math.Pow(ModelError * probe.F1.Amplitude.Magnitude, 2));
            }),
        ];
        var places = Generate.LinearRange(fromUm, StepUm, toUm);
        var cells = (
            from place in places
            from sigma in SigmasUm
            select Evaluate(probes, weights, place, sigma)
        ).ToArray();
        var best = cells.MaxBy(cell => cell.Evidence);
        if (best.Evidence < LeastEvidence)
            return Fit.NoResponse<EdgeNull>($"F1 is lost in noise at all {probes.Count} edges");
        var mass = Array.ConvertAll(cells, cell => Math.Exp((cell.Evidence - best.Evidence) / 2) / cell.Power);
        var total = mass.Sum();
        double Mean(Func<Cell, double> of) => cells.Select((cell, i) => of(cell) * mass[i]).Sum() / total;
        double mean = Mean(cell => cell.NullUm),
            least = probes.Min(probe => probe.EdgeUm),
            most = probes.Max(probe => probe.EdgeUm),
            below = 0;
        return Fit.Good(
            new EdgeNull(
                new Estimate(mean, Math.Sqrt(Mean(cell => Math.Pow(cell.NullUm - mean, 2)) + (StepUm * StepUm / 12))),
                cells[Array.FindIndex(mass, share => (below += share) >= total / 2)].NullUm,
                Math.Exp(Mean(cell => Math.Log(cell.SigmaUm))),
                best.Amplitude,
                Mean(cell => cell.NullUm > least && cell.NullUm < most ? 1 : 0) > 0.8
            ),
            $"{probes.Count} edges"
        );
    }

    /// <summary>The part of an F1 that is in the cell's own phase: positive with the edge below the null.</summary>
    public double InPhase(Complex f1) => (f1 * Complex.Conjugate(Amplitude)).Real / Amplitude.Magnitude;

    public double At(double edgeUm) => Amplitude.Magnitude * Shape(PositionUm.Value - edgeUm, SigmaUm);

    private static double Shape(double offsetUm, double sigmaUm) =>
        Math.Abs(offsetUm) > 4 * sigmaUm
            ? Math.Sign(offsetUm)
            : SpecialFunctions.Erf(offsetUm / (sigmaUm * Constants.Sqrt2));

    private static Cell Evaluate(IReadOnlyList<EdgeProbe> probes, double[] weights, double nullUm, double sigmaUm)
    {
        var (sum, power) = (Complex.Zero, 1e-300);
        for (var i = 0; i < weights.Length; i++)
        {
            var shape = Shape(nullUm - probes[i].EdgeUm, sigmaUm);
            (sum, power) = (sum + (weights[i] * shape * probes[i].F1.Amplitude), power + (weights[i] * shape * shape));
        }
        return new Cell(
            nullUm,
            sigmaUm,
            sum / power,
            power,
            ((sum.Real * sum.Real) + (sum.Imaginary * sum.Imaginary)) / power
        );
    }

    private readonly record struct Cell(
        double NullUm,
        double SigmaUm,
        Complex Amplitude,
        double Power,
        double Evidence
    );
}
