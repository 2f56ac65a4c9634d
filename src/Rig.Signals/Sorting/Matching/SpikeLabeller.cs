using Rig.Core;
using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>Takes each event through its fits, and gives out its spike.</summary>
/// <remarks>
/// This is a matching pursuit that runs as the samples come. An event gets a first fit as soon as its window has been
/// filtered, unless a deeper one overlaps it, which then goes first. Within a millisecond, those that overlap it
/// have had theirs. It is fitted again if any of them has changed, and its spike is given out. Once the spike's
/// tail has been filtered too, its template learns from it.
/// </remarks>
internal sealed class SpikeLabeller
{
    /// <summary>Fitting can give a spike a time this much before that of the event which led to it.</summary>
    private const double EarliestSpikeMs = 0.3;

    /// <summary>A spike within this many SDs of the trigger level was only just found.</summary>
    private const float MarginalSd = 0.6f;

    private readonly SorterParts parts;
    private readonly SpikeTiming timing;
    private readonly ElectricalImager imager;
    private readonly ResidualVoltage residual;
    private readonly EventList events;
    private readonly CacheWarmer warmer;
    private readonly EventFitter fitter;
    private readonly SpikeTeacher teacher;
    private readonly int finalDelay;
    private readonly int learnDelay;
    private readonly EventQueue waiting = new();
    private readonly EventQueue provisional = new();
    private readonly EventQueue lessons = new();

    /// <summary>Makes a labeller that adds its spikes to <paramref name="output"/>.</summary>
    public SpikeLabeller(SorterParts parts, TemplateMatcher matcher, OrderedSpikeBuffer output)
    {
        this.parts = parts;
        Output = output;
        imager = new ElectricalImager(parts);
        timing = parts.Timing;
        events = new EventList(parts.Layout);
        finalDelay = timing.FitAfter + timing.Samples(parts.Triggers.Effort.OverlapWaitMs);
        learnDelay = Math.Max(finalDelay, timing.TemplateAfter + Interpolation.Lanes + timing.WindowAfter);
        residual = new ResidualVoltage(
            parts.Layout.ChannelCount,
            pastSamples: HistorySamples(timing),
            futureSamples: timing.TemplateLength
        );
        warmer = new CacheWarmer(parts, residual);
        fitter = new EventFitter(parts, residual, events, matcher);
        teacher = new SpikeTeacher(parts, residual, events);
    }

    /// <summary>Takes the spikes.</summary>
    public OrderedSpikeBuffer Output { get; set; }

    /// <summary>Keeps each event to be labelled again later; null if none are to be.</summary>
    public LearningSpikes? Keeper { get; set; }

    /// <summary>How many of the latest filtered samples it reads.</summary>
    public static int HistorySamples(SpikeTiming timing) =>
        timing.TemplateLength + timing.FitAfter + timing.FitBefore + timing.Slice + Interpolation.Lanes;

    /// <summary>Gets ready for samples that do not follow on from the last.</summary>
    /// <param name="firstFilteredSample">The first that the detector will have filtered.</param>
    public void Restart(long firstFilteredSample) => residual.Restart(firstFilteredSample);

    /// <summary>Takes a trough of the detector, if it is deep enough. Troughs must come in order of sample.</summary>
    public void Add(in Spike trough, SpikeDetector detector)
    {
        if (trough.AmplitudeUv < -parts.Triggers.DepthSd(trough.Channel) * detector.NoiseUv(trough.Channel))
            waiting.Add(events.Add(trough.Channel, trough.Sample, trough.AmplitudeUv, generation: 0));
    }

    /// <summary>Does all that the samples so far allow.</summary>
    /// <returns>The sample before which no further spike will be given out.</returns>
    public long Advance(SpikeDetector detector)
    {
        residual.TakeFrom(detector);
        var endSample = residual.EndSample;
        warmer.BeforeFits(waiting, endSample - timing.FitAfter);
        while (waiting.TryTakeBefore(endSample - timing.FitAfter, out var ready))
            Begin(ready, detector);

        CacheWarmer.BeforeCounting(provisional, endSample - finalDelay);
        while (provisional.TryTakeBefore(endSample - finalDelay, out var ready))
            Finish(ready, detector);

        warmer.BeforeLessons(lessons, endSample - learnDelay);
        while (lessons.TryTakeBefore(endSample - learnDelay, out var lesson))
        {
            teacher.Learn(lesson);
            imager.Add(lesson.Match.Template!, lesson.Match.Sample, detector);
        }
        imager.FinishSlice(detector);

        events.RemoveBefore(endSample - learnDelay - timing.WindowAfter);
        return endSample - finalDelay - timing.Samples(EarliestSpikeMs);
    }

