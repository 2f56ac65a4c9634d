using MathNet.Numerics.Distributions;
using Rig.Core;
using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>Estimates how many of a template's spikes are missed or false, and describes it as a unit.</summary>
/// <remarks>
/// Spikes are missed if they are too shallow to be an event, or if they go to another template. They are false if
/// their waveforms, or their refractory violations, say that they are another cell's. While a template has few spikes,
/// its distance from the noise and from its nearest rival stands in for them.
/// </remarks>
internal sealed class UnitJudge(SorterParts parts)
{
    /// <summary>The estimate from distances counts as this many spikes.</summary>
    private const double AssumedSpikes = 10;

    /// <summary>Real noise confuses two waveforms as often as Gaussian noise of this many times its SD would.</summary>
    private const double OutlierFactor = 1.6;

    /// <summary>The SD of a spike's size, relative to its template.</summary>
    private const double ScaleSd = 0.1;

    /// <summary>About this many spikes are too shallow for each that only just makes an event.</summary>
    private const double UndetectedPerMarginal = 1;

    /// <summary>A unit this deep loses no spikes to faint templates.</summary>
    private const double ClearOfFaintSd = 10;

    // This share of a cell's spikes are odd enough to fit another template, if it has this share of that one's depth.
    private const double OddSpikeShare = 0.006;
    private const float StrayDepthShare = 0.45f;

    /// <summary>A unit that got its id late is judged on this much of the past.</summary>
    private const double LabelledSpanMs = 300_000;

    private readonly TemplateLibrary library = parts.Library;

    /// <summary>The place and quality of a template.</summary>
    public SortedUnit Describe(Template template, SpikeDetector detector)
    {
        var tally = template.Tally;
        var depthSd = DepthSd(template, detector);
        var (missedShare, falseShare) = ErrorsByWaveform(template, depthSd);
        return new SortedUnit(
            template.Id,
            template.Channel,
            Centroid(template),
            tally.Spikes,
            depthSd,
            tally.RefractoryViolations,
            tally.Stability
        )
        {
            MissedShare = Math.Max(WithUnseenMisses(missedShare, depthSd), ShareBeyondEdge(template, detector)),
            Contamination = Math.Max(Math.Max(falseShare, StrayShare(template)), tally.Errors.RefractoryShare),
            LabelledShare = LabelledShare(template),
            Image = template.Image,
        };
    }

    /// <summary>
    /// The share of a template's and its cell's spikes that, by their waveforms, are rightly labelled.
    /// </summary>
    public double Accuracy(Template template, SpikeDetector detector)
    {
        var (missedShare, falseShare) = ErrorsByWaveform(template, DepthSd(template, detector));
        return (1 - missedShare) * (1 - falseShare);
    }

    /// <summary>
    /// The share of a template's spikes that may be only the odd spikes of busier cells on its electrode, such as those
    /// that overlap. Their waveforms are far from those cells', so nothing else would show it.
    /// </summary>
    public double StrayShare(Template template)
    {
        var othersPerSample = 0.0;
        foreach (var other in library.TemplatesOn(template.Channel))
        {
            if (other != template && other.IsDeep && other.DepthSd > StrayDepthShare * template.DepthSd)
                othersPerSample += other.Tally.RatePerSample;
        }
        return othersPerSample > 0 ? Math.Min(1, OddSpikeShare * othersPerSample / template.Tally.RatePerSample) : 0;
    }

    private double WithUnseenMisses(double missedShare, double depthSd)
    {
        var clearShare = Math.Clamp((depthSd - Template.DeepSd) / (ClearOfFaintSd - Template.DeepSd), 0, 1);
        var factor = double.Lerp(parts.Triggers.Effort.MissesPerSeenMiss, 1, clearShare);
        return factor * missedShare / (1 + ((factor - 1) * missedShare));
    }

    private static double Below(double z) => Normal.CDF(mean: 0, stddev: 1, z);

