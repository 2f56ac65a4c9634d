using Rig.Recordings.Log;

namespace Rig.Experiments.Live;

/// <summary>Keeps the present list of units, and logs it when it has changed enough to matter.</summary>
internal sealed class UnitTracker(double sampleRateHz, Action<LogRecord> log)
{
    /// <summary>
    /// The units' measures of quality change all the time, so for those alone the list is logged this seldom.
    /// </summary>
    private const double LogEverySeconds = 10;

    private IReadOnlyDictionary<int, int> mergedInto = new Dictionary<int, int>();
    private long loggedAtSample;

    /// <summary>The latest list. Safe from any thread.</summary>
    public IReadOnlyList<Unit> Units { get; private set; } = [];

    /// <summary>Takes a new list from the spike finder, at this sample.</summary>
    public void Update(IReadOnlyList<Unit> units, ISpikeFinder finder, long sample)
    {
        var idsChanged = !units.Select(unit => unit.Id).SequenceEqual(Units.Select(unit => unit.Id));
        Units = units;
        if (idsChanged)
            mergedInto = finder.MergedInto.ToDictionary();

        var leastSamplesApart = idsChanged ? 0 : LogEverySeconds * sampleRateHz;
        if (sample - loggedAtSample > leastSamplesApart)
            Log(sample);
    }

    /// <summary>Logs the list now, unless it is empty.</summary>
    public void Log(long sample)
    {
        loggedAtSample = sample;
        if (Units.Count > 0)
            log(new UnitList(Units) { MergedInto = mergedInto });
    }
}
