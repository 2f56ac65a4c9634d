using System.Collections.Immutable;
using Rig.Core;
using Rig.Core.Generators;
using Rig.Core.Settings;
using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Visuals;

/// <summary>What one epoch shows: background for <see cref="Pre"/>, the visuals, then background for <see cref="Tail"/> and <see cref="Rest"/>.</summary>
public sealed record Stimulus
{
    public Stimulus(TimeSpan duration, params IEnumerable<Visual> visuals) =>
        (Duration, Visuals) = (duration, [.. visuals]);

    public TimeSpan Duration { get; init; }

    /// <summary>Later ones are drawn over earlier ones.</summary>
    public ImmutableArray<Visual> Visuals { get; init; }

    public TimeSpan Pre { get; init; }

    /// <summary>Background after the visuals, during which the response still counts.</summary>
    public TimeSpan Tail { get; init; }

    /// <summary>Background after the tail. The trial is handed over as it begins, which leaves time to choose the next one.</summary>
    public TimeSpan Rest { get; init; }

    /// <summary>A background other than the current one, as a share of full light.</summary>
    public double? Background { get; init; }

    /// <summary>Where its visuals without a position go, instead of the rig's current centre.</summary>
    public PointUm? Centre { get; init; }

    /// <summary>It starts only when the rig's trigger line next goes high.</summary>
    public bool AwaitsTrigger { get; init; }

    /// <summary>What sets this epoch apart from its neighbours: numbers or words, stored with it and used to group trials.</summary>
    public ImmutableSortedDictionary<string, object> Conditions { get; init; } =
        ImmutableSortedDictionary<string, object>.Empty;

    public Stimulus And(Visual visual) => this with { Visuals = Visuals.Add(visual) };

    public Stimulus Labelled(string key, object value) =>
        this with
        {
            Conditions = Conditions.SetItem(
                key,
                value is double or float or int or long ? Convert.ToDouble(value) : Parameter.Format(value)
            ),
        };

    /// <summary>Samples every signal and rounds to whole frames and pixels.</summary>
    /// <param name="centre">Where visuals without a position go.</param>
    /// <param name="random">Gives the seeds of noise that has none.</param>
    /// <param name="place">What to blame in errors.</param>
    public CompiledStimulus Compile(Screen screen, PointUm centre, double background, SeededRandom random, string place)
    {
        var light = Background ?? background;
        var builder = new SceneBuilder(screen, Centre ?? centre, light, random, place);
        if (!(light is > 0 and <= 1))
            throw builder.Error($"the background is {light}, but must be above 0 and at most 1");
        int pre = builder.WholeFrames(Pre, "The time before"),
            frames = builder.WholeFrames(Duration, "The duration");
        int tail = builder.WholeFrames(Tail, "The tail"),
            rest = builder.WholeFrames(Rest, "The rest");
        if (frames == 0)
            throw builder.Error(
                $"a duration of {Duration.TotalMilliseconds} ms is under half a frame at {screen.FrameHz:0.##} Hz"
            );
        rest += builder.PaddingAfter(pre + frames + tail + rest);
        var scene = new Scene(
            pre + frames + tail + rest,
            (float)light,
            [.. Visuals.Select(visual => visual.ToLayer(builder, pre, frames))]
        );
        builder.CheckPatternMode(scene);
        return new CompiledStimulus(
            scene,
            builder.Images,
            pre,
            frames,
            rest,
            [.. builder.Warnings, .. SceneLimits.Check(scene, screen, builder.Images)]
        );
    }
}

/// <summary>A stimulus as this display will really show it.</summary>
/// <param name="Images">By content hash.</param>
/// <param name="OnsetFrame">The first frame after the time before.</param>
/// <param name="Warnings">Each way in which it differs from what was asked for.</param>
public sealed record CompiledStimulus(
    Scene Scene,
    IReadOnlyDictionary<string, LinearImage> Images,
    int OnsetFrame,
    int StimulusFrames,
    int RestFrames,
    IReadOnlyList<string> Warnings
);
