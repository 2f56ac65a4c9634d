namespace Rig.Experiments.Analyses;

/// <summary>Names what a response per second is measured in, for the axes of figures.</summary>
internal static class RateUnit
{
    /// <summary>"pA" for a current and "spikes/s" for spikes, as <see cref="Trial.Course"/> gives them.</summary>
    /// <param name="trial">Any trial of the step.</param>
    /// <param name="unit">The unit whose response is drawn; by default, the target.</param>
    public static string Of(Trial trial, int? unit = null) => trial.IsCharge(unit) ? "pA" : "spikes/s";
}
