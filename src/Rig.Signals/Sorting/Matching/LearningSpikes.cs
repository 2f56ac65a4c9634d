using System.Numerics.Tensors;
using Rig.Core;
using Rig.Signals.Detection;

namespace Rig.Signals.Sorting;

/// <summary>Keeps the events of the learning time, and labels them once there are units.</summary>
/// <remarks>
/// An event is kept as its features, less the spikes around it that had templates by then. It is later matched with
/// the templates as they finally are.
/// </remarks>
internal sealed class LearningSpikes(SorterParts parts, TemplateMatcher matcher, float thresholdSd)
{
    /// <summary>The features are kept in arrays of this many, so that none has to be copied as they grow.</summary>
    private const int ValuesPerChunk = 1 << 20;

    private readonly List<Chunk> chunks = [];

    /// <summary>Keeps an event that is final.</summary>
    public void Add(SpikeEvent finished)
    {
        if (finished.MayBeRinging && finished.Match.Quality == FitQuality.Wrong)
            return;

        var count = parts.Layout.FeatureCount(finished.Channel);
        if (chunks.Count == 0 || chunks[^1].ValuesUsed + count > ValuesPerChunk)
            chunks.Add(new Chunk());

        var chunk = chunks[^1];
        TensorPrimitives.ConvertToHalf(finished.Features.AsSpan(0, count), chunk.Values.AsSpan(chunk.ValuesUsed));
        chunk.ValuesUsed += count;
        chunk.Events.Add(
            new KeptEvent(finished.TroughSample, finished.Channel, finished.TroughUv, finished.Generation)
        );
    }

    /// <summary>Labels every event that was kept, and forgets them.</summary>
    public void LabelInto(OrderedSpikeBuffer output, SpikeDetector detector)
    {
        // The matcher looks at each template's last spike, which must be the last of these for the while.
        var lastSampleNow = new Dictionary<Template, double>();
        foreach (var template in parts.Library.All())
        {
            lastSampleNow[template] = template.LastSample;
            template.LastSample = double.NegativeInfinity;
        }

        var featureBuffer = new float[SnippetLayout.MaxSlots * WaveformBasis.Features];
        foreach (var chunk in chunks)
        {
            var start = 0;
            foreach (var kept in chunk.Events)
            {
                var features = featureBuffer.AsSpan(0, parts.Layout.FeatureCount(kept.Channel));
                TensorPrimitives.ConvertToSingle(chunk.Values.AsSpan(start, features.Length), features);
                start += features.Length;
                Label(kept, features, output, detector);
            }
        }

        chunks.Clear();
        foreach (var (template, sample) in lastSampleNow)
            template.LastSample = sample;
    }

    private void Label(KeptEvent kept, ReadOnlySpan<float> features, OrderedSpikeBuffer output, SpikeDetector detector)
    {
        var match = matcher.Match(kept.Channel, kept.Sample, features, excluded: []);
        var template = match.Quality == FitQuality.Wrong ? null : match.Template;
        if (template is not null)
        {
            // A spike that had no template yet may have made an event on each of several electrodes.
            var isFoundTwice =
                Math.Abs(match.Sample - template.LastSample) < SpikeTally.CoincidenceMs * parts.Timing.SamplesPerMs;
            if (isFoundTwice || template.IsEcho)
                return;
            template.LastSample = match.Sample;
        }

        var isPastThreshold = kept.TroughUv < -thresholdSd * detector.SettledNoiseUv(kept.Channel);
        if (template is { IsUnit: true })
            output.Add(
                new Spike(Math.Max(0, (long)Math.Round(match.Sample)), template.Channel, kept.TroughUv, template.Id)
            );
        else if (isPastThreshold && (template is not null || kept.Generation == 0))
            output.Add(new Spike((long)Math.Round(kept.Sample), kept.Channel, kept.TroughUv));
    }

    private readonly record struct KeptEvent(double Sample, int Channel, float TroughUv, int Generation);

    /// <summary>Some events, and their features end to end.</summary>
    private sealed class Chunk
    {
        public List<KeptEvent> Events { get; } = [];

        public Half[] Values { get; } = new Half[ValuesPerChunk];

        public int ValuesUsed { get; set; }
    }
}
