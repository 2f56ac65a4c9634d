namespace Rig.Signals.Photodiode;

/// <summary>Finds the display's refreshes in a photodiode's signal, for any marker that changes on most.</summary>
/// <remarks>
/// Until it is locked, the clock tries a <see cref="RefreshSearch"/> every few refreshes, and refines the result with
/// an <see cref="EdgeFit"/>. On locking, it reports the refreshes that went by during the search. From then on it
/// reports each refresh as soon as it is complete, and corrects its phase and period by a new fit every 32 refreshes.
/// If that fit fails, the search starts again. A display keeps its beat while samples are lost, so the clock counts on
/// through a short gap, and reports its refreshes as blind.
/// </remarks>
internal sealed class FrameClock
{
    private const double MinPeriodSamples = 8;
    private const double MaxPeriodSamples = 50_000;

    /// <summary>On locking, the clock reports up to this many refreshes of the past.</summary>
    private const int LookBackRefreshes = 112;

    /// <summary>The trace holds this many refreshes, so that a fit finds enough of them between gaps.</summary>
    private const int KeptRefreshes = 256;

    /// <summary>The clock counts on through a gap of up to this length.</summary>
    private const double LongestGapSeconds = 1;

    /// <summary>The lock is given up once more fits in a row than this have lacked samples.</summary>
    private const int MaxMissedFits = 3;

    /// <summary>The search and the fit read a little beyond their own refreshes, and are given this room.</summary>
    private const int MarginRefreshes = 8;

    /// <summary>A refresh is complete this many samples after its end, when its mean can be interpolated.</summary>
    private const int MarginSamples = 2;

    private const int RefreshesPerSearch = 8;
    private const int RefreshesPerFit = EdgeWindow.Refreshes / 2;

    /// <summary>How many fits in a row refine the rough result of a search.</summary>
    private const int LockingFits = 5;

    // The clock locks once a fit moves it by no more than 1/100 of a refresh, and stays locked while within 1/25.
    private const double LockingToleranceDivisor = 100;
    private const double LockedToleranceDivisor = 25;

    // A display's clock is steady, so a locked clock takes only these shares of the errors that a fit finds.
    private const double OnsetCorrectionShare = 0.5;
    private const double PeriodCorrectionShare = 0.3;

    private readonly double sampleRateHz;
    private readonly double nominalPeriodSamples;
    private readonly PhotodiodeTrace trace;
    private readonly RefreshSearch search;
    private readonly EdgeFit fit;

    private double nextOnsetSample;
    private int refreshesSinceFit;
    private int missedFits;

    /// <summary>The clock next searches or reports a refresh when the trace has reached this sample.</summary>
    private long dueSample;

    /// <summary>Makes a clock that expects sample 0 next, for a display within 2% of its nominal rate.</summary>
    /// <exception cref="ArgumentOutOfRangeException">A refresh would have too few or too many samples.</exception>
    public FrameClock(double sampleRateHz, double nominalRefreshHz)
    {
        this.sampleRateHz = sampleRateHz;
        nominalPeriodSamples = sampleRateHz / nominalRefreshHz;
        var isPossible = nominalRefreshHz > 0 && nominalPeriodSamples is >= MinPeriodSamples and <= MaxPeriodSamples;
        if (!isPossible)
        {
            throw new ArgumentOutOfRangeException(
                nameof(sampleRateHz),
                "A refresh must last from 8 to 50,000 samples."
            );
        }

        PeriodSamples = nominalPeriodSamples;
        trace = new PhotodiodeTrace(capacity: (int)(KeptRefreshes * nominalPeriodSamples));
        search = new RefreshSearch(trace, nominalPeriodSamples);
        fit = new EdgeFit(trace);
        Restart(firstSample: 0);
    }

    /// <summary>Whether the clock knows when the refreshes are, and is reporting them.</summary>
    public bool IsLocked { get; private set; }

    /// <summary>The measured length of a refresh, or the nominal one until the first lock.</summary>
    public double PeriodSamples { get; private set; }

    /// <summary>The measured refresh rate, or the nominal one until the first lock.</summary>
    public double RefreshHz => sampleRateHz / PeriodSamples;

    /// <summary>The SD of the times of single edges about the clock.</summary>
    public double JitterSamples { get; private set; }

    /// <summary>The number of samples that can be given before the clock next has something to do.</summary>
    public long SamplesUntilDue => dueSample - trace.EndSample;

    /// <summary>The sample that is expected next.</summary>
    public long NextSample => trace.EndSample;

    /// <summary>Takes the next samples, and appends the refreshes that they complete.</summary>
    public void Process(ReadOnlySpan<float> samples, long firstSample, List<Refresh> refreshes)
    {
        if (firstSample != NextSample)
            Restart(firstSample);

        while (!samples.IsEmpty)
        {
            var count = (int)Math.Min(samples.Length, SamplesUntilDue);
            trace.Append(samples[..count]);
            samples = samples[count..];
            if (trace.EndSample < dueSample)
                break;

            if (IsLocked)
                ReportNextRefresh(refreshes);
            else
                TryToLock(refreshes);

            if (IsLocked)
                dueSample = CompletionSample(nextOnsetSample);
            else
                dueSample = trace.EndSample + (long)(RefreshesPerSearch * PeriodSamples);
        }
    }

