namespace Rig.Signals.Photodiode;

/// <summary>Finds the marker's code in a run of refreshes, with nothing known about the sensor.</summary>
/// <remarks>
/// Decoding needs a model of the sensor, and learning the model needs decoded frames. So the search starts from an
/// ideal sensor of whichever polarity fits better, and then decodes and learns by turns. It succeeds if the run ends
/// in a long stretch with clear levels and few faults. A fault is a held or skipped frame.
/// </remarks>
/// <param name="model">The model to train.</param>
/// <param name="trellis">The decoder, which must use that model.</param>
internal sealed class CodeSearch(StepModel model, CodeTrellis trellis)
{
    /// <summary>The code must be followed for this many frames before it is believed.</summary>
    private const int MinFrames = 44;

    /// <summary>With more faults than one in this many frames, the code could imitate any marker.</summary>
    private const int MinFramesPerFault = 6;

    /// <summary>
    /// The full swing is taken to be the 90th percentile of the sizes of the latest steps. In both codes at least a
    /// sixth of the steps span it.
    /// </summary>
    private const int FullSwingRank = MinFrames * 9 / 10;

    /// <summary>After any trouble, a path is trusted from a run of this many frames without a fault.</summary>
    private const int RegularRunFrames = 6;

    /// <summary>Frame 0 is trusted only if the light did not rise in this many refreshes before it.</summary>
    private const int SteadyRefreshes = 4;

    /// <summary>How many times the model is trained and the refreshes decoded again.</summary>
    private const int TrainingRounds = 3;

    /// <summary>How many fits a training has, each without the outliers of the one before.</summary>
    private const int FitsPerTraining = 3;

    /// <summary>A squared error this many times the upper quartile is an outlier: about 3 SD, if normal.</summary>
    private const double OutlierRatio = 7;

    /// <summary>Looks for the code. Success leaves the model trained, and the trellis at the last refresh.</summary>
    /// <param name="refreshes">Consecutive refreshes, oldest first.</param>
    /// <param name="path">Receives a hypothesis for each refresh.</param>
    /// <param name="start">The index from which the path can be trusted.</param>
    /// <returns>Whether the code was found.</returns>
    public bool TryFind(ReadOnlySpan<Refresh> refreshes, Span<Hypothesis> path, out int start)
    {
        start = 0;
        if (refreshes.Length < MinFrames)
            return false;

        var fullSwing = EstimateFullSwing(refreshes);
        var hasSignal = fullSwing > 0;
        if (!hasSignal)
            return false;
        DecodeWithBetterPolarity(refreshes, path, fullSwing);

        var latestStart = path.Length - MinFrames;
        for (var round = 0; round < TrainingRounds; round++)
        {
            var trustedStart = TrustedStart(refreshes, path);
            if (trustedStart > latestStart)
                return false;

            // The first path rests on an ideal sensor, so only its latest refreshes are learnt from.
            var trainingStart = trustedStart + Hypothesis.SettledAge;
            if (round == 0)
                trainingStart = Math.Max(trainingStart, latestStart);

            Train(refreshes, path, trainingStart);
            Decode(refreshes, path);
        }

        start = TrustedStart(refreshes, path);
        return model.HasClearLevels && IsPlausible(path[start..]);
    }

    /// <summary>The size of the step from darkest to brightest, without its sign.</summary>
    private static double EstimateFullSwing(ReadOnlySpan<Refresh> refreshes)
    {
        var latest = refreshes[^MinFrames..];
        Span<double> stepSizes = stackalloc double[MinFrames];
        for (var i = 0; i < MinFrames; i++)
            stepSizes[i] = Math.Abs(latest[i].Step);

        stepSizes.Sort();
        return stepSizes[FullSwingRank];
    }

    /// <summary>
    /// Where the last stretch that can be trusted begins: at frame 0, or in the first regular frames after any trouble.
    /// It is the path's length if there is no such stretch.
    /// </summary>
    private int TrustedStart(ReadOnlySpan<Refresh> refreshes, ReadOnlySpan<Hypothesis> path)
    {
        var start = path.Length;
        while (start > 0 && path[start - 1].HasMarker && !path[start - 1].IsMisfit)
            start--;

        var beginsAtFrameZero = start < path.Length && path[start].Position == 0 && path[start].Age == 0;
        if (beginsAtFrameZero && !EndsWithRise(refreshes[..start]))
            return start;

        var regularFrames = 0;
        for (var i = start; i < path.Length; i++)
        {
            regularFrames = path[i].IsNextFrame ? regularFrames + 1 : 0;
            if (regularFrames == RegularRunFrames)
            {
                // The run's first steps still depend on the trouble before it.
                var runStart = i + 1 - RegularRunFrames;
                return runStart + Hypothesis.SettledAge;
            }
        }

        return path.Length;
    }

