namespace Rig.Models.Flicker;

/// <summary>The shape that a branch's nonlinearity must keep during a fit.</summary>
internal enum NonlinearityShape
{
    /// <summary>It never falls. Its increments are the rises from one weight to the next.</summary>
    Rising,

    /// <summary>It never falls and never grows flatter. Its increments are the rises in its slope.</summary>
    Rectifying,

    /// <summary>
    /// It is 1 at the middle knot and falls to either side. Its increments are the falls in its logarithm from one
    /// weight to the next, outwards from the middle.
    /// </summary>
    Bump,
}
