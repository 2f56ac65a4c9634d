using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Rig.Signals.Sorting;

/// <summary>Explains a snippet as one template or, where that leaves too much, as the sum of two.</summary>
/// <remarks>
/// Each template of the snippet's electrode is fitted alone, and the best is accepted if it leaves only noise.
/// Otherwise each is subtracted in turn, and paired with the templates of the electrode on which the deepest trough is
/// left. If the best explanation still leaves more than noise, its main spike counts only if it fits closely where its
/// template is large. Costs are the energies of <see cref="WaveformComparison"/>, and lower is better.
/// </remarks>
/// <param name="layout">The electrodes of each channel's snippet.</param>
/// <param name="library">The templates to choose from.</param>
internal sealed class TemplateMatcher(SnippetLayout layout, TemplateLibrary library)
{
    /// <summary>Where a template is large, a close fit gets less than this share of its energy wrong.</summary>
    private const float CloseFitErrorShare = 0.15f;

    /// <summary>A second spike is looked for only if a trough of this many SDs of the noise is left.</summary>
    private const float MinSecondTroughSd = 4;

    /// <summary>A template is not tried if it is over this many times as deep as the trough that is left.</summary>
    private const float MaxSecondDepthRatio = 2.5f;

    /// <summary>A pair is harder to align than a single spike, so it is allowed this many times the error.</summary>
    private const float PairErrorAllowance = 2;

    private const int RefinementRounds = 2;

    /// <summary>One refinement moves a spike by no more than this, since it relies on the local slope.</summary>
    private const float MaxStepPoints = 1;

    private readonly float[] residualBuffer = new float[Snippet.MaxLength];
    private readonly float[] waveformBuffer = new float[Snippet.MaxLength];

    /// <summary>Finds the spike or spikes that make up a snippet.</summary>
    /// <param name="snippet">The waveform to explain, in µV.</param>
    /// <param name="channel">The electrode that it was detected on.</param>
    /// <param name="noiseUv">The SD of that electrode's noise.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public MatchResult Match(ReadOnlySpan<float> snippet, int channel, float noiseUv)
    {
        var noiseVariance = noiseUv * noiseUv;
        var best = BestSingle(snippet, channel, noiseVariance);
        if (best.Main is { } single)
        {
            var residualEnergy = TensorPrimitives.SumOfSquares(snippet) + best.Cost;
            if (WaveformComparison.IsNoise(residualEnergy, snippet.Length, single.Template.Energy, noiseVariance))
                return new MatchResult(single, Overlapping: null, IsExplained: true);
        }

        foreach (var template in library.TemplatesOn(channel))
        {
            if (BestPair(snippet, template, noiseUv) is { } pair && pair.Cost < best.Cost)
                best = pair;
        }

        if (best.Main is not { } main)
            return default;
        return JudgeResidual(snippet, channel, main, best.Overlapping, noiseVariance);
    }

    /// <summary>Subtracts a spike from a snippet of a channel. The result may overwrite the snippet.</summary>
    public void Subtract(in TemplateMatch match, int channel, ReadOnlySpan<float> snippet, Span<float> result)
    {
        var waveform = UnscaledWaveform(match, channel);
        TensorPrimitives.MultiplyAdd(waveform, -match.Scale, snippet, result);
    }

    /// <summary>Whether little but noise is left at the points where a waveform is large.</summary>
    private static bool FitsWhereLarge(ReadOnlySpan<float> waveform, ReadOnlySpan<float> residual, float noiseVariance)
    {
        var largeUv = Math.Abs(WaveformComparison.LargeShare * waveform[Snippet.TroughPoint]);
        var energy = 0f;
        var errorEnergy = 0f;
        for (var i = 0; i < waveform.Length; i++)
        {
            if (Math.Abs(waveform[i]) > largeUv)
            {
                energy += waveform[i] * waveform[i];
                errorEnergy += residual[i] * residual[i];
                errorEnergy -= noiseVariance;
            }
        }

        return errorEnergy < CloseFitErrorShare * energy;
    }

    /// <summary>The template that fits best alone. There is none if no fit is better than no spike at all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Candidate BestSingle(ReadOnlySpan<float> snippet, int channel, float noiseVariance)
    {
        var best = new Candidate(Cost: 0, Main: null, Overlapping: null);
        foreach (var template in library.TemplatesOn(channel))
        {
            var dotProduct = TensorPrimitives.Dot(snippet, template.Values);
            var fit = WaveformComparison.FitScale(dotProduct, template.Energy, noiseVariance);
            if (fit.Cost < best.Cost)
            {
                var match = new TemplateMatch(template, fit.Scale, DelayPoints: 0);
                best = new Candidate(fit.Cost, match, Overlapping: null);
            }
        }

        return best;
    }

