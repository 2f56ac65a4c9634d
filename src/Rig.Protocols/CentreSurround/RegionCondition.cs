using Rig.Core.Settings;
using Rig.Experiments.Protocols;

namespace Rig.Experiments.Analyses;

/// <summary>Reads the condition that says which <see cref="Region"/> a trial stimulates.</summary>
internal static class RegionCondition
{
    /// <summary>The name under which the condition is stored.</summary>
    public const string Key = "region";

    /// <summary>Whether the trial has exactly this region. A trial of both does not count as the centre.</summary>
    public static bool IsOfRegion(this Trial trial, Region region) =>
        trial.TextCondition(Key) == Parameter.Word(region.ToString());
}
