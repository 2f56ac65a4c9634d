using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Visuals;

/// <summary>The whole display at one contrast.</summary>
public sealed record Field : Visual
{
    public Field(Signal contrast)
        : base(contrast) { }
}

public sealed record Spot : Visual
{
    public Spot(Signal diameterUm, Signal contrast)
        : base(contrast) => Outline = (ApertureShape.Ellipse, diameterUm, diameterUm, 0);
}

public sealed record Ellipse : Visual
{
    public Ellipse(Signal widthUm, Signal heightUm, Signal contrast)
        : base(contrast) => Outline = (ApertureShape.Ellipse, widthUm, heightUm, 0);
}

/// <summary>A ring between two diameters.</summary>
public sealed record Annulus : Visual
{
    public Annulus(Signal innerUm, Signal outerUm, Signal contrast)
        : base(contrast) => Outline = (ApertureShape.Ellipse, outerUm, outerUm, innerUm);
}

public sealed record Rectangle : Visual
{
    public Rectangle(Signal widthUm, Signal heightUm, Signal contrast)
        : base(contrast) => Outline = (ApertureShape.Rectangle, widthUm, heightUm, 0);
}

/// <summary>A disc of background that hides what lies below; with <see cref="Visual.Outside"/> it hides all the rest.</summary>
public sealed record Mask : Visual
{
    public Mask(Signal diameterUm)
        : base(0) => Outline = (ApertureShape.Ellipse, diameterUm, diameterUm, 0);
}
