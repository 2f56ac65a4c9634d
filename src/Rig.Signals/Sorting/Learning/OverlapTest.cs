namespace Rig.Signals.Sorting;

/// <summary>Says whether a rare waveform is only the spikes of two commoner templates that came together.</summary>
/// <remarks>
/// Neighbouring cells often fire within a millisecond of each other, so their sums make clusters too. A template for
/// each would take spikes from both cells, and their number would grow for as long as the recording lasts.
/// </remarks>
internal sealed class OverlapTest(SorterParts parts)
{
    /// <summary>Each of the two must fire at least this many times as often as their sum does.</summary>
    private const double MinRateRatio = 7;

    /// <summary>A known cell need only fire as often.</summary>
    private const double MinRateRatioOfKnownCell = 1;

    // The second spike is tried at delays of up to this, in these steps.
    private const double LongestDelayMs = 0.8;
    private const double DelayStepMs = 0.08;

    // The range of each spike's size, relative to its template.
    private const float MinScale = 0.55f;
    private const float MaxScale = 1.45f;

    /// <summary>
    /// The pair must leave no more than this share of what the first spike alone leaves, or more if both are known
    /// cells.
    /// </summary>
    private const float MostLeftShare = 0.25f;
    private const float MostLeftShareByKnownCells = 0.55f;

    /// <summary>The first spike alone is taken to be no larger than this.</summary>
    private const float MaxScaleAlone = 1.1f;

    private readonly float[] firstBuffer = new float[FeatureMath.MaxCount];
    private readonly float[] secondBuffer = new float[FeatureMath.MaxCount];

    /// <summary>Whether a mean waveform on a channel, which comes at this rate, is such a sum.</summary>
    public bool IsSum(MeanFeatures mean, int channel, double ratePerSample, Whitener whitener)
    {
        var views = parts.Library.ViewsOn(channel);
        var first = firstBuffer.AsSpan(0, mean.Whitened.Length);
        for (var index = 0; index < views.Count; index++)
        {
            var template = views.Templates[index];
            var scale = views.Compare(index, mean.Whitened).AlongTemplate / views.Figures(index).Energy;
            if (scale <= MinScale || !MayBePart(template, ratePerSample))
                continue;

            views.CopyFeatures(index, first);
            if (HasSecondPart(mean, new FirstPart(template, channel, first), ratePerSample, whitener))
                return true;
        }
        return false;
    }

    private static bool MayBePart(Template template, double sumsPerSample)
    {
        var minRatio = template.IsKnownCell ? MinRateRatioOfKnownCell : MinRateRatio;
        return template.Tally.RatePerSample > minRatio * sumsPerSample;
    }

    /// <summary>The energy that two waveforms explain of a third, or 0 if either would need an unlikely size.</summary>
    private static float Explained(ReadOnlySpan<float> waveform, FirstPart first, ReadOnlySpan<float> second)
    {
        var alongFirst = FeatureMath.Dot(waveform, first.Features);
        var alongSecond = FeatureMath.Dot(waveform, second);
        var shared = FeatureMath.Dot(first.Features, second);
        var secondEnergy = FeatureMath.Energy(second);

        var determinant = (first.Energy * secondEnergy) - (shared * shared);
        var firstScale = ((alongFirst * secondEnergy) - (alongSecond * shared)) / determinant;
        var secondScale = ((alongSecond * first.Energy) - (alongFirst * shared)) / determinant;
        var areLikely = firstScale is > MinScale and < MaxScale && secondScale is > MinScale and < MaxScale;
        return areLikely ? (firstScale * alongFirst) + (secondScale * alongSecond) : 0;
    }

    private bool HasSecondPart(MeanFeatures mean, FirstPart first, double ratePerSample, Whitener whitener)
    {
        // The mean's own noise can be explained by nothing.
        var waveform = mean.Whitened;
        var energy = mean.Energy - ((float)waveform.Length / mean.Spikes);
        var alongFirst = FeatureMath.Dot(waveform, first.Features);
        var scale = Math.Min(alongFirst / first.Energy, MaxScaleAlone);
        var leftByFirst = energy - (scale * ((2 * alongFirst) - (scale * first.Energy)));

        var second = secondBuffer.AsSpan(0, waveform.Length);
        var steps = (int)(LongestDelayMs / DelayStepMs);
        foreach (var nearChannel in parts.Layout.Channels(first.Channel))
        {
            foreach (var other in parts.Library.TemplatesOn(nearChannel))
            {
                if (other == first.Template || !MayBePart(other, ratePerSample))
                    continue;

                var areKnown = first.Template.IsKnownCell && other.IsKnownCell;
                var mostLeftShare = areKnown ? MostLeftShareByKnownCells : MostLeftShare;
                for (var step = -steps; step <= steps; step++)
                {
                    var trough = parts.Timing.TemplateBefore + (step * DelayStepMs * parts.Timing.SamplesPerMs);
                    parts.Library.ProjectOn(first.Channel, other.Mean, trough, second);
                    whitener.Apply(second, second);
                    var explained = Explained(waveform, first, second);
                    if (explained > 0 && energy - explained < mostLeftShare * leftByFirst)
                        return true;
                }
            }
        }
        return false;
    }

    /// <summary>A template, as it appears in the whitened features of a channel.</summary>
    private readonly ref struct FirstPart(Template template, int channel, ReadOnlySpan<float> features)
    {
        public Template Template { get; } = template;

        public int Channel { get; } = channel;

        public ReadOnlySpan<float> Features { get; } = features;

        public float Energy { get; } = FeatureMath.Energy(features);
    }
}
