using Rig.Core;
using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Visuals;

/// <summary>Something to show, in µm and Weber contrast. Each method returns a changed copy.</summary>
public abstract record Visual
{
    private protected Visual(Signal? contrast) => Contrast = contrast ?? 1;

    private Signal Contrast { get; }

    private PointUm? Position { get; init; }

    private (Signal X, Signal Y) MotionUm { get; init; } = (0, 0);

    private Signal AngleDeg { get; init; } = 0;

    private Signal Opacity { get; init; } = 1;

    private Signal[] Colour { get; init; } = [1, 1, 1];

    private (TimeSpan Start, TimeSpan? End) Window { get; init; }

    private bool Adds { get; init; }

    private protected (ApertureShape Shape, Signal Width, Signal Height, Signal Hole) Outline { get; init; } =
        (ApertureShape.Everywhere, 0, 0, 0);

    private protected bool Inverted { get; init; }

    /// <summary>Puts it here. Otherwise it goes on the rig's current centre.</summary>
    public Visual At(PointUm position) => this with { Position = position };

    public Visual At(double xUm, double yUm) => At(new PointUm(xUm, yUm));

    /// <summary>Moves it from its position, along the retina's axes.</summary>
    public Visual Moving(Signal xUm, Signal yUm) => this with { MotionUm = (xUm, yUm) };

    /// <summary>Turns it anticlockwise.</summary>
    public Visual Rotated(Signal angleDeg) => this with { AngleDeg = angleDeg };

    /// <summary>Shows it through a circle.</summary>
    public Visual Within(Signal diameterUm) =>
        this with
        {
            Outline = (ApertureShape.Ellipse, diameterUm, diameterUm, 0),
        };

    public Visual WithinAnnulus(Signal innerUm, Signal outerUm) =>
        this with
        {
            Outline = (ApertureShape.Ellipse, outerUm, outerUm, innerUm),
        };

    public Visual WithinRectangle(Signal widthUm, Signal heightUm) =>
        this with
        {
            Outline = (ApertureShape.Rectangle, widthUm, heightUm, 0),
        };

    /// <summary>Fades it as a Gaussian whose 2σ contour has this diameter.</summary>
    public Visual WithinGaussian(Signal diameterUm) =>
        this with
        {
            Outline = (ApertureShape.Gaussian, diameterUm, diameterUm, 0),
        };

    /// <summary>Shows it outside its aperture instead of inside.</summary>
    public Visual Outside() => this with { Inverted = !Inverted };

    /// <summary>Weights its contrast on each of the display's channels; (0, 1, −1) drives green against blue.</summary>
    public Visual Coloured(Signal red, Signal green, Signal blue) => this with { Colour = [red, green, blue] };

    /// <summary>Lets what lies below show through: 0 is clear, 1 opaque.</summary>
    public Visual Faded(Signal opacity) => this with { Opacity = opacity };

    /// <summary>Adds its contrast to what lies below instead of covering it.</summary>
    public Visual Added() => this with { Adds = true };

    /// <summary>Shows it for only this part of its stimulus.</summary>
    public Visual During(TimeSpan start, TimeSpan end) => this with { Window = (start, end) };

    public Stimulus For(TimeSpan duration) => new(duration, this);

    internal virtual Layer ToLayer(SceneBuilder scene, int onsetFrame, int stimulusFrames)
    {
        var start = Math.Min(stimulusFrames, scene.WholeFrames(Window.Start, "A start time"));
        var end = Window.End is { } time
            ? Math.Clamp(scene.WholeFrames(time, "An end time"), start, stimulusFrames)
            : stimulusFrames;
        Track Sample(Signal signal) => signal.Sample(scene, end - start);
        var position = Position ?? DefaultPosition(scene);
        return new Layer(
            ToPattern(scene, Sample),
            new Aperture(Outline.Shape, Sample(Outline.Width), Sample(Outline.Height), Sample(Outline.Hole), Inverted),
            onsetFrame + start,
            onsetFrame + end,
            MotionUm.X.Sample(scene, end - start, position.X),
            MotionUm.Y.Sample(scene, end - start, position.Y),
            Sample(AngleDeg),
            Sample(Contrast),
            Sample(Opacity),
            [.. Colour.Select(Sample)],
            Adds
        );
    }

    /// <summary>Another visual, moved to this one's position if this one has been given any.</summary>
    private protected Visual Placed(Visual other) => Position is { } position ? other.At(position) : other;

    private protected virtual PointUm DefaultPosition(SceneBuilder scene) => scene.Centre;

    private protected virtual Pattern ToPattern(SceneBuilder scene, Func<Signal, Track> sample) => new UniformPattern();
}
