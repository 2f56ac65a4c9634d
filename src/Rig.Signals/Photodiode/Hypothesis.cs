namespace Rig.Signals.Photodiode;

/// <summary>One possible account of which frame a refresh showed.</summary>
/// <param name="Position">The frame's place in the code's period, or <see cref="NoMarker"/>.</param>
/// <param name="Advance">
/// How many frames on it is from the refresh before: 1 as a rule, 0 for a hold, and 2 or more for a skip.
/// </param>
/// <param name="Age">Refreshes since the marker appeared, counted up to <see cref="SettledAge"/>.</param>
/// <param name="Symbols">What the marker then showed on this refresh and on the two before.</param>
/// <param name="IsMisfit">Whether the measured step is far from what these symbols predict.</param>
/// <param name="Parent">Which of the hypotheses about the refresh before this one follows from.</param>
/// <param name="Cost">Minus the log probability of the whole path that leads here, but for a constant.</param>
internal readonly record struct Hypothesis(
    int Position,
    int Advance,
    int Age,
    SymbolHistory Symbols,
    bool IsMisfit,
    int Parent,
    double Cost
)
{
    /// <summary>The position before the marker has appeared.</summary>
    public const int NoMarker = -1;

    /// <summary>The age from which a step no longer depends on the unknown light before the marker.</summary>
    public const int SettledAge = 2;

    /// <summary>
    /// Whether the measured step is further from the prediction than this sensor's steps usually are.
    /// </summary>
    public bool IsOutlier { get; init; }

    /// <summary>Whether the marker is on the display.</summary>
    public bool HasMarker => Position != NoMarker;

    /// <summary>Whether the refresh brought a new frame, with or without a skip.</summary>
    public bool IsNewFrame => Advance > 0;

    /// <summary>Whether the refresh brought the very next frame, with no hold and no skip.</summary>
    public bool IsNextFrame => Advance == 1;

    /// <summary>How many frames were left out just before this one.</summary>
    public int SkippedFrames => Math.Max(Advance - 1, 0);
}
