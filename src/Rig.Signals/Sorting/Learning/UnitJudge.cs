using System.Numerics.Tensors;
using MathNet.Numerics.Distributions;
using Rig.Core;
using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>Estimates how many of a template's spikes are missed or false, and describes it as a unit.</summary>
internal sealed class UnitJudge(SorterParts parts, float triggerSd)
{
    private readonly TemplateLibrary library = parts.Library;

    /// <summary>The place and quality of a template.</summary>
    public SortedUnit Describe(Template template, SpikeDetector detector)
    {
        var noiseUv = detector.SettledNoiseUv(template.Channel);
        var tally = template.Tally;
        var depthSd = noiseUv > 0 ? -library.TroughOn(template.Mean, slot: 0).Uv / noiseUv : 0;
        var view = template.Views.Find(v => v.Channel == template.Channel);
        var nearest = float.MaxValue;
        if (view is not null)
            foreach (var other in library.ViewsOn(template.Channel))
                if (other != view) nearest = Math.Min(nearest, TensorPrimitives.Distance(view.Features, other.Features));
        var undetected = Normal.CDF(mean: 0, stddev: 1, (triggerSd - depthSd) / double.Hypot(1, 0.1 * depthSd));
        return new SortedUnit(template.Id, template.Channel, Centroid(template), tally.Spikes, depthSd, tally.RefractoryViolations, tally.Stability)
        {
            MissedShare = 1 - ((1 - undetected) * (1 - tally.MissedShare)),
            Contamination = tally.FalseShare,
            Debug = $"len {Math.Sqrt(view?.Energy ?? 0):0.0} near {Math.Min(99, nearest):0.0} w{template.Weight} q{template.QuietReviews} viol {tally.Violations}/{tally.ViolationsByChance:0}",
        };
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
