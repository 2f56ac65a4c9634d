namespace Rig.Experiments.Analyses;

/// <summary>Maps receptive fields from whole epochs of checkerboard noise.</summary>
/// <remarks>
/// It takes the noise a second at a time, and fits at the moments at which a run does, so that it ends with the same
/// fields. A run can therefore hand in the mapper that it has kept, which is used if it has had these very data.
/// </remarks>
/// <param name="windowSeconds">How far back from a spike the averages reach.</param>
/// <param name="centreErrorUm">A field that is placed as well as this is not fitted again until the end.</param>
/// <param name="classCount">The number of classes into which the fields are sorted.</param>
internal sealed class FieldAnalysis(double windowSeconds, double centreErrorUm, int classCount) : IAnalysis
{
    /// <summary>The length of the stretches in which the noise is taken.</summary>
    public static TimeSpan StretchLength { get; } = TimeSpan.FromSeconds(1);

    /// <summary>The mapper that was kept up to date while the noise was shown, if any.</summary>
    public FieldMapper? Running { get; init; }

    /// <inheritdoc/>
    public bool HandlesGaps => true;

    /// <inheritdoc/>
    public bool HandlesGapsByUnit => true;

    /// <inheritdoc/>
    public Findings Analyse(TrialSet set)
    {
        var withSpikes = set.Units.Where(unit => set.Trials[0].HasSpikes(unit)).ToList();
        var isUpToDate = set.Trials is [var only] && Running?.HasHad(only) == true;
        var mapper = isUpToDate ? Running! : new FieldMapper(set.Trials[0], set.Screen, windowSeconds, centreErrorUm);

        var alike = set.Trials.Where(mapper.CanTake).ToList();
        if (!isUpToDate)
        {
            foreach (var trial in alike)
                AddInStretches(mapper, trial, withSpikes, set);
        }

        var findings = mapper.Conclude(withSpikes, classCount, set.Cancel);
        foreach (var unit in set.Units.Except(withSpikes))
            FieldMapper.AddRefusal(findings, unit);
        if (alike.Count < set.Trials.Count)
            findings.NoteLeftOut(
                $"{set.Trials.Count - alike.Count} of {set.Trials.Count} trials were left out for other checks"
            );
        return findings;
    }

    private static void AddInStretches(FieldMapper mapper, Trial trial, List<int> units, TrialSet set)
    {
        var framesPerStretch = Math.Max(1, set.Screen.FramesIn(StretchLength));
        var endFrame = trial.FirstFrame + trial.FrameCount;
        for (var frame = trial.FirstFrame; frame < endFrame; frame += framesPerStretch)
        {
            set.Cancel.ThrowIfCancellationRequested();
            mapper.Add(trial, frame, Math.Min(endFrame, frame + framesPerStretch));
            if (mapper.IsRefitDue)
                mapper.RefitUnconverged(units, set.Cancel);
        }
    }
}
