namespace Rig.Signals.Photodiode;

/// <summary>One refresh of the display, as found in the photodiode's signal.</summary>
/// <param name="OnsetSample">When its light started, to a fraction of a sample.</param>
/// <param name="Step">Its mean signal less that of the refresh before, in the samples' units.</param>
/// <param name="IsFirst">
/// Whether it is the first since the clock locked. It may then be older than refreshes reported before.
/// </param>
/// <param name="IsBacklog">Whether it was found by looking back after locking, and later ones follow at once.</param>
public readonly record struct Refresh(double OnsetSample, double Step, bool IsFirst, bool IsBacklog)
{
    /// <summary>Whether samples of it or of the refresh before were lost, so that its step means nothing.</summary>
    public bool IsBlind { get; init; }
}
