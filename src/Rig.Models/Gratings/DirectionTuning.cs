using System.Numerics;
using Rig.Core.Generators;

namespace Rig.Models.Gratings;

/// <summary>Vector-sum direction and orientation selectivity, with permutation tests (Karamanlis and Gollisch 2021).</summary>
/// <param name="DirectionDeg">The preferred direction of motion; null unless the DSI is significant at 1%.</param>
/// <param name="OrientationDeg">That of the preferred bars, across their motion; null unless the OSI is significant at 1%.</param>
public sealed record DirectionTuning(
    Estimate Dsi,
    double DsiP,
    Estimate? DirectionDeg,
    Estimate Osi,
    double OsiP,
    Estimate? OrientationDeg,
    Estimate MeanResponse
)
{
    private const int Shuffles = 2000;
    private const double LeastIndex = 0.25;

    public bool DirectionSelective => DirectionDeg is not null && Dsi.Value > LeastIndex;

    public bool OrientationSelective => OrientationDeg is not null && Osi.Value > LeastIndex && !DirectionSelective;

    /// <param name="trials">At least two for each of four or more evenly spaced directions.</param>
    public static Fit<DirectionTuning> Of(IReadOnlyList<(double DirectionDeg, double Response)> trials)
    {
        var directions = trials.GroupBy(trial => trial.DirectionDeg, trial => trial.Response).ToList();
        Complex[] Arrows(int order) =>
            [.. directions.Select(d => Complex.FromPolarCoordinates(1, order * double.DegreesToRadians(d.Key)))];
        Complex[] once = Arrows(1),
            twice = Arrows(2);
        if (
            directions.Count < 4
            || once.Aggregate(Complex.Add).Magnitude + twice.Aggregate(Complex.Add).Magnitude > 0.01
        )
            return Fit.TooLittleData<DirectionTuning>(
                "it needs four or more directions, evenly spaced around the circle"
            );
        if (directions.Any(direction => direction.Count() < 2) || !trials.All(trial => double.IsFinite(trial.Response)))
            return Fit.TooLittleData<DirectionTuning>("each direction needs 2 trials");
        if (trials.All(trial => trial.Response == trials[0].Response))
            return Fit.NoResponse<DirectionTuning>($"the response is {trials[0].Response:0.###} in every trial");

        // An outward current is tuned by its size.
        var sign = trials.Sum(trial => trial.Response) < 0 ? -1 : 1;
        var groups = directions.ConvertAll(direction => direction.Select(response => sign * response).ToArray());
        double[] means = [.. groups.Select(group => group.Average())];
        Complex direction = Resultant(means, once),
            axis = Resultant(means, twice);
        var spread = RepeatedTrials.Bootstrap(groups, drawn =>
        {
            Complex d = Resultant(drawn, once),
                o = Resultant(drawn, twice);
            return
            [
                d.Magnitude,
                o.Magnitude,
                (d * Complex.Conjugate(direction)).Phase,
                (o * Complex.Conjugate(axis)).Phase,
                sign * drawn.Average(),
            ];
        });
        if (Math.Abs(spread[4].Value) <= 3 * spread[4].StandardError)
            return Fit.NoResponse<DirectionTuning>("the mean response is within three standard errors of zero");

        var (dsiP, osiP) = Permute(groups, once, twice, direction.Magnitude, axis.Magnitude);
        var tuning = new DirectionTuning(
            spread[0],
            dsiP,
            dsiP < RepeatedTrials.Significance ? Angle(direction.Phase, spread[2], 1) : null,
            spread[1],
            osiP,
            osiP < RepeatedTrials.Significance ? Angle(axis.Phase + Math.PI, spread[3], 2) : null,
            spread[4]
        );
        var kind =
            tuning.DirectionSelective ? "direction-selective"
            : tuning.OrientationSelective ? "orientation-selective"
            : "not selective";
        return Fit.Good(tuning, $"{kind}; {trials.Count} trials");
    }

    private static Estimate Angle(double radians, Estimate spread, int order) =>
        spread with
        {
            Value = (double.RadiansToDegrees(radians) + 360) % 360 / order,
            StandardError = double.RadiansToDegrees(spread.StandardError) / order,
        };

    private static Complex Resultant(double[] means, Complex[] arrows)
    {
        var (sum, total) = (Complex.Zero, 0.0);
        for (var i = 0; i < means.Length; i++)
            (sum, total) = (sum + (means[i] * arrows[i]), total + Math.Abs(means[i]));
        return total > 0 ? sum / total : sum;
    }

    private static (double DsiP, double OsiP) Permute(
        List<double[]> groups,
        Complex[] once,
        Complex[] twice,
        double dsi,
        double osi
    )
    {
        double[] pool = [.. groups.SelectMany(group => group)],
            means = new double[groups.Count];
        var (random, dsiReached, osiReached) = (new SeededRandom(2), 1.0, 1.0);
        for (var shuffle = 0; shuffle < Shuffles; shuffle++)
        {
            Array.Clear(means);
            for (int group = 0, i = 0; group < means.Length; group++)
            {
                for (var end = i + groups[group].Length; i < end; i++)
                {
                    var other = i + random.Below(pool.Length - i);
                    (pool[i], pool[other]) = (pool[other], pool[i]);
                    means[group] += pool[i] / groups[group].Length;
                }
            }
            dsiReached += Resultant(means, once).Magnitude >= dsi - 1e-12 ? 1 : 0;
            osiReached += Resultant(means, twice).Magnitude >= osi - 1e-12 ? 1 : 0;
        }
        return (dsiReached / (Shuffles + 1), osiReached / (Shuffles + 1));
    }
}
