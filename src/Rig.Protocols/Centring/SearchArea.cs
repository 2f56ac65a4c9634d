using Rig.Core;

namespace Rig.Experiments.Searches;

/// <summary>Where on the retina a centre is looked for.</summary>
/// <param name="DisplayX">What the display covers of the x axis.</param>
/// <param name="DisplayY">What it covers of the y axis.</param>
/// <param name="Start">Where the search begins.</param>
/// <param name="RangeUm">How far to either side of that it looks first.</param>
internal sealed record SearchArea(Stretch DisplayX, Stretch DisplayY, PointUm Start, double RangeUm)
{
    /// <summary>What the display covers of an axis.</summary>
    public Stretch Display(EdgeAxis axis) => axis == EdgeAxis.X ? DisplayX : DisplayY;

    /// <summary>The part of an axis in which it looks first.</summary>
    public Stretch Expected(EdgeAxis axis) => Stretch.Around(axis == EdgeAxis.X ? Start.X : Start.Y, RangeUm);
}
