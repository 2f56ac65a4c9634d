using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>Passes on what the sorter learns from: clean spikes, spikes that fit no template, and noise.</summary>
internal sealed class SpikeTeacher(SorterParts parts, ResidualVoltage residual, EventList events)
{
    /// <summary>A spike this soon after its cell's last may have shrunk, and would make a cluster of its own.</summary>
    private const double RecoveryMs = 10;

    /// <summary>Only a spike this many SDs deep shows by its size that it may have shrunk.</summary>
    private const float ClearDepthSd = 8;

    /// <summary>It may have shrunk only if the spike before it had at least this share of its depth.</summary>
    private const float EarlierDepthShare = 0.8f;

    /// <summary>A template that has had this many spikes learns from only some of those that fit it closely.</summary>
    private const int SettledSpikes = 400;
    private const int SpikesPerLessonWhenSettled = 3;

    /// <summary>Every template learns from all of its first spikes.</summary>
    private const int YoungSpikes = 40;

    /// <summary>A template's views are made again once it has learnt from this share of its weight.</summary>
    private const float RenewalShare = 0.25f;

    /// <summary>A faint template does not claim a deep spike that is this many times as deep as itself.</summary>
    private const float UnclaimedDepthRatio = 1.3f;

    /// <summary>A companion that is this many times as deep as a spike is no part of it.</summary>
    private const float CompanionDepthRatio = 1.5f;

    private readonly SpikeTiming timing = parts.Timing;
    private readonly SlotRows snippet = new(
        parts.Layout,
        channel: 0,
        parts.Timing.TemplateLength + (2 * Interpolation.Lanes)
    );
    private readonly SlotRows probe = new(
        parts.Layout,
        channel: 0,
        parts.Timing.FitBefore + parts.Timing.FitAfter + Interpolation.Lanes
    );
    private readonly List<SpikeEvent> near = [];
    private readonly SlotRows aligned = new(parts.Layout, channel: 0, parts.Timing.TemplateLength);
    private readonly float[] featureBuffer = new float[FeatureMath.MaxCount];
    private readonly (long Sample, float Uv)[] lastClearByChannel = new (long, float)[parts.Layout.ChannelCount];

    /// <summary>Pools an event that has just had its first fit, unless a template fits it closely.</summary>
    /// <remarks>Later fits will not do, since they may have explained an unknown cell as a sum of known ones.</remarks>
    public void PoolIfUnclaimed(SpikeEvent fitted, SpikeDetector detector)
    {
        var noiseUv = detector.NoiseUv(fitted.Channel);
        if (fitted.Generation > 0 || fitted.MayBeRinging || fitted.TroughUv >= -parts.Triggers.HighestSd * noiseUv)
            return;

        ref var last = ref lastClearByChannel[fitted.Channel];
        var isSoonAfter = Math.Abs(fitted.Sample - last.Sample) < RecoveryMs * timing.SamplesPerMs;
        var isClear = fitted.TroughUv < -ClearDepthSd * noiseUv;
        var mayHaveShrunk = isClear && isSoonAfter && last.Uv < EarlierDepthShare * fitted.TroughUv;
        if (isClear)
            last = (fitted.Sample, fitted.TroughUv);

        var depthSd = -fitted.TroughUv / noiseUv;
        if (mayHaveShrunk || IsClaimed(fitted.Match, depthSd))
            return;

        var pool = (depthSd >= Template.DeepSd ? parts.DeepUnclaimed : parts.FaintUnclaimed)[fitted.Channel].Pool;
        pool.Add(fitted.Features.AsSpan(0, pool.FeatureCount));
    }

    /// <summary>Whether a spike should be learnt from. Ask before its template has counted it.</summary>
    public bool IsWorthLearning(in TemplateMatch match)
    {
        var tally = match.Template!.Tally;
        var hasRecovered = Math.Abs(match.Sample - match.Template.LastSample) > RecoveryMs * timing.SamplesPerMs;
        var isSettled = tally.Spikes >= SettledSpikes && match.Quality == FitQuality.Close;
        var spikesPerLesson = isSettled ? SpikesPerLessonWhenSettled : 1;
        if (tally.Spikes >= YoungSpikes && parts.Triggers.IsHopeless(match.Template.DepthSd))
            spikesPerLesson *= parts.Triggers.Effort.SpikesPerFaintLesson;
        var isTurn = tally.Spikes % spikesPerLesson == 0;
        return hasRecovered && isTurn && match.Quality >= FitQuality.Fair;
    }

    /// <summary>Adds a spike, less those that overlap it, to its template's mean and pool.</summary>
    public void Learn(SpikeEvent spike)
    {
        var match = spike.Match;
        var template = match.Template!;
        if (template.IsRemoved || (match.Waveform is not null && match.Waveform != template.Mean))
            return;
        if (parts.Noise.WhitenerOf(template.Channel) is not { } whitener)
            return;

        // The spike is what its fit left, with that fit put back.
        var start = match.Sample - timing.TemplateBefore;
        var firstSample = residual.Cut(snippet, template.Channel, (long)Math.Floor(start) - Interpolation.TapsBefore);
        aligned.SetTo(template.Mean, match.Waveform is null ? 0 : match.Scale);
        aligned.Add(snippet, delay: firstSample - start, scale: 1);
        if (template.IsDeep)
            PutBackCompanions(spike, start);

        var features = featureBuffer.AsSpan(0, template.Pool.FeatureCount);
        aligned.Project(parts.Basis, timing.TemplateBefore, features);
        template.Pool.Add(features);
        template.Learn(aligned, whitener.NoiseUv, timing.TemplateBefore);
        if (template.SpikesSinceViews > RenewalShare * template.Weight)
            parts.Library.RenewViews(template);
    }

    /// <summary>Shows the noise model a channel at some sample, less the spikes that are known there.</summary>
    public void ProbeNoise(int channel, long sample, SpikeDetector detector)
    {
        var firstSample = residual.Cut(probe, channel, sample - timing.FitBefore);
        var features = featureBuffer.AsSpan(0, parts.Layout.FeatureCount(channel));
        probe.Project(parts.Basis, sample - firstSample, features);
        parts.Noise.Add(channel, features, detector);
    }

    /// <summary>A faint template is a mixture of cells, and fits a deeper cell's spikes about as well as any.</summary>
    private static bool IsClaimed(in TemplateMatch match, float depthSd)
    {
        if (match is not { Quality: FitQuality.Close, Template: { } template })
            return false;
        return template.IsDeep || depthSd < Math.Max(Template.DeepSd, UnclaimedDepthRatio * template.DepthSd);
    }

    /// <summary>Adds the spikes that came with one back into it.</summary>
    /// <remarks>
    /// A template that lacks part of its cell's waveform leaves that part to other templates, every time. If it learnt
    /// from what they leave, it would never gain the part. True coincidences are rare, and average out.
    /// </remarks>
    private void PutBackCompanions(SpikeEvent spike, double startSample)
    {
        events.FindNear(spike.Channel, spike.Sample - timing.WindowAfter, spike.Sample + timing.WindowAfter, near);
        foreach (var other in near)
        {
            var mayBePart = other != spike && other.DetectedUv > CompanionDepthRatio * spike.DetectedUv;
            var isKnownCell = other.Match.Template is { IsUnit: true, IsDeep: true };
            if (mayBePart && !isKnownCell && other.Match.Waveform is { } waveform)
                aligned.Add(waveform, other.Match.Sample - timing.TemplateBefore - startSample, other.Match.Scale);
        }
    }
}
