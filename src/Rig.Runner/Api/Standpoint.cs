namespace Rig.Experiments;

/// <summary>How a run stood at the moment that an analysis or a report speaks of.</summary>
/// <param name="Step">The step that it belongs to.</param>
/// <param name="Target">The run's target.</param>
/// <param name="Group">The group of results that do not say their own.</param>
/// <param name="Background">The background, as a share of full light.</param>
/// <param name="Filters">The filters in place.</param>
internal sealed record Standpoint(
    Step Step,
    int? Target,
    string Group,
    double Background,
    IReadOnlyList<string> Filters
)
{
    /// <summary>The run has gone on to later steps since.</summary>
    public bool IsPostponed { get; init; }
}
