namespace Rig.Experiments.Searches;

/// <summary>Why a search stopped.</summary>
public enum SearchOutcome
{
    /// <summary>Its answer became as precise as was asked for.</summary>
    Precise,

    /// <summary>It reached its longest time. It may have an answer, though a less precise one.</summary>
    TimeSpent,

    /// <summary>The operator took the answer as it stood.</summary>
    Accepted,

    /// <summary>The cell did not respond to its stimuli.</summary>
    NoResponse,

    /// <summary>The cell had been active, and then fell silent.</summary>
    CellLost,
}
