namespace Rig.Recordings.Log;

/// <summary>Works out what a log lacks because it was cut off or damaged, and what can stand in for that.</summary>
/// <remarks>
/// It is given the log's records and damage in order. It keeps the submitted frames until their settled times have
/// come, so those that are left at the end are the last frames of a run that was cut off. It also follows how far the
/// spikes reach. Damage may have cost any spike between the last such mark before it and the first after it.
/// </remarks>
internal sealed class LogProgress
{
    private readonly Queue<FramesSubmitted> unsettled = new();
    private readonly List<AnalysisGap> damagedSpikes = [];
    private long lastSettledSequence = long.MinValue;
    private long? spikesEndSample;
    private bool hasSpikes;
    private bool isAfterDamage;

    /// <summary>Takes note of the next record.</summary>
    public void Add(LogRecord record)
    {
        switch (record)
        {
            case FramesSubmitted submitted:
                unsettled.Enqueue(submitted);
                break;
            case FrameBatch settled:
                lastSettledSequence = LastSequenceOf(settled);
                while (unsettled.TryPeek(out var oldest) && LastSequenceOf(oldest.Frames) <= lastSettledSequence)
                    unsettled.Dequeue();
                break;
            case SpikeBatch:
                hasSpikes = true;
                break;
            case SpikesLogged logged:
                if (isAfterDamage)
                    damagedSpikes.Add(Between(spikesEndSample ?? 0, logged.UpToSample));
                isAfterDamage = false;
                spikesEndSample = logged.UpToSample;
                break;
            case RunEnded ended when isAfterDamage && spikesEndSample is { } loggedEnd && !ended.WasCutOff:
                damagedSpikes.Add(Between(loggedEnd, ended.Sample));
                break;
        }
    }

    /// <summary>Takes note of a stretch of the log that could not be read.</summary>
    public void AddDamage() => isAfterDamage = true;

    /// <summary>The frames that follow the last settled one, none of which starts before a given sample.</summary>
    public List<ShownFrame> UnsettledFrames(double earliestSample) =>
        [
            .. unsettled
                .SelectMany(submitted => submitted.Frames.Unpack())
                .Where(frame => frame.Sequence > lastSettledSequence)
                .Select(frame => frame with { OnsetSample = Math.Max(frame.OnsetSample, earliestSample) }),
        ];

    /// <summary>The changes of the live values during those frames, without any that the log has already.</summary>
    public List<LiveChange> UnsettledChanges(IEnumerable<LiveChange> logged) =>
        [
            .. unsettled
                .SelectMany(submitted => submitted.Changes)
                .ExceptBy(logged.Select(change => (change.Epoch, change.Frame)), change =>
                    (change.Epoch, change.Frame)
                ),
        ];

    /// <summary>The stretches of a run whose spikes the log lacks.</summary>
    /// <param name="firstSample">Where the run starts.</param>
    /// <param name="endSample">Where its samples or its frames end, whichever is later.</param>
    /// <param name="wasCutOff">Whether the log was left without its end.</param>
    /// <param name="isArray">Whether it is of an array, whose spikes are held back while the sorter learns.</param>
    public List<AnalysisGap> UnloggedSpikes(long firstSample, long endSample, bool wasCutOff, bool isArray)
    {
        var gaps = damagedSpikes.ToList();
        if (spikesEndSample is { } loggedEnd && wasCutOff)
            gaps.Add(Between(loggedEnd, endSample));
        else if (wasCutOff && isArray && !hasSpikes)
            gaps.Add(Between(firstSample, endSample));

        var within = gaps.Select(gap => Between(Math.Max(firstSample, gap.FirstSample), gap.FirstSample + gap.Count));
        return [.. within.Where(gap => gap.Count > 0)];
    }

    private static long LastSequenceOf(FrameBatch batch) => batch.FirstSequence + batch.Epochs.Length - 1;

    private static AnalysisGap Between(long fromSample, long toSample) => new(fromSample, toSample - fromSample);
}
