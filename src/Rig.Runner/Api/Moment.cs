namespace Rig.Experiments;

/// <summary>
/// The spikes so far, while a stimulus is being shown. <see cref="Experiment.Follow"/> hands these out.
/// </summary>
public sealed class Moment
{
    /// <summary>The rig keeps spikes for this long.</summary>
    private const double LongestWindowSeconds = 10;

    private readonly double newSeconds;
    private readonly Func<double, int?, (int Spikes, double ObservedSeconds)> countRecent;

    /// <summary>Makes a moment.</summary>
    /// <param name="seconds">The time since the stimulus was asked for.</param>
    /// <param name="newSeconds">The time since the last moment.</param>
    /// <param name="countRecent">Counts a unit's spikes over some seconds up to now.</param>
    internal Moment(
        double seconds,
        double newSeconds,
        Func<double, int?, (int Spikes, double ObservedSeconds)> countRecent
    )
    {
        Seconds = seconds;
        this.newSeconds = newSeconds;
        this.countRecent = countRecent;
    }

    /// <summary>The time since the stimulus was asked for, by the sample clock.</summary>
    public double Seconds { get; }

    /// <summary>Counts the spikes since the last moment.</summary>
    /// <param name="unit">By default the target, or all units if there is no target.</param>
    /// <exception cref="InvalidOperationException">The cell is in whole-cell voltage clamp.</exception>
    public int NewSpikes(int? unit = null) => countRecent(newSeconds, unit).Spikes;

    /// <summary>
    /// The mean rate up to now in spikes a second, over the time that was observed. If under half of the window was, it
    /// reaches further back. It is NaN if nothing was observed in the last 10 s.
    /// </summary>
    /// <param name="window">How far back to count; at most 10 s.</param>
    /// <param name="unit">By default the target, or all units if there is no target.</param>
    /// <exception cref="InvalidOperationException">The cell is in whole-cell voltage clamp.</exception>
    public double RateHz(TimeSpan window, int? unit = null)
    {
        var seconds = window.TotalSeconds;
        if (seconds is <= 0 or > LongestWindowSeconds)
        {
            throw new ArgumentOutOfRangeException(
                nameof(window),
                $"The window of a rate must be above 0 and at most {LongestWindowSeconds} s."
            );
        }

        var reachSeconds = seconds;
        var (spikes, observedSeconds) = countRecent(reachSeconds, unit);
        while (observedSeconds < seconds / 2 && reachSeconds < LongestWindowSeconds)
        {
            reachSeconds = Math.Min(2 * reachSeconds, LongestWindowSeconds);
            (spikes, observedSeconds) = countRecent(reachSeconds, unit);
        }
        return spikes / observedSeconds;
    }
}
