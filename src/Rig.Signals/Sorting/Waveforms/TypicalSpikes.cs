using Rig.Core.Generators;
using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>Draws the shapes that one electrode may see of a spike, after the band-pass.</summary>
/// <remarks>
/// Each is a trough with a peak before it and a rebound after, from the narrow spike of an axon to the broad one of a
/// dendrite. They only have to span what real spikes look like, since a unit's template is learnt from its own.
/// </remarks>
internal static class TypicalSpikes
{
    private const int Count = 600;
    private const double MinWidthMs = 0.06;
    private const double MaxWidthMs = 0.26;
    private const double MaxPeakShare = 0.8;
    private const double MaxReboundShare = 0.6;

    /// <summary>The SD of a spike's delay on one electrode, from its trough on the deepest.</summary>
    private const double DelaySdMs = 0.13;

    /// <summary>The shapes, each of unit length and with its nominal trough where a template has its own.</summary>
    public static List<double[]> Draw(SpikeTiming timing, BandPass bandPass)
    {
        var random = new SeededRandom(seed: 1);
        var filterDelay = bandPass.TroughDelaySamples(1000 * timing.SamplesPerMs);
        var shapes = new List<double[]>();
        for (var i = 0; i < Count; i++)
        {
            // The filter is started early, so that it is at rest.
            var leadSamples = timing.TemplateLength;
            var troughSample = leadSamples + timing.TemplateBefore - filterDelay;
            var raw = DrawRaw(random, timing, leadSamples + timing.TemplateLength, troughSample);
            var shape = bandPass.Apply(raw)[leadSamples..];

            var length = Math.Max(Math.Sqrt(shape.Sum(value => value * value)), double.Epsilon);
            shapes.Add(Array.ConvertAll(shape, value => value / length));
        }
        return shapes;
    }

    private static double[] DrawRaw(SeededRandom random, SpikeTiming timing, int length, int troughSample)
    {
        static double Bell(double x) => Math.Exp(-0.5 * x * x);

        var widthMs = Math.Exp(random.Uniform(Math.Log(MinWidthMs), Math.Log(MaxWidthMs)));
        var delayMs = DelaySdMs * random.Gaussian();
        var peakShare = MaxPeakShare * random.Uniform() * random.Uniform();
        var reboundShare = random.Uniform(0, MaxReboundShare);
        var reboundWidths = random.Uniform(1.2, 2.5);

        var raw = new double[length];
        for (var sample = 0; sample < length; sample++)
        {
            var widths = (((sample - troughSample) / timing.SamplesPerMs) - delayMs) / widthMs;
            var rebound = reboundShare * Bell((widths - 1 - reboundWidths) / reboundWidths);
            raw[sample] = (peakShare * Bell(widths + 2)) - Bell(widths) + rebound;
        }
        return raw;
    }
}
