namespace Rig.Models.Searches;

/// <summary>One flash in the search for an <see cref="IsoContour"/>, and the response to it.</summary>
/// <param name="Spoke">An index into <see cref="IsoContour.Spokes"/>, which gives the ratio of the contrasts.</param>
/// <param name="Radius">What that spoke's two contrasts were multiplied by; above 0.</param>
/// <param name="Response">A spike count, or any other measure that grows with the preferred contrast.</param>
public readonly record struct SpokeFlash(int Spoke, double Radius, double Response);
