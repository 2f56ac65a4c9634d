namespace Rig.Recordings;

/// <summary>What was recorded from, in the lab's own words. A label that was not given is empty.</summary>
/// <param name="Animal">The animal's number or name.</param>
/// <param name="Species">Its species.</param>
/// <param name="Preparation">The piece of retina.</param>
/// <param name="Cell">The cell, or the placement on the array.</param>
public sealed record Specimen(string Animal = "", string Species = "", string Preparation = "", string Cell = "");
