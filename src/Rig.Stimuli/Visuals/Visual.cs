using Rig.Core;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Visuals;

/// <summary>Something to show on the retina, such as a spot, a grating, noise or an image.</summary>
/// <remarks>
/// <para>
/// Sizes and positions are in µm on the retina, with x to the right and y up. Angles are in degrees, anticlockwise
/// from +x. Contrast is Weber contrast against the background: −1 is black, 0 is the background and +1 is twice as
/// bright. A parameter of type <see cref="Signal"/> takes a plain number, or a value that changes with time.
/// </para>
/// <para>
/// A visual never changes. Each method returns a changed copy, so calls can be chained, and a second call of the same
/// kind replaces the first. End with <see cref="For"/>, which gives a <see cref="Stimulus"/> to present.
/// </para>
/// <para>To define a visual of your own, derive a record from this one and override <see cref="Compose"/>.</para>
/// </remarks>
/// <example>
/// A dark bar that sweeps to the right at 500 µm/s:
/// <code>
/// var sweepUm = Signal.Of(seconds => (500 * seconds) - 500);
/// var bar = new Rectangle(widthUm: 100, heightUm: 600, contrast: -1).Moving(xUm: sweepUm, yUm: 0);
/// await rig.Present(bar.For(2.Seconds()));
/// </code>
/// </example>
public abstract record Visual
{
    /// <summary>Starts a visual that is opaque, grey and upright, with no aperture and no position.</summary>
    /// <param name="contrast">Multiplies the contrast of everything that the visual shows; 1 if left out.</param>
    protected Visual(Signal? contrast = null) => Contrast = contrast ?? 1;

    private protected Outline Outline { get; init; } = Outline.None;

    private protected PointUm? Position { get; private init; }

    private Signal Contrast { get; }

    private Signal MotionXUm { get; init; } = 0;

    private Signal MotionYUm { get; init; } = 0;

    private Signal AngleDeg { get; init; } = 0;

    private Signal Opacity { get; init; } = 1;

    private Signal[] ChannelWeights { get; init; } = [1, 1, 1];

    private TimeSpan Start { get; init; }

    private TimeSpan? End { get; init; }

    private bool IsAdded { get; init; }

    private bool IsOutsideAperture { get; init; }

    /// <summary>Centres the visual on a point. Without this, it goes on the rig's current centre.</summary>
    /// <param name="position">The point, measured from the retina's origin and not from the rig's centre.</param>
    public Visual At(PointUm position) => this with { Position = position };

    /// <summary>Centres the visual on a point. Without this, it goes on the rig's current centre.</summary>
    /// <param name="xUm">The distance to the right of the retina's origin, in µm.</param>
    /// <param name="yUm">The distance above the retina's origin, in µm.</param>
    public Visual At(double xUm, double yUm) => At(new PointUm(xUm, yUm));

    /// <summary>Displaces the visual from its position, along the retina's axes however it is rotated.</summary>
    /// <param name="xUm">The displacement to the right on each frame, in µm. It is not a speed.</param>
    /// <param name="yUm">The displacement upwards on each frame, in µm.</param>
    public Visual Moving(Signal xUm, Signal yUm) => this with { MotionXUm = xUm, MotionYUm = yUm };

    /// <summary>Turns the visual and its aperture about its own centre.</summary>
    /// <param name="angleDeg">The angle in degrees, anticlockwise.</param>
    public Visual Rotated(Signal angleDeg) => this with { AngleDeg = angleDeg };

    /// <summary>Shows the visual through a circular aperture, in place of any outline that it had.</summary>
    /// <param name="diameterUm">The diameter of the circle, in µm.</param>
    public Visual Within(Signal diameterUm) => this with { Outline = Outline.Circle(diameterUm) };

    /// <summary>Shows the visual through a ring, in place of any outline that it had.</summary>
    /// <param name="innerUm">The diameter of the hole, in µm.</param>
    /// <param name="outerUm">The outer diameter, in µm.</param>
    public Visual WithinAnnulus(Signal innerUm, Signal outerUm) =>
        this with
        {
            Outline = Outline.Annulus(innerUm, outerUm),
        };

    /// <summary>Shows the visual through a rectangle, in place of any outline that it had.</summary>
    /// <param name="widthUm">The size along x before any rotation, in µm.</param>
    /// <param name="heightUm">The size along y before any rotation, in µm.</param>
    public Visual WithinRectangle(Signal widthUm, Signal heightUm) =>
        this with
        {
            Outline = Outline.Rectangle(widthUm, heightUm),
        };

    /// <summary>Fades the visual from its centre outwards as a Gaussian, in place of any outline that it had.</summary>
    /// <param name="diameterUm">The diameter of the 2σ contour in µm, so 200 gives σ = 50 µm.</param>
    public Visual WithinGaussian(Signal diameterUm) => this with { Outline = Outline.Gaussian(diameterUm) };

    /// <summary>Shows the visual outside its aperture or outline instead of inside. A second call undoes it.</summary>
    public Visual Outside() => this with { IsOutsideAperture = !IsOutsideAperture };

    /// <summary>
    /// Multiplies the contrast by a weight on each of the display's channels. Grey is (1, 1, 1), and (0, 1, −1) drives
    /// green against blue.
    /// </summary>
    /// <param name="red">The weight of the red channel.</param>
    /// <param name="green">The weight of the green channel.</param>
    /// <param name="blue">The weight of the blue channel.</param>
    public Visual Coloured(Signal red, Signal green, Signal blue) => this with { ChannelWeights = [red, green, blue] };

