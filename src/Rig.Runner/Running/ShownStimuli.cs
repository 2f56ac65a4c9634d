using System.Security.Cryptography;
using MessagePack;
using Rig.Stimuli.Scenes;

namespace Rig.Experiments.Running;

/// <summary>A digest of what a step really showed, which tells whether another step showed the same.</summary>
/// <remarks>
/// Equal parameters are not enough. The centre is not among them, and a protocol may draw image patches from the run's
/// seed and label them only by number. So the scenes are compared, without the seeds of their noise. Where one set of
/// conditions stands for several scenes within a step, its analysis must be reading the scenes, and they may differ.
/// </remarks>
internal sealed class ShownStimuli
{
    private static readonly Track Zero = new([0]);

    private readonly HashSet<(float XUm, float YUm)> places = [];
    private readonly HashSet<(string Group, long Seed)> noiseSeeds = [];
    private readonly HashSet<float> backgrounds = [];
    private readonly Dictionary<string, HashSet<Digest>> digestsByConditions = [];

    /// <summary>Takes the digest of some trials.</summary>
    public ShownStimuli(IEnumerable<Trial> trials)
    {
        foreach (var trial in trials)
            Add(trial);
    }

    /// <summary>Whether another step had the same backgrounds, as a script may use several.</summary>
    public bool HasSameBackgroundsAs(ShownStimuli other) => backgrounds.SetEquals(other.backgrounds);

    /// <summary>Whether another step's stimuli were at the same place, or neither's have a place.</summary>
    public bool HasSamePlaceAs(ShownStimuli other) => places.Overlaps(other.places) || places.SetEquals(other.places);

    /// <summary>Whether another step showed the very same noise in the same group.</summary>
    public bool RepeatsNoiseOf(ShownStimuli other) => noiseSeeds.Overlaps(other.noiseSeeds);

    /// <summary>Whether each set of conditions that both steps have stands for the same stimulus in both.</summary>
    /// <param name="other">The other step's stimuli.</param>
    /// <param name="isLengthFree">They were asked to last differently long, so only their starts are compared.</param>
    public bool MeansSameAs(ShownStimuli other, bool isLengthFree)
    {
        foreach (var (conditions, digests) in digestsByConditions)
        {
            var others = other.digestsByConditions.GetValueOrDefault(conditions, []);
            if (digests.Count != 1 || others.Count != 1)
                continue;

            var areSame = isLengthFree ? digests.Single().Start == others.Single().Start : digests.SetEquals(others);
            if (!areSame)
                return false;
        }
        return true;
    }

    private static string HashOf(IEnumerable<Layer> layers) =>
        Convert.ToHexString(SHA256.HashData(MessagePackSerializer.Serialize(layers.ToArray())));

    private static Layer Comparable(Layer layer, bool hasPlace)
    {
        var unseeded = layer.Pattern is NoisePattern noise ? noise with { Seed = 0, FrozenSeed = 0 } : layer.Pattern;
        var comparable = layer with { Pattern = unseeded };
        return hasPlace ? comparable : comparable with { XUm = Zero, YUm = Zero };
    }

    private static Layer StartOf(Layer layer)
    {
        static Track First(Track track) => new([track.At(frame: 0)]);

        // A pattern may have tracks of its own, which are as long as the stimulus.
        var pattern = layer.Pattern is NoisePattern or ImagePattern ? layer.Pattern : new UniformPattern();
        return layer with
        {
            Pattern = pattern,
            EndFrame = 0,
            XUm = First(layer.XUm),
            YUm = First(layer.YUm),
            AngleDeg = First(layer.AngleDeg),
            Contrast = First(layer.Contrast),
            Opacity = First(layer.Opacity),
            Colour = [.. layer.Colour.Select(First)],
        };
    }

    private void Add(Trial trial)
    {
        var scene = trial.Epoch.Scene;
        backgrounds.Add(scene.Background);
        if (trial.DependsOnPlace)
            places.UnionWith(scene.Layers.Select(layer => (layer.XUm.At(frame: 0), layer.YUm.At(frame: 0))));
        foreach (var noise in scene.Layers.Select(layer => layer.Pattern).OfType<NoisePattern>())
            noiseSeeds.UnionWith(trial.SpansByGroup().Select(span => (span.Group, noise.Seed)));

        var layers = scene.Layers.Select(layer => Comparable(layer, trial.DependsOnPlace)).ToList();
        var labels = trial.Epoch.Conditions.Select(condition => $"{condition.Key}={condition.Value}");
        var conditions = string.Join('\n', labels.Order(StringComparer.Ordinal));
        digestsByConditions.TryAdd(conditions, []);
        digestsByConditions[conditions].Add(new Digest(HashOf(layers), HashOf(layers.Select(StartOf))));
    }

    /// <summary>The hashes of a whole scene, and of how it starts.</summary>
    private sealed record Digest(string Whole, string Start);
}
