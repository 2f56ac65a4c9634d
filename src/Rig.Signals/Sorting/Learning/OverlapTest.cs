using System.Numerics.Tensors;

namespace Rig.Signals.Sorting;

/// <summary>Says whether a rare waveform is only the spikes of two commoner templates that came together.</summary>
/// <remarks>
/// Neighbouring cells often fire within a millisecond of each other, so their sums make clusters too. A template for
/// each would take spikes from both cells, and their number would grow for as long as the recording lasts.
/// </remarks>
internal sealed class OverlapTest(SorterParts parts)
{
    /// <summary>Each of the two must fire at least this many times as often as their sum does.</summary>
    private const double MinRateRatio = 2.5;

    // The second spike is tried at delays of up to this, in these steps.
    private const double LongestDelayMs = 0.8;
    private const double DelayStepMs = 0.08;

    // The range of each spike's size, relative to its template.
    private const float MinScale = 0.55f;
    private const float MaxScale = 1.45f;

    /// <summary>The pair must leave no more than this share of what the first spike alone leaves.</summary>
    private const float MostLeftShare = 0.45f;

    private readonly float[] waveformBuffer = new float[SnippetLayout.MaxSlots * WaveformBasis.Features];
    private readonly float[] secondBuffer = new float[SnippetLayout.MaxSlots * WaveformBasis.Features];

    /// <summary>Whether a mean waveform on a channel, which comes at this rate, is such a sum.</summary>
    public bool IsSum(MeanFeatures mean, int channel, double ratePerSample, Whitener whitener)
    {
        var waveform = waveformBuffer.AsSpan(0, mean.Values.Length);
        whitener.Apply(mean.Values, waveform);

        var leastRate = MinRateRatio * ratePerSample;
        foreach (var first in parts.Library.ViewsOn(channel))
        {
            var scale = TensorPrimitives.Dot(waveform, first.Features) / first.Energy;
            var mayBePart = first.Template.Tally.RatePerSample > leastRate && scale > MinScale;
            if (mayBePart && HasSecondPart(waveform, mean.Spikes, first, leastRate, whitener))
                return true;
        }
        return false;
    }

    /// <summary>The energy that two waveforms explain of a third, or 0 if either would need an unlikely size.</summary>
    private static float Explained(ReadOnlySpan<float> waveform, TemplateView first, ReadOnlySpan<float> second)
    {
        var alongFirst = TensorPrimitives.Dot(waveform, first.Features);
        var alongSecond = TensorPrimitives.Dot(waveform, second);
        var shared = TensorPrimitives.Dot(first.Features, second);
        var secondEnergy = TensorPrimitives.SumOfSquares(second);

        var determinant = (first.Energy * secondEnergy) - (shared * shared);
        var firstScale = ((alongFirst * secondEnergy) - (alongSecond * shared)) / determinant;
        var secondScale = ((alongSecond * first.Energy) - (alongFirst * shared)) / determinant;
        var areLikely = firstScale is > MinScale and < MaxScale && secondScale is > MinScale and < MaxScale;
        return areLikely ? (firstScale * alongFirst) + (secondScale * alongSecond) : 0;
    }

    private bool HasSecondPart(
        ReadOnlySpan<float> waveform,
        int spikes,
        TemplateView first,
        double leastRate,
        Whitener whitener
    )
    {
        // The mean's own noise can be explained by nothing.
        var energy = TensorPrimitives.SumOfSquares(waveform) - ((float)waveform.Length / spikes);
        var alongFirst = TensorPrimitives.Dot(waveform, first.Features);
        var scale = Math.Min(alongFirst / first.Energy, 1.1f);
        var leftByFirst = energy - (scale * ((2 * alongFirst) - (scale * first.Energy)));

        var second = secondBuffer.AsSpan(0, waveform.Length);
        var steps = (int)(LongestDelayMs / DelayStepMs);
        foreach (var nearChannel in parts.Layout.Channels(first.Channel))
        {
            foreach (var other in parts.Library.TemplatesOn(nearChannel))
            {
                if (other == first.Template || other.Tally.RatePerSample < leastRate)
                    continue;

                for (var step = -steps; step <= steps; step++)
                {
                    var trough = parts.Timing.TemplateBefore + (step * DelayStepMs * parts.Timing.SamplesPerMs);
                    parts.Library.ProjectOn(first.Channel, other.Mean, trough, second);
                    whitener.Apply(second, second);
                    var explained = Explained(waveform, first, second);
                    if (explained > 0 && energy - explained < MostLeftShare * leftByFirst)
                        return true;
                }
            }
        }
        return false;
    }
}
