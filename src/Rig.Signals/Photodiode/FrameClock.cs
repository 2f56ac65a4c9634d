using System.Numerics;

namespace Rig.Signals.Photodiode;

/// <summary>One refresh of the display.</summary>
/// <param name="OnsetSample">When its light started.</param>
/// <param name="Step">Its mean signal less that of the refresh before, in the samples' units.</param>
/// <param name="IsFirst">The clock has just locked, and this refresh may be older than ones already reported.</param>
/// <param name="IsBacklog">Found by looking back after locking: later refreshes follow at once.</param>
public readonly record struct Refresh(double OnsetSample, double Step, bool IsFirst, bool IsBacklog);

/// <summary>
/// Finds the display's refreshes in a photodiode trace, for any marker that changes on most of them.
/// <para>
/// The search looks for a spectral line, near the nominal rate, in the power of the changes from one refresh to the next.
/// <see cref="EdgeFit"/> then refines the phase and period, and does so again twice in each of its windows. On locking,
/// the clock reports the refreshes that went by during the search.
/// </para>
/// </summary>
internal sealed class FrameClock
{
    private const int LookBackRefreshes = 112;
    private const int SearchEveryRefreshes = 8;
    private const int PointsPerRefresh = 12;
    private const double RateTolerance = 0.02;
    private const double MiddleToLast = (EdgeFit.Refreshes - 1) / 2.0;

    private readonly double sampleRateHz;
    private readonly double nominalPeriod;
    private readonly Trace trace;
    private readonly EdgeFit fit;
    private readonly double[] power = new double[EdgeFit.Refreshes * PointsPerRefresh];
    private double period;
    private double nextOnset;
    private long dueSample;
    private int sinceFit;

    public FrameClock(double sampleRateHz, double nominalRefreshHz)
    {
        period = nominalPeriod = sampleRateHz / nominalRefreshHz;
        if (!(nominalRefreshHz > 0 && period is >= 8 and <= 50_000))
            throw new ArgumentOutOfRangeException(
                nameof(sampleRateHz),
                "A refresh must last from 8 to 50,000 samples."
            );
        this.sampleRateHz = sampleRateHz;
        trace = new Trace((int)((LookBackRefreshes + 8) * period));
        fit = new EdgeFit(trace);
        Restart(0);
    }

    public bool IsLocked { get; private set; }

    /// <summary>The measured rate; the nominal one until the first lock.</summary>
    public double RefreshHz => sampleRateHz / period;

    /// <summary>The SD of single edges about the clock.</summary>
    public double JitterSamples { get; private set; }

    /// <summary>The number of samples that can be given before the clock next has something to do.</summary>
    internal long SamplesUntilDue => dueSample - trace.End;

    internal long NextSample => trace.End;

    internal double SamplesPerRefresh => period;

    /// <summary>Appends the refreshes that these samples complete. Lost samples start a new search.</summary>
    public void Process(ReadOnlySpan<float> samples, long firstSample, List<Refresh> refreshes)
    {
        if (firstSample != trace.End)
            Restart(firstSample);
        while (!samples.IsEmpty)
        {
            var count = (int)Math.Min(samples.Length, SamplesUntilDue);
            trace.Append(samples[..count]);
            samples = samples[count..];
            if (trace.End < dueSample)
                break;

            if (IsLocked)
                Tick(refreshes);
            else
                Search(refreshes);
            dueSample = IsLocked ? SampleAfter(nextOnset) : trace.End + (long)(SearchEveryRefreshes * period);
        }
    }

    internal void Restart(long firstSample)
    {
        trace.Restart(firstSample);
        IsLocked = false;
        dueSample = firstSample + (long)((EdgeFit.Refreshes + 8) * nominalPeriod);
    }

    private long SampleAfter(double onset) => (long)(onset + period) + 2;

    private void Tick(List<Refresh> refreshes)
    {
        var onset = nextOnset;
        refreshes.Add(new Refresh(onset, trace.Step(onset, period), IsFirst: false, IsBacklog: false));
        if (++sinceFit == EdgeFit.Refreshes / 2)
        {
            sinceFit = 0;
            IsLocked = fit.TryFit(onset, period) && Math.Abs(fit.OnsetError) < period / 25;
            if (!IsLocked)
                return;

            // A display's clock is steady, so each fit is only partly believed.
            if (!fit.HasGap)
            {
                onset += (0.5 * fit.OnsetError) + (0.3 * MiddleToLast * fit.PeriodError);
                period += 0.3 * fit.PeriodError;
                JitterSamples = fit.JitterSamples;
            }
        }
        nextOnset = onset + period;
    }

    private void Search(List<Refresh> refreshes)
    {
        if (!TryFindLine(out var onset, out var trial))
            return;
        for (var pass = 0; pass < 5; pass++)
        {
            // The newest refresh that is complete.
            onset += trial * (Math.Floor((trace.End - 2 - onset) / trial) - 1);
            if (!fit.TryFit(onset, trial) || fit.HasGap)
                return;
            onset += fit.OnsetError + (MiddleToLast * fit.PeriodError);
            trial += fit.PeriodError;
        }

        // A fit that is still moving has not found the edges.
        if (Math.Abs(fit.OnsetError) + Math.Abs(MiddleToLast * fit.PeriodError) > trial / 100)
            return;

        (period, JitterSamples, IsLocked, sinceFit) = (trial, fit.JitterSamples, true, 0);
        var oldest = Math.Max(trace.Start - 1, trace.End - (LookBackRefreshes * period));
        nextOnset = onset - (period * Math.Floor((onset - oldest) / period));
        for (var isFirst = true; SampleAfter(nextOnset) <= trace.End; nextOnset += period, isFirst = false)
        {
            var isBacklog = SampleAfter(nextOnset + period) <= trace.End;
            refreshes.Add(new Refresh(nextOnset, trace.Step(nextOnset, period), isFirst, isBacklog));
        }
    }

    /// <summary>A rough onset and period: the phase and frequency at which the changes' power is most concentrated.</summary>
    private bool TryFindLine(out double onset, out double trial)
    {
        var spacing = nominalPeriod / PointsPerRefresh;
        var start = trace.End - nominalPeriod - (power.Length * spacing);
        double total = 0;
        for (var i = 0; i < power.Length; i++)
        {
            var time = start + (i * spacing);
            var change = Rise(time) - Rise(time - nominalPeriod);
            total += power[i] = change * change * Math.Sin(Math.PI * (i + 0.5) / power.Length);
        }

        var (best, bestRate) = (Complex.Zero, 1.0);
        foreach (
            var (span, step) in (ReadOnlySpan<(double, double)>)[(RateTolerance, 2e-3), (2e-3, 2e-4), (2e-4, 2e-5)]
        )
        {
            var centre = bestRate;
            for (var rate = centre - span; rate <= centre + span; rate += step)
            {
                var line = Line(rate);
                if (line.Magnitude > best.Magnitude)
                    (best, bestRate) = (line, rate);
            }
        }
        trial = nominalPeriod / bestRate;
        onset = start + (trial * best.Phase / Math.Tau);
        return best.Magnitude > 0.25 * total;
    }

    private double Rise(double time) =>
        trace.Mean(time, time + (nominalPeriod / 4)) - trace.Mean(time - (nominalPeriod / 4), time);

    private Complex Line(double relativeRate)
    {
        var turn = Complex.FromPolarCoordinates(1, Math.Tau * relativeRate / PointsPerRefresh);
        var (sum, phasor) = (Complex.Zero, Complex.One);
        foreach (var value in power)
        {
            sum += value * phasor;
            phasor *= turn;
        }
        return sum;
    }
}
