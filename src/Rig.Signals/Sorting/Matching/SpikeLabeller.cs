using Rig.Core;
using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>Takes each event through its fits, and gives out its spike.</summary>
/// <remarks>
/// This is a matching pursuit that runs as the samples come. An event gets a first fit as soon as its window has been
/// filtered, unless a deeper one overlaps it, which then goes first. A millisecond later all that overlap it have had
/// theirs. It is fitted again if any of them has changed, and its spike is given out. Once the spike's tail has been
/// filtered too, its template learns from it.
/// </remarks>
internal sealed class SpikeLabeller
{
    /// <summary>Fitting can give a spike a time this much before that of the event which led to it.</summary>
    private const double EarliestSpikeMs = 0.4;

    /// <summary>A spike within this many SDs of the trigger level was only just found.</summary>
    private const float MarginalSd = 0.6f;

    private readonly SorterParts parts;
    private readonly SpikeTiming timing;
    private readonly ElectricalImager imager;
    private readonly EventList events;
    private readonly EventFitter fitter;
    private readonly SpikeTeacher teacher;
    private readonly int finalDelay;
    private readonly int learnDelay;
    private readonly List<SpikeEvent> due = [];
    private long filteredEndSample;

    /// <summary>Makes a labeller that adds its spikes to <paramref name="output"/>.</summary>
    public SpikeLabeller(SorterParts parts, TemplateMatcher matcher, OrderedSpikeBuffer output)
    {
        this.parts = parts;
        Output = output;
        imager = new ElectricalImager(parts);
        timing = parts.Timing;
        events = new EventList(parts.Layout);
        fitter = new EventFitter(parts, events, matcher);
        teacher = new SpikeTeacher(parts, events, fitter);
        finalDelay = timing.FitAfter + timing.WindowAfter;
        learnDelay = Math.Max(finalDelay, teacher.SamplesAfter + timing.WindowAfter);
    }

    /// <summary>Takes the spikes.</summary>
    public OrderedSpikeBuffer Output { get; set; }

    /// <summary>Keeps each event to be labelled again later; null if none are to be.</summary>
    public LearningSpikes? Keeper { get; set; }

    /// <summary>How many of the latest filtered samples it reads, beyond those of one slice.</summary>
    public static int HistorySamples(SpikeTiming timing) =>
        (2 * timing.TemplateLength) + timing.FitAfter + timing.FitBefore;

    /// <summary>Takes a trough of the detector, if it is deep enough. Troughs must come in order of sample.</summary>
    public void Add(in Spike trough, SpikeDetector detector)
    {
        if (trough.AmplitudeUv < -parts.Triggers.DepthSd(trough.Channel) * detector.NoiseUv(trough.Channel))
            events.Add(trough.Channel, trough.Sample, trough.AmplitudeUv, generation: 0);
    }

    /// <summary>Does all that the samples so far allow.</summary>
    /// <returns>The sample before which no further spike will be given out.</returns>
    public long Advance(SpikeDetector detector)
    {
        filteredEndSample = detector.FilteredEndSample;
        foreach (var waiting in Due(EventStage.Waiting, timing.FitAfter))
            Begin(waiting, detector);
        foreach (var provisional in Due(EventStage.Provisional, finalDelay))
            Finish(provisional, detector);

        foreach (var final in Due(EventStage.Final, learnDelay))
        {
            teacher.Learn(final, detector);
            imager.Add(final.Match.Template!, final.Match.Sample, detector);
            final.Stage = EventStage.Learnt;
        }
        imager.EndOverdueTurn(detector);

        events.RemoveBefore(filteredEndSample - learnDelay - timing.TemplateLength);
        return filteredEndSample - finalDelay - timing.Samples(EarliestSpikeMs);
    }

    /// <summary>Shows the noise model a channel, at a time whose spikes are all known.</summary>
    public void ProbeNoise(int channel, SpikeDetector detector) =>
        teacher.ProbeNoise(channel, filteredEndSample - learnDelay, detector);

    /// <summary>Gives out every event, as at a gap. Those whose windows are cut short get no unit.</summary>
    public void FinishAll(SpikeDetector detector)
    {
        foreach (var provisional in Due(EventStage.Provisional, delay: 0))
            Finish(provisional, detector);
        foreach (var waiting in events.InOrder.Where(other => other.Stage == EventStage.Waiting))
            GiveOutUnassigned(waiting, detector);
        events.RemoveBefore(long.MaxValue);
    }

    /// <summary>The events at one stage that are old enough. It is a copy, since fitting adds events.</summary>
    private List<SpikeEvent> Due(EventStage stage, int delay)
    {
        due.Clear();
        foreach (var candidate in events.InOrder)
        {
            if (candidate.Sample + delay >= filteredEndSample)
                break;
            if (candidate.Stage == stage)
                due.Add(candidate);
        }
        return due;
    }

    private void Begin(SpikeEvent waiting, SpikeDetector detector)
    {
        waiting.Stage = EventStage.Provisional;
        if (!fitter.HasDeeperUnfitted(waiting))
            Fit(waiting, detector);
    }

    private void Fit(SpikeEvent fitted, SpikeDetector detector)
    {
        var isFirstFit = !fitted.HasBeenFitted;
        var further = fitter.Fit(fitted, detector);
        if (isFirstFit)
            teacher.PoolIfUnclaimed(fitted, detector);

        if (further is null || further.Sample + timing.FitAfter >= filteredEndSample)
            return;

        // Two spikes that overlap closely each move the other's fit, so both are fitted once more.
        further.Stage = EventStage.Provisional;
        Fit(further, detector);
        if (fitted.NeedsFit && fitted.Generation == 0 && isFirstFit)
            Fit(fitted, detector);
    }

    private void Finish(SpikeEvent finished, SpikeDetector detector)
    {
        if (finished.NeedsFit)
            Fit(finished, detector);
        finished.Stage = EventStage.Learnt;
        if (finished.TroughUv == 0)
            return;

        Keeper?.Add(finished);
        var match = finished.Match;
        match.Rival?.Tally.Errors.CountPossibleMiss(match.RivalProbability);
        if (match.Template is not { } template || match.Quality == FitQuality.Wrong)
        {
            GiveOutUnassigned(finished, detector);
            return;
        }

        if (teacher.IsWorthLearning(match))
            finished.Stage = EventStage.Final;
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

        var unit = template.Survivor;
        if (unit is { IsUnit: true })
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