    /// <summary>The depth of a template's trough, in SDs of the noise; 0 if that noise is unknown.</summary>
    public double DepthSd(Template template, SpikeDetector detector)
    {
        var noiseUv = detector.SettledNoiseUv(template.Channel);
        return noiseUv > 0 ? -library.TroughOn(template.Mean, slot: 0).Uv / noiseUv : 0;
    }

    /// <summary>
    /// The share of a template's spikes that noise makes deepest at the edge of its electrodes. An axon can be as deep
    /// all along, and such a spike is then taken for another stretch of it.
    /// </summary>
    public double ShareBeyondEdge(Template template, SpikeDetector detector)
    {
        var noiseUv = detector.SettledNoiseUv(template.Channel);
        var edgeUv = float.PositiveInfinity;
        for (var slot = parts.Layout.FirstEdgeSlot(template.Channel); slot < template.Mean.Channels.Length; slot++)
            edgeUv = Math.Min(edgeUv, library.TroughOn(template.Mean, slot).Uv);

        var marginSd = (edgeUv - library.TroughOn(template.Mean, slot: 0).Uv) / noiseUv;
        return noiseUv > 0 ? Below(-marginSd / (Math.Sqrt(2) * OutlierFactor)) : 0;
    }

    private double LabelledShare(Template template)
    {
        var spanSamples = Math.Min(parts.SamplesSeen, LabelledSpanMs * parts.Timing.SamplesPerMs);
        return template.LabelledSince == 0
            ? 1
            : Math.Min(1, (parts.SamplesSeen - template.LabelledSince) / spanSamples);
    }

    private (double Missed, double False) ErrorsByWaveform(Template template, double depthSd)
    {
        var errors = template.Tally.Errors;
        var assumed = Below(-NearestDistance(template) / (2 * OutlierFactor));
        var assumedShare = AssumedSpikes / (AssumedSpikes + errors.Spikes);
        var confused = double.Lerp(errors.MissedShare, assumed, assumedShare);

        var triggerSd = parts.Triggers.DepthSd(template.Channel);
        var undetectedByDepth = Below((triggerSd - depthSd) / double.Hypot(1, ScaleSd * depthSd));

        // A cell whose spikes shrink in bursts misses more than its mean depth suggests.
        var perDetected = UndetectedPerMarginal * errors.MarginalShare;
        var undetected = Math.Max(undetectedByDepth, perDetected / (1 + perDetected));
        return (1 - ((1 - undetected) * (1 - confused)), double.Lerp(errors.FalseShare, assumed, assumedShare));
    }

    /// <summary>How many SDs of the noise lie between a template and the nearest other, or no spike at all.</summary>
    private double NearestDistance(Template template)
    {
        var views = library.ViewsOn(template.Channel);
        var ownIndex = views.IndexOf(template);
        if (ownIndex == views.Count)
            return 0;

        Span<float> own = stackalloc float[parts.Layout.FeatureCount(template.Channel)];
        views.CopyFeatures(ownIndex, own);
        var nearest = MathF.Sqrt(template.Energy);
        for (var index = 0; index < views.Count; index++)
        {
            var apart = template.Energy + views.Figures(index).Energy - (2 * views.Compare(index, own).AlongTemplate);
            if (index != ownIndex)
                nearest = Math.Min(nearest, MathF.Sqrt(Math.Max(0, apart)));
        }
        return nearest;
    }

    /// <summary>The mean position of a template's electrodes, weighted by the square of its trough on each.</summary>
    private PointUm Centroid(Template template)
    {
        var totalWeight = double.Epsilon;
        var weightedX = 0.0;
        var weightedY = 0.0;
        var channels = template.Mean.Channels;
        for (var slot = 0; slot < channels.Length; slot++)
        {
            var position = parts.Layout.Positions[channels[slot]];
            var weight = Math.Pow(library.TroughOn(template.Mean, slot).Uv, 2);
            totalWeight += weight;
            weightedX += position.X * weight;
            weightedY += position.Y * weight;
        }
        return new PointUm(weightedX / totalWeight, weightedY / totalWeight);
    }
}