    /// <summary>Shows the noise model a channel, at a time whose spikes are all known.</summary>
    public void ProbeNoise(int channel, SpikeDetector detector) =>
        teacher.ProbeNoise(channel, residual.EndSample - learnDelay, detector);

    /// <summary>Gives out every event, as at a gap. Those whose windows are cut short get no unit.</summary>
    public void FinishAll(SpikeDetector detector)
    {
        while (provisional.TryTakeBefore(long.MaxValue, out var ready))
            Finish(ready, detector);
        while (waiting.TryTakeBefore(long.MaxValue, out var cutShort))
            GiveOutUnassigned(cutShort, detector);
        lessons.Clear();
        events.RemoveBefore(long.MaxValue);
    }

    private void Begin(SpikeEvent ready, SpikeDetector detector)
    {
        provisional.Add(ready);
        if (!fitter.HasDeeperUnfitted(ready))
            Fit(ready, detector);
    }

    private void Fit(SpikeEvent fitted, SpikeDetector detector)
    {
        var isFirstFit = !fitted.HasBeenFitted;
        var further = fitter.Fit(fitted, detector);
        if (isFirstFit)
            teacher.PoolIfUnclaimed(fitted, detector);
        if (isFirstFit && Keeper is not null)
            fitted.Features.CopyTo(fitted.FirstFeatures, 0);
        if (further is null)
            return;

        if (further.Sample + timing.FitAfter >= residual.EndSample)
        {
            waiting.Add(further);
            return;
        }

        // Two spikes that overlap closely each move the other's fit, so both are fitted once more.
        provisional.Add(further);
        Fit(further, detector);
        if (fitted.NeedsFit && fitted.Generation == 0 && isFirstFit)
            Fit(fitted, detector);
    }

    private void Finish(SpikeEvent finished, SpikeDetector detector)
    {
        if (finished.NeedsFit)
            Fit(finished, detector);
        if (finished.TroughUv == 0)
            return;

        Keeper?.Add(finished, detector);
        var match = finished.Match;
        match.Rival?.Tally.Errors.CountPossibleMiss(match.RivalProbability);
        if (match.Template is not { } template || match.Quality == FitQuality.Wrong)
        {
            GiveOutUnassigned(finished, detector);
            return;
        }

        if (teacher.IsWorthLearning(match))
            lessons.Add(finished);
        template.LastSample = match.Sample;
        template.Tally.Count(
            match.Sample,
            finished.TroughUv,
            match.Probability,
            timing.SamplesPerMs,
            parts.SamplesSeen
        );
        var marginalUv = -(parts.Triggers.DepthSd(finished.Channel) + MarginalSd) * detector.NoiseUv(finished.Channel);
        if (finished.TroughUv > marginalUv)
            template.Tally.Errors.CountMarginal();

        if (template.Survivor is { IsUnit: true } unit)
            GiveOut(match.Sample, template.Channel, finished.TroughUv, unit.Id);
        else if (!template.IsEcho)
            GiveOutUnassigned(finished, detector);
    }

    private void GiveOutUnassigned(SpikeEvent finished, SpikeDetector detector)
    {
        var isPastThreshold = finished.TroughUv < -parts.Triggers.ThresholdSd * detector.NoiseUv(finished.Channel);
        var isOwnSpike =
            finished.Match.Quality != FitQuality.Wrong || (finished.Generation == 0 && !finished.MayBeRinging);
        if (isPastThreshold && isOwnSpike)
            GiveOut(finished.TroughSample, finished.Channel, finished.TroughUv, Spike.Unassigned);
    }

    /// <summary>A fit must not move a spike back into time that has been reported as complete.</summary>
    private void GiveOut(double sample, int channel, float amplitudeUv, int unit) =>
        Output.Add(new Spike(Math.Max(Output.CompleteSample, (long)Math.Round(sample)), channel, amplitudeUv, unit));
}
