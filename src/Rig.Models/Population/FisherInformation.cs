using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;
using Rig.Models.Fitting;
using Rig.Models.Gratings;

namespace Rig.Models.Population;

/// <summary>
/// Linear Fisher information f′ᵀ Σ⁻¹ f′ about direction, averaged over directions (Turner 2017), with the bias of a finite
/// number of trials taken out (Kanitscheider et al. 2015).
/// </summary>
/// <param name="IndependentPerRad2">What the same cells would carry without noise correlations.</param>
public sealed record FisherInformation(Estimate InformationPerRad2, Estimate IndependentPerRad2, int Cells)
{
    /// <summary>The most cells whose covariance this many trials of each direction can settle.</summary>
    public static int MostCells(int trials) => (2 * trials) - 8;

    /// <param name="responses">By cell, then by direction in even steps around the circle, then by trial.</param>
    public static Fit<FisherInformation> Of(IReadOnlyList<double[][]> responses)
    {
        if (responses.Count == 0 || responses[0].Length < 3)
            return Fit.TooLittleData<FisherInformation>("it needs a responsive cell and 3 directions");
        var trials = responses[0].Min(direction => direction.Length);
        if (responses.Count > MostCells(trials))
            return Fit.TooLittleData<FisherInformation>(
                $"{responses.Count} cells need {(responses.Count + 9) / 2} trials of each direction"
            );
        if (!responses.Any(RepeatedTrials.Differ))
            return Fit.NoResponse<FisherInformation>("no cell's response depends on the direction");

        // A jackknife, which leaves out one trial of every direction at a time.
        Estimate Measure(Func<List<double[][]>, double> information)
        {
            double Without(int left) =>
                information([
                    .. responses.Select(cell =>
                        Array.ConvertAll(cell, r => r.Take(trials).Where((_, i) => i != left).ToArray())
                    ),
                ]);
            var variance = (trials - 1) * Enumerable.Range(0, trials).Select(Without).PopulationVariance();
            return new Estimate(Without(-1), Math.Sqrt(variance)) { DegreesOfFreedom = trials - 1 };
        }
        Estimate joint = Measure(AroundCircle),
            independent = Measure(cells => cells.Sum(cell => AroundCircle([cell])));
        return double.IsFinite(joint.Value + joint.StandardError)
            ? Fit.Good(new FisherInformation(joint, independent, responses.Count), $"{trials} trials of each direction")
            : Fit.TooLittleData<FisherInformation>("the cells' covariance is singular");
    }

    private static double AroundCircle(List<double[][]> cells)
    {
        var directions = cells[0].Length;
        return Enumerable
                .Range(0, directions)
                .Average(d => Separation(cells.Select(cell => (cell[d], cell[(d + 1) % directions]))))
            / Math.Pow(Math.Tau / directions, 2);
    }

    /// <summary>The unbiased d′² between two stimuli. Cells that do not vary, as when silent in both, are left out.</summary>
    private static double Separation(IEnumerable<(double[] From, double[] To)> responses)
    {
        static IEnumerable<double> Centred(double[] trials) =>
            trials.Average() is var mean ? trials.Select(response => response - mean) : [];
        var cells = responses
            .Select(r =>
                (Change: r.To.Average() - r.From.Average(), Noise: Centred(r.From).Concat(Centred(r.To)).ToArray())
            )
            .Where(cell => cell.Noise.Any(value => !(Math.Abs(value) < 1e-12)))
            .ToList();
        if (cells.Count == 0)
            return 0;
        var (count, trials) = (cells.Count, cells[0].Noise.Length / 2);
        double[] scatter =
        [
            .. cells.SelectMany(a => cells.Select(b => TensorPrimitives.Dot<double>(a.Noise, b.Noise))),
        ];
        if (!Cholesky.TryFactor(scatter, count))
            return double.NaN;
        double[] change = [.. cells.Select(cell => cell.Change)],
            weights = [.. change];
        Cholesky.Solve(scatter, weights);
        return (TensorPrimitives.Dot<double>(change, weights) * ((2 * trials) - count - 3)) - (2.0 * count / trials);
    }
}
