using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Rig.Signals.Sorting;

/// <summary>A template laid on a patch.</summary>
/// <param name="LaterPoints">Where its trough lies, after the patch's.</param>
internal readonly record struct Match(Template Template, float Scale, double LaterPoints);

/// <summary>What a patch is made of.</summary>
/// <param name="First">The spike at its middle; null if no template comes near.</param>
/// <param name="Second">A spike that overlaps it.</param>
/// <param name="IsExplained">Nothing but noise is left.</param>
internal readonly record struct Reading(Match? First, Match? Second, bool IsExplained);

/// <summary>Reads a patch as one template or, where that leaves too much, as the sum of two.</summary>
internal sealed class Matcher(Patches patches, TemplateLibrary library)
{
    /// <summary>Where more than noise is left, a match counts if no more than this share of its energy is wrong where it is large.</summary>
    private const float LooseShare = 0.15f;

    private readonly float[] rest = new float[Patches.MostValues];
    private readonly float[] first = new float[Patches.MostValues];
    private readonly float[] second = new float[Patches.MostValues];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Reading Read(ReadOnlySpan<float> patch, int channel, float noiseUv)
    {
        var (variance, energy) = (noiseUv * noiseUv, TensorPrimitives.SumOfSquares(patch));
        var best = (Cost: 0f, First: (Match?)null, Second: (Match?)null);
        foreach (var template in library.On(channel))
        {
            if (
                Likeness.Fit(TensorPrimitives.Dot(patch, template.Values), template.Energy, variance) is var fit
                && fit.Cost < best.Cost
            )
                best = (fit.Cost, new Match(template, fit.Scale, 0), null);
        }
        if (
            best.First is { } alone
            && Likeness.IsNoise(energy + best.Cost, patch.Length, alone.Template.Energy, variance)
        )
            return new Reading(alone, null, IsExplained: true);

        foreach (var template in library.On(channel))
        {
            if (Pair(patch, template, noiseUv) is { } pair && pair.Cost < best.Cost)
                best = pair;
        }
        if (best.First is not { } main)
            return default;
        var left = rest.AsSpan(0, patch.Length);
        patch.CopyTo(left);
        if (best.Second is { } overlap)
            TensorPrimitives.MultiplyAdd(Lay(overlap, channel, second), -overlap.Scale, left, left);
        var model = Lay(main, channel, first);
        TensorPrimitives.MultiplyAdd(model, -main.Scale, left, left);
        if (
            best.Second is { } both
            && Likeness.IsNoise(
                TensorPrimitives.SumOfSquares(left),
                patch.Length,
                2 * (main.Template.Energy + both.Template.Energy),
                variance
            )
        )
            return new Reading(main, both, IsExplained: true);
        return FitsWhereLarge(model, left, variance) ? new Reading(main, null, IsExplained: false) : default;
    }

    /// <summary>The match as it appears in an electrode's patch, unscaled.</summary>
    public Span<float> Lay(in Match match, int channel, float[] buffer)
    {
        patches.Project(match.Template.Values, match.Template.Channel, channel, match.LaterPoints, buffer);
        return buffer.AsSpan(0, patches.Length(channel));
    }

    private static bool FitsWhereLarge(ReadOnlySpan<float> model, ReadOnlySpan<float> left, float noiseVariance)
    {
        float large = Likeness.LargeShare * model[Patches.TroughPoint],
            energy = 0,
            wrong = 0;
        for (var i = 0; i < model.Length; i++)
        {
            if (Math.Abs(model[i]) > Math.Abs(large))
                (energy, wrong) = (energy + (model[i] * model[i]), wrong + (left[i] * left[i]) - noiseVariance);
        }
        return wrong < LooseShare * energy;
    }

    /// <summary>Takes one template out, and tries those that peak where the deepest trough is left.</summary>
    private (float Cost, Match? First, Match? Second)? Pair(ReadOnlySpan<float> patch, Template template, float noiseUv)
    {
        var (channel, variance) = (template.Channel, noiseUv * noiseUv);
        var left = rest.AsSpan(0, patch.Length);
        TensorPrimitives.Subtract(patch, template.Values, left);
        var k = TensorPrimitives.IndexOfMin(left) / Patches.Points;
        var (uv, laterPoints) = Patches.Trough(left, k);
        (float Cost, Match? First, Match? Second)? best = null;
        for (var i = 0; uv < -4 * noiseUv && i < library.On(patches.Channels(channel)[k]).Count; i++)
        {
            Match own = new(template, 1, 0),
                other = new(library.On(patches.Channels(channel)[k])[i], 1, laterPoints);
            if (other.Template.Unit == template.Unit || other.Template.TroughUv < 2.5f * uv)
                continue;
            // Each spike moves the other's trough, so their times and sizes are refined in turn.
            for (var round = 0; round < 2; round++)
            {
                TensorPrimitives.MultiplyAdd(Lay(own, channel, first), -own.Scale, patch, left);
                other = Refine(other, channel, left, second, variance);
                TensorPrimitives.MultiplyAdd(Lay(other, channel, second), -other.Scale, patch, left);
                own = Refine(own, channel, left, first, variance);
            }
            TensorPrimitives.MultiplyAdd(Lay(own, channel, first), -own.Scale, left, left);
            var cost =
                TensorPrimitives.SumOfSquares(left)
                - TensorPrimitives.SumOfSquares(patch)
                + Likeness.Prior(own.Scale, variance)
                + Likeness.Prior(other.Scale, variance)
                + Likeness.DistinctEnergy(variance);
            if (!(cost >= best?.Cost))
                best = (cost, own, other);
        }
        return best;
    }

    /// <summary>One Gauss–Newton step in time, and the best size.</summary>
    private Match Refine(Match match, int channel, ReadOnlySpan<float> target, float[] buffer, float noiseVariance)
    {
        var model = Lay(match, channel, buffer);
        var (energy, product) = (TensorPrimitives.SumOfSquares(model), TensorPrimitives.Dot(target, model));
        var scale = Likeness.Fit(product, energy, noiseVariance).Scale;
        var along =
            (TensorPrimitives.Dot(target[1..^1], model[..^2]) - TensorPrimitives.Dot(target[1..^1], model[2..])) / 2;
        var slopeEnergy = 2 * (energy - TensorPrimitives.Dot(model[1..], model[..^1]));
        return match with
        {
            Scale = scale,
            LaterPoints = match.LaterPoints + Math.Clamp(along / Math.Max(scale * slopeEnergy, 1e-9f), -1, 1),
        };
    }
}
