using System.Numerics.Tensors;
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

    // What a fit may leave beyond the noise: so many SDs of the noise's energy, and a share of the spike's.
    private const float CloseSd = 3;
    private const float CloseShare = 0.02f;
    private const float FairSd = 8;
    private const float FairShare = 0.1f;
    private const float RoughShare = 0.7f;

    private readonly float[] whitenedBuffer = new float[SnippetLayout.MaxSlots * WaveformBasis.Features];
    private readonly float delayPrecision = (float)Math.Pow(DelaySdMs * timing.SamplesPerMs, -2);
    private readonly float maxDelaySamples = (float)(MaxDelayMs * timing.SamplesPerMs);
    private readonly double burstSamples = BurstMs * timing.SamplesPerMs;

    /// <summary>Matches an event.</summary>
    /// <param name="channel">The electrode that it was detected on.</param>
    /// <param name="troughSample">The time of its trough there.</param>
    /// <param name="features">Its features in µV, less any spikes around it.</param>
    /// <param name="excluded">Templates that have a spike at this very time already.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public TemplateMatch Match(int channel, double troughSample, ReadOnlySpan<float> features, List<Template> excluded)
    {
        var views = library.ViewsOn(channel);
        if (views.Count == 0 || noise.WhitenerOf(channel) is not { } whitener)
            return default;

        var whitened = whitenedBuffer.AsSpan(0, features.Length);
        whitener.Apply(features, whitened);

        var best = new Candidate(View: null, NoiseScore);
        var rival = new Candidate(View: null, float.NegativeInfinity);
        var totalOdds = 1f;
        foreach (var view in views)
        {
            if (excluded.Contains(view.Template))
                continue;

            // The odds are kept relative to the best so far, so that they cannot overflow.
            var candidate = Score(view, troughSample, whitened);
            if (candidate.Score > best.Score)
            {
                totalOdds = (totalOdds * Odds(best, candidate)) + 1;
                rival = best.View is null ? rival : best;
                best = candidate;
                continue;
            }

            totalOdds += Odds(candidate, best);
            if (candidate.Score > rival.Score)
                rival = candidate;
        }

        var unmatched = new TemplateMatch
        {
            Rival = rival.View?.Template,
            RivalProbability = Odds(rival, best) / totalOdds,
        };
        if (best.View is not { } chosen)
            return unmatched;

        return unmatched with
        {
            Template = chosen.Template,
            Sample = troughSample - chosen.Lag + best.Delay,
            Scale = best.Scale,
            Probability = 1 / totalOdds,
            Quality = Judge(best, whitened),
        };
    }

    private static float Odds(in Candidate candidate, in Candidate against) =>
        MathF.Exp((candidate.Score - against.Score) / Softening);

    private static FitQuality Judge(in Candidate fit, ReadOnlySpan<float> whitened)
    {
        if (!fit.HasPossibleSize)
            return FitQuality.Wrong;

        var spikeEnergy = fit.Scale * fit.Scale * fit.View!.Energy;
        var excess = TensorPrimitives.SumOfSquares(whitened) - fit.Explained - whitened.Length;
        var noiseEnergySd = MathF.Sqrt(2 * whitened.Length);
        if (excess < (CloseSd * noiseEnergySd) + (CloseShare * spikeEnergy))
            return FitQuality.Close;
        if (excess < (FairSd * noiseEnergySd) + (FairShare * spikeEnergy))
            return FitQuality.Fair;
        return excess < (FairSd * noiseEnergySd) + (RoughShare * spikeEnergy) ? FitQuality.Rough : FitQuality.Wrong;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Candidate Score(TemplateView view, double troughSample, ReadOnlySpan<float> whitened)
    {
        var alongTemplate = TensorPrimitives.Dot(whitened, view.Features);
        var alongSlope = TensorPrimitives.Dot(whitened, view.Slope);

        var isInBurst = Math.Abs(troughSample - view.Template.LastSample) < burstSamples;
        var ownScale = alongTemplate / view.Energy;
        var scaleSd = isInBurst && ownScale < 1 ? ScaleSdInBurst : ScaleSd;
        var minScale = isInBurst ? MinScaleInBurst : MinScale;
        var scalePrecision = 1 / (scaleSd * scaleSd);
        var scale = Math.Clamp((alongTemplate + scalePrecision) / (view.Energy + scalePrecision), minScale, MaxScale);

        var delayCurvature = (scale * scale * view.SlopeEnergy) + delayPrecision;
        var delay = Math.Clamp(scale * alongSlope / delayCurvature, -maxDelaySamples, maxDelaySamples);

        // This is |event|² − |event − fit|².
        var shift = scale * delay;
        var explained =
            (scale * ((2 * alongTemplate) - (scale * view.Energy)))
            + (shift * ((2 * alongSlope) - (shift * view.SlopeEnergy)));
        var unusualness = (scalePrecision * (scale - 1) * (scale - 1)) + (delayPrecision * delay * delay);
        var margin = ScaleMarginSd / MathF.Sqrt(view.Energy);
        return new Candidate(view, Score: view.LogOdds + ((explained - unusualness) / 2))
        {
            Scale = scale,
            Delay = delay,
            Explained = explained,
            HasPossibleSize = ownScale > minScale - margin && ownScale < MaxPossibleScale + (2 * margin),
        };
    }

    /// <summary>One view's fit to an event. With no view, it stands for noise.</summary>
    private readonly record struct Candidate(TemplateView? View, float Score)
    {
        public float Scale { get; init; }

        public float Delay { get; init; }

        public float Explained { get; init; }

        public bool HasPossibleSize { get; init; }
    }
}
