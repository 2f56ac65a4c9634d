using System.Runtime.CompilerServices;

namespace Rig.Signals.Sorting;

/// <summary>Finds the template that is likeliest to have made an event.</summary>
/// <remarks>
/// The event's whitened features are taken to be a template at some size and delay, plus noise with an SD of 1. Each
/// template is scored by the logarithm of its odds against noise alone. The score counts how often the template fires,
/// and how far the size and the delay are from the usual. Real noise has more outliers than Gaussian noise, so the
/// probabilities that follow from the scores are softened.
/// </remarks>
internal sealed class TemplateMatcher(TemplateLibrary library, NoiseModel noise, SpikeTiming timing)
{
    /// <summary>A spike this soon after its cell's last may be much smaller than usual.</summary>
    public const double BurstMs = 20;

    // The SD and the range of a spike's size, relative to its template, outside a burst and within one.
    private const float ScaleSd = 0.1f;
    private const float ScaleSdInBurst = 0.2f;
    private const float MinScale = 0.6f;
    private const float MinScaleInBurst = 0.35f;
    private const float MaxScale = 1.4f;

    /// <summary>An event may be this large and still hold the spike, with another's on top.</summary>
    private const float MaxPossibleScale = 1.7f;

    /// <summary>The size that fits best may lie this many of its own SDs beyond that range.</summary>
    private const float ScaleMarginSd = 2;

    // How far noise moves a trough from where its template would have it, and the most that a fit moves it back.
    private const double DelaySdMs = 0.06;
    private const double MaxDelayMs = 0.15;

    /// <summary>A template must beat noise by this much, since faint cells with no template pass for it too.</summary>
    private const float NoiseScore = 2;

    /// <summary>Scores are divided by this to give probabilities.</summary>
    private const float Softening = 2;

    /// <summary>A view that scores this much less than the best has no chance worth counting.</summary>
    private const float NegligibleScore = 10;

    /// <summary>A spike of under this size may have shrunk in a burst.</summary>
    private const float ShrunkScale = 0.92f;

    /// <summary>
    /// A second spike within a template's refractory period scores this much less. It goes to a close rival if there is
    /// one, and otherwise stays, to show that the template holds several cells.
    /// </summary>
    private const float RefractoryPenalty = 7;

    private const int NoIndex = -1;

    // What a fit may leave beyond the noise: so many SDs of the noise's energy, and a share of the spike's.
    private const float CloseSd = 3;
    private const float CloseShare = 0.02f;
    private const float FairSd = 8;
    private const float FairShare = 0.1f;
    private const float RoughShare = 0.7f;

    private readonly float[] whitenedBuffer = new float[FeatureMath.MaxCount];
    private readonly float delayPrecision = (float)Math.Pow(DelaySdMs * timing.SamplesPerMs, -2);
    private readonly float maxDelaySamples = (float)(MaxDelayMs * timing.SamplesPerMs);
    private readonly double burstSamples = BurstMs * timing.SamplesPerMs;