    /// <summary>The best pair in which a given template is the main spike, or null if no second spike shows.</summary>
    private Candidate? BestPair(ReadOnlySpan<float> snippet, Template template, float noiseUv)
    {
        var residual = residualBuffer.AsSpan(0, snippet.Length);
        TensorPrimitives.Subtract(snippet, template.Values, residual);
        var slot = TensorPrimitives.IndexOfMin(residual) / Snippet.Points;
        var trough = Snippet.FindTrough(residual, slot);
        var showsSecondSpike = trough.Uv < -MinSecondTroughSd * noiseUv;
        if (!showsSecondSpike)
            return null;

        Candidate? best = null;
        var troughChannel = layout.Channels(template.Channel)[slot];
        foreach (var other in library.TemplatesOn(troughChannel))
        {
            var isTooDeep = other.TroughUv < MaxSecondDepthRatio * trough.Uv;
            if (other.Unit == template.Unit || isTooDeep)
                continue;

            var main = new TemplateMatch(template, Scale: 1, DelayPoints: 0);
            var overlapping = new TemplateMatch(other, Scale: 1, trough.DelayPoints);
            var pair = FitPair(snippet, main, overlapping, noiseUv * noiseUv);
            if (best is { } earlier && pair.Cost >= earlier.Cost)
                continue;
            best = pair;
        }

        return best;
    }

    /// <summary>Refines the times and sizes of two spikes in turn, since each moves the other's trough.</summary>
    private Candidate FitPair(
        ReadOnlySpan<float> snippet,
        TemplateMatch main,
        TemplateMatch overlapping,
        float noiseVariance
    )
    {
        var channel = main.Template.Channel;
        var residual = residualBuffer.AsSpan(0, snippet.Length);
        for (var round = 0; round < RefinementRounds; round++)
        {
            Subtract(main, channel, snippet, residual);
            overlapping = Refine(overlapping, channel, residual, noiseVariance);
            Subtract(overlapping, channel, snippet, residual);
            main = Refine(main, channel, residual, noiseVariance);
        }

        // The overlapping spike is already out of the residual.
        Subtract(main, channel, residual, residual);
        var cost = TensorPrimitives.SumOfSquares(residual) - TensorPrimitives.SumOfSquares(snippet);
        cost += WaveformComparison.ScaleCost(main.Scale, noiseVariance);
        cost += WaveformComparison.ScaleCost(overlapping.Scale, noiseVariance);

        // A second spike must explain more than it could by fitting noise.
        cost += WaveformComparison.DistinctEnergy(noiseVariance);
        return new Candidate(cost, main, overlapping);
    }

    /// <summary>Gives a spike the size that best fits a target, and moves it in time by a Gauss–Newton step.</summary>
    private TemplateMatch Refine(TemplateMatch match, int channel, ReadOnlySpan<float> target, float noiseVariance)
    {
        var waveform = UnscaledWaveform(match, channel);
        var energy = TensorPrimitives.SumOfSquares(waveform);
        var dotProduct = TensorPrimitives.Dot(target, waveform);
        var scale = WaveformComparison.FitScale(dotProduct, energy, noiseVariance).Scale;

        // The dot product's slope against the delay, from the waveform one point later and one point earlier.
        var productIfLater = TensorPrimitives.Dot(target[1..^1], waveform[..^2]);
        var productIfEarlier = TensorPrimitives.Dot(target[1..^1], waveform[2..]);
        var productPerPoint = (productIfLater - productIfEarlier) / 2;

        // The energy of the differences between the waveform's consecutive points.
        var slopeEnergy = 2 * (energy - TensorPrimitives.Dot(waveform[1..], waveform[..^1]));
        var curvature = Math.Max(scale * slopeEnergy, WaveformComparison.MinDivisor);

        var stepPoints = Math.Clamp(productPerPoint / curvature, -MaxStepPoints, MaxStepPoints);
        return new TemplateMatch(match.Template, scale, match.DelayPoints + stepPoints);
    }

    /// <summary>Decides how much of the best explanation to believe, by what it leaves of the snippet.</summary>
    private MatchResult JudgeResidual(
        ReadOnlySpan<float> snippet,
        int channel,
        TemplateMatch main,
        TemplateMatch? overlapping,
        float noiseVariance
    )
    {
        var residual = residualBuffer.AsSpan(0, snippet.Length);
        snippet.CopyTo(residual);
        if (overlapping is not null)
            Subtract(overlapping.Value, channel, residual, residual);
        var mainWaveform = UnscaledWaveform(main, channel);
        TensorPrimitives.MultiplyAdd(mainWaveform, -main.Scale, residual, residual);

        if (overlapping is not null)
        {
            var residualEnergy = TensorPrimitives.SumOfSquares(residual);
            var pairEnergy = main.Template.Energy + overlapping.Value.Template.Energy;
            if (
                WaveformComparison.IsNoise(
                    residualEnergy,
                    snippet.Length,
                    PairErrorAllowance * pairEnergy,
                    noiseVariance
                )
            )
                return new MatchResult(main, overlapping, IsExplained: true);
        }

        if (FitsWhereLarge(mainWaveform, residual, noiseVariance))
            return new MatchResult(main, Overlapping: null, IsExplained: false);
        return default;
    }

    /// <summary>A spike's template as it appears in a channel's snippet. It is valid until the next call.</summary>
    private ReadOnlySpan<float> UnscaledWaveform(in TemplateMatch match, int channel)
    {
        var template = match.Template;
        layout.Project(template.Values, template.Channel, channel, match.DelayPoints, waveformBuffer);
        return waveformBuffer.AsSpan(0, layout.Length(channel));
    }

    /// <summary>One possible explanation of a snippet, and its cost in µV². No spike at all costs 0.</summary>
    private readonly record struct Candidate(float Cost, TemplateMatch? Main, TemplateMatch? Overlapping);
}
