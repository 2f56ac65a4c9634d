using Rig.Recordings.Log;

namespace Rig.Experiments.Live;

/// <summary>Keeps the present list of units, and logs it when it has changed enough to matter.</summary>
internal sealed class UnitTracker(double sampleRateHz, Action<LogRecord> log)
{
    /// <summary>
    /// The units' measures of quality change all the time, so for those alone the list is logged this seldom.
    /// </summary>
    private const double LogEverySeconds = 10;

    private volatile UnitList list = new([]);
    private long loggedAtSample;

    /// <summary>The latest list. Safe from any thread.</summary>
    public IReadOnlyList<Unit> Units => list.Units;

    /// <summary>Takes a new list from the spike finder, at this sample.</summary>
    public void Update(UnitList newList, long sample)
    {
        var hasSameIds = newList.Units.Select(unit => unit.Id).SequenceEqual(Units.Select(unit => unit.Id));
        var hasSameMerges = newList.MergedInto?.Count == list.MergedInto?.Count;
        list = newList;
        if (!hasSameIds || !hasSameMerges || sample - loggedAtSample > LogEverySeconds * sampleRateHz)
            Log(sample);
    }

    /// <summary>Takes the list of other tissue. Even an empty one is logged, if it has an old one to replace.</summary>
    public void Replace(UnitList newList, long sample)
    {
        var hadUnits = Units.Count > 0;
        list = newList;
        if (hadUnits && Units.Count == 0)
            log(newList);
        Log(sample);
    }

    /// <summary>Logs the list now, unless it is empty.</summary>
    public void Log(long sample)
    {
        loggedAtSample = sample;
        if (Units.Count > 0)
            log(list);
    }
}
