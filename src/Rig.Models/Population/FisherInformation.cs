using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;
using Rig.Models.Fitting;
using Rig.Models.Gratings;

namespace Rig.Models.Population;

/// <summary>How much a group of cells tells a linear decoder about the direction of motion (Turner 2017).</summary>
/// <remarks>
/// The linear Fisher information is f′ᵀ Σ⁻¹ f′, where f′ holds the slopes of the cells' tuning curves and Σ is the
/// covariance of their noise. It is measured between each direction and the next, and averaged around the circle. The
/// bias of a finite number of trials is taken out as in Kanitscheider et al. 2015. Errors are from a jackknife, which
/// leaves out one trial of every direction at a time.
/// </remarks>
/// <param name="InformationPerRad2">The information, in rad⁻². Its inverse bounds the decoder's variance.</param>
/// <param name="IndependentPerRad2">What the same cells would carry without noise correlations, in rad⁻².</param>
/// <param name="Cells">How many cells were given.</param>
public sealed record FisherInformation(Estimate InformationPerRad2, Estimate IndependentPerRad2, int Cells)
{
    private const int FewestDirections = 3;

    // The trials of two neighbouring directions must together outnumber the cells by this many.
    private const int SpareTrials = 8;

    // A cell whose responses are all this near their mean does not vary, apart from rounding.
    private const double NegligibleNoise = 1e-12;

    /// <summary>The most cells whose covariance can be estimated from this many trials of each direction.</summary>
    public static int MostCells(int trials) => (2 * trials) - SpareTrials;

    /// <summary>Measures the information, with and without the cells' noise correlations.</summary>
    /// <param name="responses">
    /// By cell, then by direction in even steps around the circle, then by trial. Every direction is cut to the
    /// number of trials that the shortest has.
    /// </param>
    public static Fit<FisherInformation> Of(IReadOnlyList<double[][]> responses)
    {
        var cells = responses.Count;
        if (cells == 0 || responses[0].Length < FewestDirections)
        {
            return Fit.TooLittleData<FisherInformation>(
                $"it needs a responsive cell and {FewestDirections} directions"
            );
        }

        var trials = responses[0].Min(direction => direction.Length);
        if (cells > MostCells(trials))
        {
            var trialsNeeded = (int)Math.Ceiling((cells + SpareTrials) / 2.0);
            return Fit.TooLittleData<FisherInformation>($"{cells} cells need {trialsNeeded} trials of each direction");
        }
        if (!responses.Any(RepeatedTrials.MeansDiffer))
            return Fit.NoResponse<FisherInformation>("no cell's response depends on the direction");

        var joint = Jackknife(responses, trials, JointInformation);
        var independent = Jackknife(responses, trials, IndependentInformation);
        if (!double.IsFinite(joint.Value + joint.StandardError))
            return Fit.TooLittleData<FisherInformation>("the cells' covariance is singular");
        return Fit.Good(new FisherInformation(joint, independent, cells), $"{trials} trials of each direction");
    }

    private static Estimate Jackknife(
        IReadOnlyList<double[][]> responses,
        int trials,
        Func<List<double[][]>, double> information
    )
    {
        var leaveOneOut = new List<double>();
        for (var trial = 0; trial < trials; trial++)
            leaveOneOut.Add(information(FirstTrials(responses, trials, leftOut: trial)));
        var variance = (trials - 1) * leaveOneOut.PopulationVariance();

        var value = information(FirstTrials(responses, trials, leftOut: null));
        return new Estimate(value, Math.Sqrt(variance)) { DegreesOfFreedom = trials - 1 };
    }

    /// <summary>The responses in the first so many trials of each direction, except for any one left out.</summary>
    private static List<double[][]> FirstTrials(IReadOnlyList<double[][]> responses, int trials, int? leftOut)
    {
        double[] Kept(double[] direction) => [.. direction.Take(trials).Where((_, trial) => trial != leftOut)];
        return [.. responses.Select(cell => Array.ConvertAll(cell, Kept))];
    }

    private static double IndependentInformation(List<double[][]> cells) => cells.Sum(cell => JointInformation([cell]));

    private static double JointInformation(List<double[][]> cells)
    {
        var directions = cells[0].Length;
        var sum = 0.0;
        for (var direction = 0; direction < directions; direction++)
            sum += SquaredDiscriminability(cells, direction, (direction + 1) % directions);

        var stepRadians = Math.Tau / directions;
        return sum / directions / Math.Pow(stepRadians, 2);
    }

    /// <summary>The unbiased d′² between two directions; NaN if the cells' covariance is singular.</summary>
    private static double SquaredDiscriminability(List<double[][]> cells, int from, int to)
    {
        var changes = new List<double>();
        var noises = new List<double[]>();
        foreach (var cell in cells)
        {
            // A cell that does not vary, as when it is silent in both directions, would make the covariance singular.
            double[] noise = [.. Deviations(cell[from]), .. Deviations(cell[to])];
            if (noise.All(deviation => Math.Abs(deviation) < NegligibleNoise))
                continue;

            changes.Add(cell[to].Average() - cell[from].Average());
            noises.Add(noise);
        }

        var cellCount = changes.Count;
        if (cellCount == 0)
            return 0;

        var scatter = ScatterMatrix(noises);
        if (!Cholesky.TryFactor(scatter, cellCount))
            return double.NaN;
        var decoderWeights = changes.ToArray();
        Cholesky.Solve(scatter, decoderWeights);
        var uncorrected = TensorPrimitives.Dot<double>(changes.ToArray(), decoderWeights);

        // For N cells, T trials of each direction, changes Δ and scatter matrix S, the unbiased estimate is
        // Δᵀ S⁻¹ Δ · (2T − N − 3) − 2N / T.
        var trials = noises[0].Length / 2;
        var scale = (2 * trials) - cellCount - 3;
        var biasFromNoisyMeans = 2.0 * cellCount / trials;
        return (uncorrected * scale) - biasFromNoisyMeans;
    }

    /// <summary>The sum of the products of every two cells' noise, row by row.</summary>
    private static double[] ScatterMatrix(List<double[]> noises)
    {
        var size = noises.Count;
        var scatter = new double[size * size];
        for (var i = 0; i < size; i++)
        {
            for (var j = 0; j < size; j++)
                scatter[(i * size) + j] = TensorPrimitives.Dot<double>(noises[i], noises[j]);
        }
        return scatter;
    }

    private static double[] Deviations(double[] responses)
    {
        var mean = responses.Average();
        return Array.ConvertAll(responses, response => response - mean);
    }
}