    /// <summary>
    /// Whether the light rose in the last few of these refreshes. The marker may then have appeared there, and a later
    /// rise be only the tail of a slow sensor's response, or another bright frame.
    /// </summary>
    private bool EndsWithRise(ReadOnlySpan<Refresh> refreshes)
    {
        var first = Math.Max(0, refreshes.Length - SteadyRefreshes);
        foreach (var refresh in refreshes[first..])
        {
            if (model.IsRise(refresh.Step))
                return true;
        }

        return false;
    }

    /// <summary>Whether a path has enough frames, and few enough faults. A hold of any length is one fault.</summary>
    private static bool IsPlausible(ReadOnlySpan<Hypothesis> path)
    {
        var frames = 0;
        var faults = 0;
        for (var i = 1; i < path.Length; i++)
        {
            if (path[i].IsNewFrame)
                frames++;

            var startsHold = !path[i].IsNewFrame && path[i - 1].IsNewFrame;
            if (startsHold || path[i].SkippedFrames > 0)
                faults++;
        }

        return frames >= MinFrames && faults * MinFramesPerFault <= frames;
    }

    /// <summary>Decodes with an ideal sensor, which is inverting if that explains the steps better.</summary>
    private void DecodeWithBetterPolarity(ReadOnlySpan<Refresh> refreshes, Span<Hypothesis> path, double fullSwing)
    {
        model.AssumeIdealSensor(-fullSwing);
        Decode(refreshes, path);
        var invertedCost = trellis.BestCost;

        model.AssumeIdealSensor(fullSwing);
        Decode(refreshes, path);
        var uprightCost = trellis.BestCost;

        if (invertedCost < uprightCost)
        {
            model.AssumeIdealSensor(-fullSwing);
            Decode(refreshes, path);
        }
    }

    /// <summary>Fills in the best path through the refreshes, under the model as it stands.</summary>
    private void Decode(ReadOnlySpan<Refresh> refreshes, Span<Hypothesis> path)
    {
        trellis.Restart();
        var previousStep = 0.0;
        foreach (var refresh in refreshes)
        {
            trellis.Add(refresh.Step, previousStep);
            previousStep = refresh.Step;
        }

        trellis.TraceBack(path);
    }

    /// <summary>
    /// Fits the model to the path from an index on, and then again without the steps that fit worst. A fault that the
    /// path missed would otherwise pass for noise.
    /// </summary>
    private void Train(ReadOnlySpan<Refresh> refreshes, ReadOnlySpan<Hypothesis> path, int start)
    {
        Span<double> squaredErrors = stackalloc double[path.Length];
        Span<double> sortedErrors = stackalloc double[path.Length - start];
        var maxSquaredError = double.PositiveInfinity;
        for (var fit = 0; fit < FitsPerTraining; fit++)
        {
            model.ForgetSteps();
            for (var i = start; i < path.Length; i++)
            {
                if (squaredErrors[i] <= maxSquaredError)
                    model.Learn(path[i].Symbols, refreshes[i].Step, refreshes[i - 1].Step);
            }
            model.Refit();

            for (var i = start; i < path.Length; i++)
                squaredErrors[i] = model.SquaredError(path[i].Symbols, refreshes[i].Step, refreshes[i - 1].Step);
            squaredErrors[start..].CopyTo(sortedErrors);
            sortedErrors.Sort();
            var upperQuartile = sortedErrors[sortedErrors.Length * 3 / 4];
            maxSquaredError = OutlierRatio * upperQuartile;
        }

        for (var i = start; i < path.Length; i++)
        {
            if (squaredErrors[i] <= maxSquaredError)
                model.TrackError(path[i].Symbols, refreshes[i].Step, refreshes[i - 1].Step);
        }
    }
}
