using System.Collections.Immutable;
using Rig.Core;
using Rig.Core.Generators;
using Rig.Core.Settings;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Visuals;

/// <summary>What one epoch shows: some visuals for a time, with background before and after them.</summary>
/// <remarks>
/// An epoch has four periods in turn: <see cref="Pre"/>, <see cref="Duration"/>, <see cref="Tail"/> and
/// <see cref="Rest"/>. The visuals are shown during the second, and each period is rounded to whole frames. A stimulus
/// never changes: its methods return changed copies, and <c>with</c> sets its properties.
/// </remarks>
/// <example>
/// A spot in a ring, with a baseline before it and time for an OFF response after it:
/// <code>
/// var stimulus = new Spot(diameterUm: 200, contrast: 0.5)
///     .For(500.Ms())
///     .And(new Annulus(innerUm: 300, outerUm: 800, contrast: -0.5))
///     .Labelled("surround", "dark");
/// var trial = await rig.Present(stimulus with { Pre = 250.Ms(), Tail = 500.Ms() });
/// </code>
/// </example>
public sealed record Stimulus
{
    /// <summary>Makes a stimulus of any number of visuals. With none, it shows the background.</summary>
    /// <param name="duration">How long the visuals are shown.</param>
    /// <param name="visuals">The visuals, with later ones drawn over earlier ones.</param>
    public Stimulus(TimeSpan duration, params IEnumerable<Visual> visuals)
    {
        Duration = duration;
        Visuals = [.. visuals];
    }

    /// <summary>How long the visuals are shown. It must come to at least one frame.</summary>
    public TimeSpan Duration { get; init; }

    /// <summary>What is shown, with later visuals drawn over earlier ones.</summary>
    public ImmutableArray<Visual> Visuals { get; init; }

    /// <summary>The time of background before the visuals, which gives a baseline. It is zero by default.</summary>
    public TimeSpan Pre { get; init; }

    /// <summary>The time of background after the visuals during which the response still counts.</summary>
    public TimeSpan Tail { get; init; }

    /// <summary>
    /// The time of background after the tail. The script gets its trial as the rest begins, which leaves it time to
    /// choose the next stimulus.
    /// </summary>
    public TimeSpan Rest { get; init; }

    /// <summary>
    /// The background of this epoch as a share of full light, above 0 and at most 1; null for the rig's current one.
    /// </summary>
    public double? Background { get; init; }

    /// <summary>Where visuals with no position of their own go; null for the rig's current centre.</summary>
    public PointUm? Centre { get; init; }

    /// <summary>Whether the epoch waits to start until the rig's trigger line next goes high.</summary>
    public bool AwaitsTrigger { get; init; }

    /// <summary>
    /// The numbers or words that set this epoch apart from the others of its run. They are stored with it, and analyses
    /// group trials by them. <see cref="Labelled"/> adds one.
    /// </summary>
    public ImmutableSortedDictionary<string, object> Conditions { get; init; } =
        ImmutableSortedDictionary<string, object>.Empty;

    /// <summary>Adds a visual on top of those that the stimulus has.</summary>
    /// <param name="visual">It lasts as long as the stimulus, unless <see cref="Visual.During"/> limits it.</param>
    public Stimulus And(Visual visual) => this with { Visuals = Visuals.Add(visual) };

    /// <summary>Adds one of the <see cref="Conditions"/>, or replaces the one that has this key.</summary>
    /// <param name="key">The name of the condition, such as <c>diameter_um</c>.</param>
    /// <param name="value">A double, float, int or long is stored as a double, and anything else as text.</param>
    public Stimulus Labelled(string key, object value)
    {
        var isNumber = value is double or float or int or long;
        object stored = isNumber ? Convert.ToDouble(value) : Parameter.Format(value);
        return this with { Conditions = Conditions.SetItem(key, stored) };
    }

    /// <summary>
    /// Turns the stimulus into a scene for one display: samples every signal, and rounds to whole frames and pixels.
    /// Presenting a stimulus does this, so a script need not.
    /// </summary>
    /// <param name="screen">The display that will show it.</param>
    /// <param name="centre">Where visuals with no position go, unless <see cref="Centre"/> is set.</param>
    /// <param name="background">The share of full light to use, unless <see cref="Background"/> is set.</param>
    /// <param name="random">Gives seeds to noise that has none.</param>
    /// <param name="place">The file, line or protocol that an error should name.</param>
    /// <exception cref="InputException">The stimulus cannot be shown on this display.</exception>
    public CompiledStimulus Compile(Screen screen, PointUm centre, double background, SeededRandom random, string place)
    {
        var epochBackground = Background ?? background;
        var builder = new SceneBuilder(screen, Centre ?? centre, epochBackground, random, place);
        if (epochBackground is not (> 0 and <= 1))
            throw builder.Error($"the background is {epochBackground}, but must be above 0 and at most 1");

        var preFrames = builder.WholeFrames(Pre, "The time before");
        var stimulusFrames = builder.WholeFrames(Duration, "The duration");
        var tailFrames = builder.WholeFrames(Tail, "The tail");
        var restFrames = builder.WholeFrames(Rest, "The rest");
        if (stimulusFrames == 0)
        {
            throw builder.Error(
                $"a duration of {Duration.TotalMilliseconds} ms is under half a frame at {screen.FrameHz:0.##} Hz"
            );
        }

        var framesBeforeRest = preFrames + stimulusFrames + tailFrames;
        restFrames += builder.PaddingAfter(framesBeforeRest + restFrames);

        var context = new LayerContext(OnsetFrame: preFrames, stimulusFrames);
        var layers = Visuals.SelectMany(visual => visual.ToLayers(builder, context));
        var scene = new Scene(framesBeforeRest + restFrames, (float)epochBackground, [.. layers]);

        var limits = new DisplayLimits(scene, screen, builder.Images);
        IReadOnlyList<string> warnings =
        [
            .. builder.Warnings,
            .. limits.PatternModeWarnings(epochBackground),
            .. limits.LayerWarnings(),
        ];
        return new CompiledStimulus(scene, builder.Images, OnsetFrame: preFrames, stimulusFrames, restFrames, warnings);
    }
}
