namespace Rig.Signals.Sorting;

/// <summary>Says whether a rare waveform is only the spikes of two commoner templates that came together.</summary>
/// <remarks>
/// Neighbouring cells often fire within a millisecond of each other, so their sums make clusters too. A template for
/// each would take spikes from both cells, and their number would grow for as long as the recording lasts. But on a few
/// electrodes a real cell can also look much like such a sum. So the sum must fit closely, unless the two templates are
/// seen to fire together at other delays as well.
/// </remarks>
internal sealed class OverlapTest(SorterParts parts)
{
    /// <summary>
    /// Unless they fire together, each of the two must fire this many times as often as their sum does.
    /// </summary>
    private const double MinRateRatio = 7;

    // The pair may leave this share of what the first spike alone leaves: in general, and if the two fire together.
    private const float MostLeftShare = 0.25f;
    private const float MostLeftShareIfTogether = 0.55f;

    /// <summary>The spikes of one cluster of sums have delays that differ by less than this.</summary>
    private const double OneClusterMs = 0.4;

    // The second spike is tried at delays of up to this, in these steps.
    private const double LongestDelayMs = 0.8;
    private const double DelayStepMs = 0.08;

    // The range of each spike's size, relative to its template.
    private const float MinScale = 0.55f;
    private const float MaxScale = 1.45f;

    /// <summary>The first spike alone is taken to be no larger than this.</summary>
    private const float MaxScaleAlone = 1.1f;

    private readonly SpikeDelays delays = new(parts.Timing);
    private readonly float[] firstBuffer = new float[FeatureMath.MaxCount];
    private readonly float[] secondBuffer = new float[FeatureMath.MaxCount];

    /// <summary>Whether a mean waveform on a channel, which comes at this rate, is such a sum.</summary>
    public bool IsSum(MeanFeatures mean, int channel, double ratePerSample, Whitener whitener)
    {
        var views = parts.Library.ViewsOn(channel);
        var firstFeatures = firstBuffer.AsSpan(0, mean.Whitened.Length);
        for (var index = 0; index < views.Count; index++)
        {
            var first = views.Templates[index];
            var scale = views.Compare(index, mean.Whitened).AlongTemplate / views.Figures(index).Energy;
            if (scale <= MinScale || first.Tally.RatePerSample <= ratePerSample)
                continue;

            views.CopyFeatures(index, firstFeatures);
            foreach (var nearChannel in parts.Layout.Channels(channel))
            {
                foreach (var second in parts.Library.TemplatesOn(nearChannel))
                {
                    var allowedShare = AllowedLeftShare(first, second, ratePerSample);
                    if (allowedShare > 0 && LeftShare(mean, firstFeatures, second, channel, whitener) < allowedShare)
                        return true;
                }
            }
        }
        return false;
    }

    /// <summary>The energy that two waveforms explain of a third, or 0 if either would need an unlikely size.</summary>
    private static float Explained(ReadOnlySpan<float> waveform, ReadOnlySpan<float> first, ReadOnlySpan<float> second)
    {
        var alongFirst = FeatureMath.Dot(waveform, first);
        var alongSecond = FeatureMath.Dot(waveform, second);
        var shared = FeatureMath.Dot(first, second);
        var firstEnergy = FeatureMath.Energy(first);
        var secondEnergy = FeatureMath.Energy(second);

        var determinant = (firstEnergy * secondEnergy) - (shared * shared);
        var firstScale = ((alongFirst * secondEnergy) - (alongSecond * shared)) / determinant;
        var secondScale = ((alongSecond * firstEnergy) - (alongFirst * shared)) / determinant;
        var areLikely = firstScale is > MinScale and < MaxScale && secondScale is > MinScale and < MaxScale;
        return areLikely ? (firstScale * alongFirst) + (secondScale * alongSecond) : 0;
    }

    /// <returns>How much their sum may leave; 0 if the two could not make sums at this rate.</returns>
    private float AllowedLeftShare(Template first, Template second, double sumsPerSample)
    {
        var lowerRate = Math.Min(first.Tally.RatePerSample, second.Tally.RatePerSample);
        if (first == second || lowerRate <= sumsPerSample)
            return 0;
        if (first.IsDeep && second.IsDeep && RateOfOtherPairs(first.Tally, second.Tally) > sumsPerSample)
            return MostLeftShareIfTogether;
        return lowerRate > MinRateRatio * sumsPerSample ? MostLeftShare : 0;
    }

    /// <summary>A cell that is taken for two spikes makes pairs at one delay, so the commonest is left out.</summary>
    private double RateOfOtherPairs(SpikeTally first, SpikeTally second)
    {
        var spikes = delays.Find(first, second, LongestDelayMs, first.RecentSpikes);
        return first.RatePerSample * (delays.Count - delays.MostWithin(OneClusterMs)) / Math.Max(1, spikes);
    }

    /// <summary>
    /// What two spikes leave of a mean at their best delay, as a share of what the first alone leaves.
    /// </summary>
    private float LeftShare(
        MeanFeatures mean,
        ReadOnlySpan<float> first,
        Template second,
        int channel,
        Whitener whitener
    )
    {
        var secondFeatures = secondBuffer.AsSpan(0, first.Length);
        var steps = (int)(LongestDelayMs / DelayStepMs);
        var mostExplained = 0f;
        for (var step = -steps; step <= steps; step++)
        {
            var trough = parts.Timing.TemplateBefore + (step * DelayStepMs * parts.Timing.SamplesPerMs);
            parts.Library.ProjectOn(channel, second.Mean, trough, secondFeatures);
            whitener.Apply(secondFeatures, secondFeatures);
            mostExplained = Math.Max(mostExplained, Explained(mean.Whitened, first, secondFeatures));
        }

        // The mean's own noise can be explained by nothing.
        var energy = mean.Energy - ((float)first.Length / mean.Spikes);
        var alongFirst = FeatureMath.Dot(mean.Whitened, first);
        var firstEnergy = FeatureMath.Energy(first);
        var scale = Math.Min(alongFirst / firstEnergy, MaxScaleAlone);
        var leftByFirst = energy - (scale * ((2 * alongFirst) - (scale * firstEnergy)));
        return mostExplained > 0 && leftByFirst > 0 ? (energy - mostExplained) / leftByFirst : 1;
    }
}
