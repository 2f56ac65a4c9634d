using System.Runtime.CompilerServices;
using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>Fits one event, given the spikes around it, and looks for further spikes in what that leaves.</summary>
/// <remarks>
/// The event's snippet is cut from the <see cref="ResidualVoltage"/>, which lacks the spikes that are known so far. If
/// its trough is still there, it is aligned on that and matched. Its own spike is then subtracted too, and a trough
/// that remains becomes a new event. That finds the second of two simultaneous spikes, or one that was hidden.
/// </remarks>
internal sealed class EventFitter(
    SorterParts parts,
    ResidualVoltage residual,
    EventList events,
    TemplateMatcher matcher
)
{
    /// <summary>
    /// An event is no spike if the others leave less of its trough than this share of the trigger level.
    /// </summary>
    private const float MinRemainingShare = 0.8f;

    /// <summary>A further spike is looked for from this long before the event.</summary>
    public const double SearchBeforeMs = 0.3;

    /// <summary>A trough that is left must be deeper than the trigger level by this share of the event's own.</summary>
    private const float SubtractionErrorShare = 0.05f;

    /// <summary>Events this close in time and on each other's electrodes are taken to be one.</summary>
    private const double SameEventMs = 0.25;

    private const int MaxGeneration = 2;

    /// <summary>A spike that fits badly and this far from its trough is aligned anew, up to this many times.</summary>
    private const double MisalignedMs = 0.04;
    private const int MostRealignments = 3;

    // A smaller change of a spike's size or time alters the fits of other events too little to do them again.
    private const float SlightScaleChange = 0.05f;
    private const double SlightShiftSamples = 0.3;

    // After an unexplained spike the filter rings for this long, and this deep as a share of the spike.
    private const double RingingMs = 3;
    private const float RingingShare = 0.35f;

    private readonly SpikeTiming timing = parts.Timing;
    private readonly SlotRows snippet = new(
        parts.Layout,
        channel: 0,
        parts.Timing.FitBefore + parts.Timing.FitAfter + Interpolation.Lanes
    );
    private readonly List<SpikeEvent> near = [];
    private readonly List<NearSpike> nearSpikes = [];

    /// <summary>Whether a deeper event, which has no fit yet, overlaps this one.</summary>
    public bool HasDeeperUnfitted(SpikeEvent candidate)
    {
        events.FindNear(
            candidate.Channel,
            candidate.Sample - timing.WindowAfter,
            candidate.Sample + timing.WindowAfter,
            near
        );
        foreach (var other in near)
        {
            if (!other.HasBeenFitted && other.DetectedUv < candidate.DetectedUv)
                return true;
        }
        return false;
    }

    /// <summary>Fits an event, whose whole window must have been filtered.</summary>
    /// <returns>A new event in what is left, if there is one.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SpikeEvent? Fit(SpikeEvent fitted, SpikeDetector detector)
    {
        var before = fitted.Match;
        var firstSample = residual.Cut(snippet, fitted.Channel, fitted.Sample - timing.FitBefore);
        if (before.Waveform is { } subtracted)
            snippet.Add(subtracted, before.Sample - timing.TemplateBefore - firstSample, before.Scale);
        var unexplainedUv = SurveyOthers(fitted);

        var triggerUv = -parts.Triggers.DepthSd(fitted.Channel) * detector.NoiseUv(fitted.Channel);
        var place = (int)(fitted.Sample - firstSample);
        var trough = snippet.FindTrough(slot: 0, place - timing.TroughSearch, place + timing.TroughSearch);
        var isLeft = triggerUv < 0 && trough.Uv < MinRemainingShare * triggerUv;
        fitted.TroughSample = firstSample + trough.Place;
        fitted.TroughUv = isLeft ? trough.Uv : 0;
        fitted.MayBeRinging = trough.Uv > triggerUv + (RingingShare * unexplainedUv) && unexplainedUv < 2 * trough.Uv;
        fitted.NeedsFit = false;
        fitted.HasBeenFitted = true;

        var match = isLeft ? MatchAt(fitted, firstSample, trough.Place) : default;
        if (match.Template is { } template && parts.Triggers.IsWorthSubtracting(template.DepthSd))
            match = match with { Waveform = template.Mean };
        if (!HasChanged(before, match))
        {
            // The residual keeps the earlier fit, so the match must too.
            fitted.Match = match with { Waveform = before.Waveform, Sample = before.Sample, Scale = before.Scale };
            return null;
        }

        fitted.Match = match;
        if (before.Waveform is null && match.Waveform is null)
            return null;

        AddToResidual(before, sign: 1);
        AddToResidual(match, sign: -1);
        MarkOverlappingForFit(fitted);
        return match.Waveform is null || fitted.Generation == MaxGeneration ? null : FindFurtherEvent(fitted, detector);
    }

    private static bool HasChanged(in TemplateMatch before, in TemplateMatch now) =>
        before.Template != now.Template
        || Math.Abs(before.Scale - now.Scale) > SlightScaleChange
        || Math.Abs(before.Sample - now.Sample) > SlightShiftSamples;

    private void AddToResidual(in TemplateMatch match, float sign)
    {
        if (match.Waveform is { } waveform)
        {
            waveform.Warm();
            residual.Add(waveform, match.Sample - timing.TemplateBefore, sign * match.Scale);
        }
    }

    private TemplateMatch MatchAt(SpikeEvent fitted, long firstSample, double troughPlace)
    {
        var features = fitted.Features.AsSpan(0, parts.Layout.FeatureCount(fitted.Channel));
        snippet.Project(parts.Basis, troughPlace, features);
        var match = matcher.Match(fitted.Channel, firstSample + troughPlace, features, nearSpikes);

        // A broad trough, or one that another spike overlaps, lies further from its place than one fit can move it.
        Span<float> moved = stackalloc float[features.Length];
        for (var i = 0; i < MostRealignments && IsMisaligned(match); i++)
        {
            troughPlace += match.Delay;
            snippet.Project(parts.Basis, troughPlace, moved);
            var realigned = matcher.Match(fitted.Channel, firstSample + troughPlace, moved, nearSpikes);
            if (realigned.Template is null || realigned.Score <= match.Score)
                break;

            match = realigned;
            moved.CopyTo(features);
            fitted.TroughSample = firstSample + troughPlace;
        }
        return match;
    }

    private bool IsMisaligned(in TemplateMatch match) =>
        match is { Quality: < FitQuality.Close, Template.IsDeep: true }
        && Math.Abs(match.Delay) > MisalignedMs * timing.SamplesPerMs;

    /// <summary>Lists the events around one, and the templates that have a spike close to it.</summary>
    /// <returns>The voltage of the deepest event just before or at this one that no template explains, or 0.</returns>
    private float SurveyOthers(SpikeEvent fitted)
    {
        var fromSample = fitted.Sample - timing.Samples(RingingMs);
        events.FindNear(fitted.Channel, fromSample, fitted.Sample + timing.FitAfter + timing.TemplateBefore, near);
        nearSpikes.Clear();

        var unexplainedUv = 0f;
        foreach (var other in near)
        {
            if (other == fitted)
                continue;

            var msApart = Math.Abs(other.Match.Sample - fitted.Sample) / timing.SamplesPerMs;
            if (other.Match.Template is { } template && msApart < SpikeTally.RefractoryMs)
                nearSpikes.Add(new NearSpike(template, msApart));

            var msBefore = (fitted.Sample - other.Sample) / timing.SamplesPerMs;
            var isUnexplained =
                other.Match.Quality == FitQuality.Wrong && msBefore is > -SpikeTally.CoincidenceMs and < RingingMs;
            if (isUnexplained && parts.Layout.SlotOf(other.Channel, fitted.Channel) != SnippetLayout.NoSlot)
                unexplainedUv = Math.Min(unexplainedUv, other.TroughUv);
        }
        return unexplainedUv;
    }

    private void MarkOverlappingForFit(SpikeEvent fitted)
    {
        foreach (var other in near)
        {
            if (other != fitted)
                other.NeedsFit = true;
        }
    }

    private SpikeEvent? FindFurtherEvent(SpikeEvent fitted, SpikeDetector detector)
    {
        var firstSample = residual.Cut(snippet, fitted.Channel, fitted.Sample - timing.FitBefore);
        var from = (int)(fitted.Sample - firstSample) - timing.Samples(SearchBeforeMs);
        var to = (int)(fitted.Sample - firstSample) + timing.WindowAfter;
        var channels = snippet.Channels;

        var deepest = new Trough(Place: 0, Uv: 0);
        var deepestChannel = -1;
        for (var slot = 0; slot < channels.Length; slot++)
        {
            var triggerUv = -parts.Triggers.DepthSd(channels[slot]) * detector.NoiseUv(channels[slot]);
            var levelUv = Math.Min(deepest.Uv, triggerUv + (SubtractionErrorShare * fitted.TroughUv));
            if (triggerUv == 0 || !snippet.FallsBelow(slot, from, to, levelUv))
                continue;

            var trough = snippet.FindTrough(slot, from, to);
            var isAtEnd = trough.Place <= from || trough.Place >= to;
            if (trough.Uv < levelUv && !isAtEnd && !HasEventAt(channels[slot], firstSample + trough.Place, fitted))
            {
                deepest = trough;
                deepestChannel = channels[slot];
            }
        }

        if (deepestChannel < 0)
            return null;
        return events.Add(
            deepestChannel,
            firstSample + (long)Math.Round(deepest.Place),
            deepest.Uv,
            fitted.Generation + 1
        );
    }

    /// <summary>Whether some other event, which has not been subtracted, accounts for a trough.</summary>
    private bool HasEventAt(int channel, double sample, SpikeEvent fitted)
    {
        foreach (var other in near)
        {
            var isOpen = other != fitted && other.Match.Waveform is null && other.TroughUv < 0;
            var isThen = Math.Abs(other.Sample - sample) <= SameEventMs * timing.SamplesPerMs;
            if (isOpen && isThen && parts.Layout.SlotOf(other.Channel, channel) != SnippetLayout.NoSlot)
                return true;
        }
        return false;
    }
}