    /// <summary>Matches an event.</summary>
    /// <param name="channel">The electrode that it was detected on.</param>
    /// <param name="troughSample">The time of its trough there.</param>
    /// <param name="features">Its features in µV, less any spikes around it.</param>
    /// <param name="nearSpikes">The spikes that are known within a refractory period of it.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public TemplateMatch Match(
        int channel,
        double troughSample,
        ReadOnlySpan<float> features,
        List<NearSpike>? nearSpikes
    )
    {
        var views = library.ViewsOn(channel);
        if (views.Count == 0 || noise.WhitenerOf(channel) is not { } whitener)
            return default;

        var whitened = whitenedBuffer.AsSpan(0, features.Length);
        whitener.Apply(features, whitened);

        Span<Candidate> candidates = stackalloc Candidate[views.Count];
        var bestScore = NoiseScore;
        for (var index = 0; index < candidates.Length; index++)
        {
            var (alongTemplate, alongSlope) = views.Compare(index, whitened);
            candidates[index] = Score(views.Figures(index), alongTemplate, alongSlope, isInBurst: false);
        }

        // Only the few templates that have a chance are asked about their last spikes.
        var bestIndex = NoIndex;
        for (var index = 0; index < candidates.Length; index++)
        {
            ref var candidate = ref candidates[index];
            if (candidate.Score < bestScore - NegligibleScore && !candidate.MayHaveShrunk)
                continue;

            var template = views.Templates[index];
            if (candidate.MayHaveShrunk && Math.Abs(troughSample - template.LastSample) < burstSamples)
                candidate = Score(views.Figures(index), candidate.AlongTemplate, candidate.AlongSlope, isInBurst: true);
            if (nearSpikes is { Count: > 0 })
                candidate.Score -= RefractoryPenaltyOf(template, nearSpikes);
            if (candidate.Score <= bestScore)
                continue;
            bestScore = candidate.Score;
            bestIndex = index;
        }

        var (totalOdds, rivalIndex) = WeighRivals(candidates, bestIndex, bestScore);
        var unmatched =
            rivalIndex == NoIndex
                ? default
                : new TemplateMatch
                {
                    Rival = views.Templates[rivalIndex],
                    RivalProbability = Odds(candidates[rivalIndex].Score, bestScore) / totalOdds,
                };
        if (bestIndex == NoIndex)
            return unmatched;

        ref var best = ref candidates[bestIndex];
        return unmatched with
        {
            Template = views.Templates[bestIndex],
            Sample = troughSample - views.Figures(bestIndex).Lag + best.Delay,
            Delay = best.Delay,
            Score = bestScore,
            Scale = best.Scale,
            Probability = 1 / totalOdds,
            Quality = Judge(best, views.Figures(bestIndex).Energy, whitened),
        };
    }

    /// <returns>
    /// The odds of noise and of every template, relative to the best, and the likeliest other template.
    /// </returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (float TotalOdds, int RivalIndex) WeighRivals(
        ReadOnlySpan<Candidate> candidates,
        int bestIndex,
        float bestScore
    )
    {
        var totalOdds = bestIndex == NoIndex ? 1 : 1 + Odds(NoiseScore, bestScore);
        var rivalIndex = NoIndex;
        for (var index = 0; index < candidates.Length; index++)
        {
            var score = candidates[index].Score;
            if (index == bestIndex || score < bestScore - NegligibleScore)
                continue;

            totalOdds += Odds(score, bestScore);
            if (rivalIndex == NoIndex || score > candidates[rivalIndex].Score)
                rivalIndex = index;
        }
        return (totalOdds, rivalIndex);
    }

    private static float RefractoryPenaltyOf(Template template, List<NearSpike> nearSpikes)
    {
        var penalty = 0f;
        foreach (var spike in nearSpikes)
        {
            if (spike.Template == template)
                penalty += spike.MsApart < SpikeTally.CoincidenceMs ? float.PositiveInfinity : RefractoryPenalty;
        }
        return penalty;
    }

    private static float Odds(float score, float bestScore) => MathF.Exp((score - bestScore) / Softening);

    private static FitQuality Judge(in Candidate fit, float templateEnergy, ReadOnlySpan<float> whitened)
    {
        var ownScale = fit.AlongTemplate / templateEnergy;
        var margin = ScaleMarginSd / MathF.Sqrt(templateEnergy);
        var minScale = fit.IsInBurst ? MinScaleInBurst : MinScale;
        if (ownScale <= minScale - margin || ownScale >= MaxPossibleScale + (2 * margin))
            return FitQuality.Wrong;

        var spikeEnergy = fit.Scale * fit.Scale * templateEnergy;
        var excess = FeatureMath.Energy(whitened) - fit.Explained - whitened.Length;
        var noiseEnergySd = MathF.Sqrt(2 * whitened.Length);
        if (excess < (CloseSd * noiseEnergySd) + (CloseShare * spikeEnergy))
            return FitQuality.Close;
        if (excess < (FairSd * noiseEnergySd) + (FairShare * spikeEnergy))
            return FitQuality.Fair;
        return excess < (FairSd * noiseEnergySd) + (RoughShare * spikeEnergy) ? FitQuality.Rough : FitQuality.Wrong;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Candidate Score(in ViewFigures view, float alongTemplate, float alongSlope, bool isInBurst)
    {
        var scalePrecision = isInBurst ? 1 / (ScaleSdInBurst * ScaleSdInBurst) : 1 / (ScaleSd * ScaleSd);
        var likeliestScale = (alongTemplate + scalePrecision) / (view.Energy + scalePrecision);
        var scale = float.ClampNative(likeliestScale, isInBurst ? MinScaleInBurst : MinScale, MaxScale);

        var delayCurvature = (scale * scale * view.SlopeEnergy) + delayPrecision;
        var delay = float.ClampNative(scale * alongSlope / delayCurvature, -maxDelaySamples, maxDelaySamples);

        // This is |event|² − |event − fit|².
        var shift = scale * delay;
        var explained =
            (scale * ((2 * alongTemplate) - (scale * view.Energy)))
            + (shift * ((2 * alongSlope) - (shift * view.SlopeEnergy)));
        var unusualness = (scalePrecision * (scale - 1) * (scale - 1)) + (delayPrecision * delay * delay);
        return new Candidate
        {
            Score = view.LogOdds + ((explained - unusualness) / 2),
            AlongTemplate = alongTemplate,
            AlongSlope = alongSlope,
            Scale = scale,
            Delay = delay,
            Explained = explained,
            IsInBurst = isInBurst,
            MayHaveShrunk =
                (alongTemplate > MinScaleInBurst * view.Energy) & (alongTemplate < ShrunkScale * view.Energy),
        };
    }

    /// <summary>One view's fit to an event.</summary>
    private struct Candidate
    {
        public float Score;
        public float AlongTemplate;
        public float AlongSlope;
        public float Scale;
        public float Delay;
        public float Explained;
        public bool IsInBurst;

        /// <summary>It would fit much better as a spike within a burst.</summary>
        public bool MayHaveShrunk;
    }
}