    /// <summary>
    /// Notes that the samples up to this one were lost, if they are few enough to count on through. The caller must
    /// then give NaN for each of them.
    /// </summary>
    /// <returns>False if the clock has to be restarted instead.</returns>
    public bool TryMarkGap(long toSample)
    {
        var lostSamples = toSample - NextSample;
        var hasSamples = trace.EndSample > trace.StartSample;
        if (!hasSamples || lostSamples < 0 || lostSamples > LongestGapSeconds * sampleRateHz)
            return false;

        trace.MarkGap(toSample);
        return true;
    }

    /// <summary>Gives up the lock and the samples held, and expects this sample next.</summary>
    public void Restart(long firstSample)
    {
        trace.Restart(firstSample);
        IsLocked = false;
        dueSample = firstSample + (long)((EdgeWindow.Refreshes + MarginRefreshes) * nominalPeriodSamples);
    }

    /// <summary>How far the trace must reach before the refresh with this onset can be measured.</summary>
    private long CompletionSample(double onsetSample) => (long)(onsetSample + PeriodSamples) + MarginSamples;

    private Refresh Measure(double onsetSample, bool isFirst, bool isBacklog) =>
        new(onsetSample, trace.Step(onsetSample, PeriodSamples), isFirst, isBacklog)
        {
            IsBlind = trace.HasGapBetween(onsetSample - PeriodSamples, onsetSample + PeriodSamples),
        };

    /// <summary>Reports the refresh that has just been completed, and corrects the clock if that is due.</summary>
    private void ReportNextRefresh(List<Refresh> refreshes)
    {
        var onsetSample = nextOnsetSample;
        refreshes.Add(Measure(onsetSample, isFirst: false, isBacklog: false));

        refreshesSinceFit++;
        if (refreshesSinceFit == RefreshesPerFit)
        {
            refreshesSinceFit = 0;
            onsetSample += Refit(onsetSample);
        }

        nextOnsetSample = onsetSample + PeriodSamples;
    }

    /// <summary>Corrects the period or gives up the lock, and returns the correction to the latest onset.</summary>
    private double Refit(double onsetSample)
    {
        var hasFitted = fit.TryFit(onsetSample, PeriodSamples);
        if (fit.LackedSamples)
        {
            missedFits++;
            IsLocked = missedFits <= MaxMissedFits;
            return 0;
        }

        missedFits = 0;
        IsLocked = hasFitted && Math.Abs(fit.OnsetErrorSamples) < PeriodSamples / LockedToleranceDivisor;
        if (!IsLocked || fit.HasGap)
            return 0;

        PeriodSamples += PeriodCorrectionShare * fit.PeriodErrorSamples;
        JitterSamples = fit.JitterSamples;
        var driftSamples = PeriodCorrectionShare * fit.MiddleRefreshesBack * fit.PeriodErrorSamples;
        return (OnsetCorrectionShare * fit.OnsetErrorSamples) + driftSamples;
    }

    /// <summary>Searches the latest samples and, if the fits to their edges settle, locks.</summary>
    private void TryToLock(List<Refresh> refreshes)
    {
        if (!search.TryFind(out var onsetSample, out var periodSamples))
            return;

        for (var pass = 0; pass < LockingFits; pass++)
        {
            // The fit's window ends with the newest refresh that is complete.
            var completeRefreshes = Math.Floor((trace.EndSample - MarginSamples - onsetSample) / periodSamples);
            onsetSample += periodSamples * (completeRefreshes - 1);
            if (!fit.TryFit(onsetSample, periodSamples) || fit.HasGap)
                return;

            onsetSample += fit.OnsetErrorSamples + (fit.MiddleRefreshesBack * fit.PeriodErrorSamples);
            periodSamples += fit.PeriodErrorSamples;
        }

        // A fit that is still moving has not found the edges.
        var lastMoveSamples =
            Math.Abs(fit.OnsetErrorSamples) + Math.Abs(fit.MiddleRefreshesBack * fit.PeriodErrorSamples);
        if (lastMoveSamples > periodSamples / LockingToleranceDivisor)
            return;

        IsLocked = true;
        PeriodSamples = periodSamples;
        JitterSamples = fit.JitterSamples;
        refreshesSinceFit = 0;
        missedFits = 0;
        ReportBacklog(onsetSample, refreshes);
    }

    /// <summary>Reports the complete refreshes of the recent past, given the onset of any one of them.</summary>
    private void ReportBacklog(double knownOnsetSample, List<Refresh> refreshes)
    {
        var oldestSample = Math.Max(trace.StartSample - 1, trace.EndSample - (LookBackRefreshes * PeriodSamples));
        var refreshesBack = Math.Floor((knownOnsetSample - oldestSample) / PeriodSamples);
        nextOnsetSample = knownOnsetSample - (PeriodSamples * refreshesBack);

        var isFirst = true;
        while (CompletionSample(nextOnsetSample) <= trace.EndSample)
        {
            var isBacklog = CompletionSample(nextOnsetSample + PeriodSamples) <= trace.EndSample;
            refreshes.Add(Measure(nextOnsetSample, isFirst, isBacklog));

            nextOnsetSample += PeriodSamples;
            isFirst = false;
        }
    }
}