    /// <summary>Blends the visual with what lies below it.</summary>
    /// <param name="opacity">From 0, which is invisible, to 1, which hides what lies below.</param>
    public Visual Faded(Signal opacity) => this with { Opacity = opacity };

    /// <summary>Adds the visual's contrast to what lies below instead of covering it, as in a plaid.</summary>
    public Visual Added() => this with { IsAdded = true };

    /// <summary>Shows the visual for only a part of its stimulus. Both times are rounded to whole frames.</summary>
    /// <param name="start">When it appears, from the stimulus's onset. Its signals and noise start then.</param>
    /// <param name="end">When it disappears, from the stimulus's onset. It never outlasts the stimulus.</param>
    public Visual During(TimeSpan start, TimeSpan end) => this with { Start = start, End = end };

    /// <summary>Makes a stimulus that shows this visual. <see cref="Stimulus.And"/> adds further ones.</summary>
    /// <param name="duration">How long the stimulus lasts. It is rounded to whole frames.</param>
    public Stimulus For(TimeSpan duration) => new(duration, this);

    /// <summary>Turns the visual into the layers of a scene, lowest first.</summary>
    internal virtual IReadOnlyList<Layer> ToLayers(SceneBuilder builder, LayerContext context)
    {
        var layer = SampleLayer(builder, context);
        if (context.Whole is not null)
            layer = new PartPlacement(layer, context.Whole, builder).Place();

        var parts = Compose(builder.Screen);
        if (parts is null)
            return [layer];

        if (context.Depth >= LayerContext.MaxDepth)
            throw builder.Error($"{GetType().Name} seems to be a part of itself; Compose must return other visuals");

        // This visual's own layer is not drawn. It only passes the position, timing and so on to the parts.
        var partContext = context.ForPartsOf(layer);
        return [.. parts.SelectMany(part => part.ToLayers(builder, partContext))];
    }

    /// <summary>
    /// Override this to define a visual of your own, as one or more existing visuals. For a pattern that none of them
    /// gives, compute an image and return a <see cref="Picture"/> of it.
    /// </summary>
    /// <remarks>
    /// <para>
    /// This is called each time that a stimulus is compiled, before it is shown. Only the parts are stored, so the
    /// recording can be read without your code.
    /// </para>
    /// <para>
    /// A part's position, motion, angle and times are relative to those of the whole visual, so the parts move and turn
    /// together. The contrast, opacity and colour of the whole multiply those of each part. An aperture on the whole is
    /// refused if a part is displaced or rotated or has an outline of its own; use a <see cref="Mask"/> instead. A live
    /// signal is refused where it would have to be scaled, rotated or added to another live signal.
    /// </para>
    /// </remarks>
    /// <example>
    /// <code>
    /// using Rig.Stimuli.Rendering;
    ///
    /// public sealed record SpotPair(double DiameterUm, double SeparationUm) : Visual
    /// {
    ///     protected override IEnumerable&lt;Visual&gt; Compose(Screen screen) =>
    ///     [
    ///         new Spot(DiameterUm, contrast: 1).At(xUm: -SeparationUm / 2, yUm: 0),
    ///         new Spot(DiameterUm, contrast: -1).At(xUm: SeparationUm / 2, yUm: 0),
    ///     ];
    /// }
    /// </code>
    /// </example>
    /// <param name="screen">The display that will show the visual, with its pixel size and frame rate.</param>
    /// <returns>The parts, with later ones drawn over earlier ones; null for a visual that is not composed.</returns>
    protected virtual IEnumerable<Visual>? Compose(Screen screen) => null;

    /// <summary>Where the visual goes if it has not been given a position.</summary>
    private protected virtual PointUm DefaultPosition(SceneBuilder builder) => builder.Centre;

    /// <summary>What the visual shows inside its aperture, for the given number of frames.</summary>
    private protected virtual Pattern ToPattern(SceneBuilder builder, int frames) => new UniformPattern();

    private Layer SampleLayer(SceneBuilder builder, LayerContext context)
    {
        var startFrame = Math.Min(context.Frames, builder.WholeFrames(Start, "A start time"));
        var endFrame = context.Frames;
        if (End is { } end)
            endFrame = Math.Clamp(builder.WholeFrames(end, "An end time"), startFrame, context.Frames);
        var frames = endFrame - startFrame;

        // The position of a part is measured from that of the whole visual.
        var defaultPosition = context.Whole is null ? DefaultPosition(builder) : new PointUm(X: 0, Y: 0);
        var position = Position ?? defaultPosition;

        var pattern = ToPattern(builder, frames);
        var aperture = Outline.ToAperture(builder, frames, IsOutsideAperture);
        var xUm = MotionXUm.Sample(builder, frames, offset: position.X);
        var yUm = MotionYUm.Sample(builder, frames, offset: position.Y);

        return new Layer(
            pattern,
            aperture,
            StartFrame: context.OnsetFrame + startFrame,
            EndFrame: context.OnsetFrame + endFrame,
            xUm,
            yUm,
            AngleDeg: AngleDeg.Sample(builder, frames),
            Contrast: Contrast.Sample(builder, frames),
            Opacity: Opacity.Sample(builder, frames),
            Colour: [.. ChannelWeights.Select(weight => weight.Sample(builder, frames))],
            Adds: IsAdded
        );
    }
}
