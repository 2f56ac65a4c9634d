using System.Numerics;

namespace Rig.Models.Gratings;

/// <summary>A cell's selectivity for direction and orientation (Karamanlis and Gollisch 2021).</summary>
/// <remarks>
/// Each direction θ gives a vector as long as the mean response r(θ). The direction selectivity index is
/// DSI = |Σ r(θ)·exp(iθ)| / Σ |r(θ)|. The orientation selectivity index, OSI, is the same with every angle doubled,
/// so that opposite directions add. Errors are from a bootstrap over trials, and p values are from 2,000 shuffles of
/// the trials among the directions.
/// </remarks>
/// <param name="Dsi">From 0 for equal responses to 1 for a response to one direction alone.</param>
/// <param name="DsiP">The chance of so large a DSI if direction made no difference.</param>
/// <param name="DirectionDeg">The preferred direction of motion; null unless the DSI is significant at 1%.</param>
/// <param name="Osi">From 0 for equal responses to 1 for responses along one axis alone.</param>
/// <param name="OsiP">The chance of so large an OSI if direction made no difference.</param>
/// <param name="OrientationDeg">
/// The angle of the preferred bars, which lie across their motion, from 0 to 180°. Null unless the OSI is significant
/// at 1%.
/// </param>
/// <param name="MeanResponse">The mean over the directions, in the trials' units.</param>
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
    private const int FewestDirections = 4;
    private const int FewestTrialsEach = 2;
    private const double SelectiveAboveIndex = 0.25;
    private const double LeastStandardErrorsFromZero = 3;
    private const int Shuffles = 2000;

    // A shuffle that gives the measured index again must count, whatever its rounding.
    private const double RoundingAllowance = 1e-12;

    // The unit vectors of evenly spaced directions cancel; this allows for rounded angles.
    private const double LargestImbalance = 0.01;

    /// <summary>True if the DSI is above 0.25 and significant.</summary>
    public bool DirectionSelective => DirectionDeg is not null && Dsi.Value > SelectiveAboveIndex;

    /// <summary>True if the OSI is above 0.25 and significant, and the cell is not direction-selective.</summary>
    public bool OrientationSelective =>
        OrientationDeg is not null && Osi.Value > SelectiveAboveIndex && !DirectionSelective;

    /// <summary>Measures both indices, and the preferred angles that are significant.</summary>
    /// <param name="trials">At least two for each of four or more directions, evenly spaced around the circle.</param>
    public static Fit<DirectionTuning> Of(IReadOnlyList<(double DirectionDeg, double Response)> trials)
    {
        var byDirection = trials.GroupBy(trial => trial.DirectionDeg, trial => trial.Response).ToList();
        var anglesDeg = byDirection.ConvertAll(direction => direction.Key);
        var directionSum = new VectorSum(anglesDeg, angleMultiple: 1);
        var orientationSum = new VectorSum(anglesDeg, angleMultiple: 2);
        if (anglesDeg.Count < FewestDirections || directionSum.Imbalance + orientationSum.Imbalance > LargestImbalance)
        {
            return Fit.TooLittleData<DirectionTuning>(
                "it needs four or more directions, evenly spaced around the circle"
            );
        }

        var allAreRepeated = byDirection.All(direction => direction.Count() >= FewestTrialsEach);
        var allAreFinite = trials.All(trial => double.IsFinite(trial.Response));
        if (!allAreRepeated || !allAreFinite)
            return Fit.TooLittleData<DirectionTuning>($"each direction needs {FewestTrialsEach} trials");
        if (trials.All(trial => trial.Response == trials[0].Response))
            return Fit.NoResponse<DirectionTuning>($"the response is {trials[0].Response:0.###} in every trial");

        // Responses that are negative overall, as a current's may be, are tuned by their size.
        var sign = trials.Sum(trial => trial.Response) < 0 ? -1 : 1;
        var sizes = byDirection.ConvertAll(direction => direction.Select(response => sign * response).ToArray());
        var tuning = Measure(sizes, sign, directionSum, orientationSum);
        if (tuning is null)
            return Fit.NoResponse<DirectionTuning>("the mean response is within three standard errors of zero");
        return Fit.Good(tuning, $"{tuning.DescribeSelectivity()}; {trials.Count} trials");
    }

    /// <summary>
    /// Works out the result from each direction's responses, which have been multiplied by a sign. Null if their mean
    /// is not clear of zero.
    /// </summary>
    private static DirectionTuning? Measure(
        List<double[]> sizes,
        int sign,
        VectorSum directionSum,
        VectorSum orientationSum
    )
    {
        double[] meanSizes = [.. sizes.Select(direction => direction.Average())];
        var direction = directionSum.Of(meanSizes);
        var orientation = orientationSum.Of(meanSizes);

        // Angles are resampled as turns away from the measured angle, so that they do not wrap around.
        double[] Statistics(double[] means)
        {
            var resampledDirection = directionSum.Of(means);
            var resampledOrientation = orientationSum.Of(means);
            return
            [
                resampledDirection.Magnitude,
                resampledOrientation.Magnitude,
                (resampledDirection * Complex.Conjugate(direction)).Phase,
                (resampledOrientation * Complex.Conjugate(orientation)).Phase,
                sign * means.Average(),
            ];
        }

        var estimates = RepeatedTrials.Bootstrap(sizes, Statistics);
        var dsi = estimates[0];
        var osi = estimates[1];
        var directionTurn = estimates[2];
        var orientationTurn = estimates[3];
        var meanResponse = estimates[4];
        if (Math.Abs(meanResponse.Value) <= LeastStandardErrorsFromZero * meanResponse.StandardError)
            return null;

        // The bars lie at 90° to their motion, which is half a turn of the doubled angle.
        var directionDeg = directionSum.AngleDeg(direction.Phase, directionTurn);
        var orientationDeg = orientationSum.AngleDeg(orientation.Phase + Math.PI, orientationTurn);

        var (dsiP, osiP) = ShuffleTest(sizes, directionSum, dsi.Value, orientationSum, osi.Value);
        return new DirectionTuning(
            dsi,
            dsiP,
            dsiP < RepeatedTrials.SignificanceLevel ? directionDeg : null,
            osi,
            osiP,
            osiP < RepeatedTrials.SignificanceLevel ? orientationDeg : null,
            meanResponse
        );
    }

    /// <summary>Each index's p value: the share of shuffles that reach it, with the real data as one more.</summary>
    private static (double DsiP, double OsiP) ShuffleTest(
        List<double[]> sizes,
        VectorSum directionSum,
        double dsi,
        VectorSum orientationSum,
        double osi
    )
    {
        var timesDsiReached = 1;
        var timesOsiReached = 1;
        foreach (var means in RepeatedTrials.ShuffledMeans(sizes, Shuffles))
        {
            if (directionSum.Of(means).Magnitude >= dsi - RoundingAllowance)
                timesDsiReached++;
            if (orientationSum.Of(means).Magnitude >= osi - RoundingAllowance)
                timesOsiReached++;
        }

        const double Arrangements = Shuffles + 1;
        return (timesDsiReached / Arrangements, timesOsiReached / Arrangements);
    }

    private string DescribeSelectivity()
    {
        if (DirectionSelective)
            return "direction-selective";
        return OrientationSelective ? "orientation-selective" : "not selective";
    }
}
