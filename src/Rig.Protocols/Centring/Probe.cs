using Rig.Core;

namespace Rig.Experiments.Searches;

/// <summary>One stimulus of a search for a centre: stripes, a ring or a wheel.</summary>
/// <param name="Middle">Where it lies on the retina.</param>
internal abstract record Probe(PointUm Middle)
{
    /// <summary>
    /// Each place is flickering and grey in turn, for a cell that answers bright and dark alike. Otherwise it is bright
    /// and dark in turn.
    /// </summary>
    public bool IsGated { get; init; }

    /// <summary>1, or −1 if it begins half a cycle later.</summary>
    public int Sign { get; init; } = 1;

    /// <summary>The number of cycles that are measured.</summary>
    public int Cycles { get; init; }

    /// <summary>Why it was chosen, as a sentence for the operator.</summary>
    public string Reason { get; init; } = "";
}
