using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>Passes on what the sorter learns from: clean spikes, spikes that fit no template, and noise.</summary>
internal sealed class SpikeTeacher(SorterParts parts, EventList events, EventFitter fitter)
{
    /// <summary>A spike this soon after its cell's last may have shrunk, and would make a cluster of its own.</summary>
    private const double RecoveryMs = 10;

    /// <summary>Only a spike this many SDs deep shows by its size that it may have shrunk.</summary>
    private const float ClearDepthSd = 8;

    /// <summary>It may have shrunk only if the spike before it had at least this share of its depth.</summary>
    private const float EarlierDepthShare = 0.8f;

    /// <summary>A template that has had this many spikes learns from only some of those that fit it closely.</summary>
    private const int SettledSpikes = 600;
    private const int SpikesPerLessonWhenSettled = 3;

    /// <summary>A template's views are made again once it has learnt from this share of its weight.</summary>
    private const float RenewalShare = 0.15f;

    private readonly SpikeTiming timing = parts.Timing;
    private readonly SlotRows snippet = new(
        parts.Layout,
        channel: 0,
        parts.Timing.TemplateLength + Interpolation.Lanes
    );
    private readonly SlotRows aligned = new(parts.Layout, channel: 0, parts.Timing.TemplateLength);
    private readonly float[] featureBuffer = new float[SnippetLayout.MaxSlots * WaveformBasis.Features];
    private readonly (long Sample, float Uv)[] lastClearByChannel = new (long, float)[parts.Layout.ChannelCount];
    private readonly List<SpikeEvent> near = [];

    /// <summary>The samples after a spike that must have been filtered before it can be learnt from.</summary>
    public int SamplesAfter => timing.TemplateAfter + Interpolation.Lanes;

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

        var pool = parts.Unclaimed[fitted.Channel];
        if (fitted.Match.Quality != FitQuality.Close && !mayHaveShrunk)
            pool.Add(fitted.Features.AsSpan(0, pool.FeatureCount));
    }

    /// <summary>Whether a spike should be learnt from. Ask before its template has counted it.</summary>
    public bool IsWorthLearning(in TemplateMatch match)
    {
        var tally = match.Template!.Tally;
        var hasRecovered = Math.Abs(match.Sample - match.Template.LastSample) > RecoveryMs * timing.SamplesPerMs;
        var isSettled = tally.Spikes >= SettledSpikes && match.Quality == FitQuality.Close;
        var isTurn = !isSettled || tally.Spikes % SpikesPerLessonWhenSettled == 0;
        return hasRecovered && isTurn && match.Quality >= FitQuality.Fair;
    }

    /// <summary>Adds a spike, less those that overlap it, to its template's mean and pool.</summary>
    public void Learn(SpikeEvent spike, SpikeDetector detector)
    {
        var template = spike.Match.Template!;
        if (template.IsRemoved || parts.Noise.WhitenerOf(template.Channel) is not { } whitener)
            return;

        var start = spike.Match.Sample - timing.TemplateBefore;
        var firstSample = (long)Math.Floor(start) - Interpolation.TapsBefore;
        CutWithout(spike, template.Channel, firstSample, timing.TemplateLength + Interpolation.Taps, detector);

        var features = featureBuffer.AsSpan(0, template.Pool.FeatureCount);
        snippet.Project(parts.Basis, spike.Match.Sample - firstSample, features);
        template.Pool.Add(features);

        aligned.Clear(template.Channel);
        aligned.Add(snippet, delay: firstSample - start, scale: 1);
        template.Learn(aligned, whitener.NoiseUv, timing.TemplateBefore);
        if (template.SpikesSinceViews > RenewalShare * template.Weight)
            parts.Library.RenewViews(template);
    }

    /// <summary>Shows the noise model a channel at some sample, less the spikes that are known there.</summary>
    public void ProbeNoise(int channel, long sample, SpikeDetector detector)
    {
        CutWithout(kept: null, channel, sample - timing.FitBefore, timing.FitBefore + 1 + timing.FitAfter, detector);
        var features = featureBuffer.AsSpan(0, parts.Layout.FeatureCount(channel));
        snippet.Project(parts.Basis, timing.FitBefore, features);
        parts.Noise.Add(channel, features, detector);
    }

    private void CutWithout(SpikeEvent? kept, int channel, long firstSample, int count, SpikeDetector detector)
    {
        snippet.Cut(detector, channel, firstSample, count);
        events.FindNear(channel, firstSample - timing.TemplateAfter, firstSample + count + timing.TemplateBefore, near);
        foreach (var other in near)
        {
            if (other != kept && other.Match.Template is not null)
                fitter.Subtract(other.Match, snippet, firstSample);
        }
    }
}
