using Rig.Recordings.Log;

namespace Rig.Experiments.Live;

/// <summary>Keeps the present units and their images, and logs them when they have changed enough to matter.</summary>
internal sealed class UnitTracker(double sampleRateHz, Action<LogRecord> log)
{
    /// <summary>
    /// The units' measures of quality change all the time, so for those alone the list is logged this seldom.
    /// </summary>
    private const double LogEverySeconds = 10;

    private volatile UnitList list = new([]);
    private volatile Dictionary<int, UnitImage> images = [];
    private long loggedAtSample;

    /// <summary>The latest list. Safe from any thread.</summary>
    public IReadOnlyList<Unit> Units => list.Units;

    /// <summary>A unit's latest electrical image; null if it has none yet. Safe from any thread.</summary>
    public UnitImage? ImageOf(int unit) => images.GetValueOrDefault(unit);

    /// <summary>Takes a new list from the spike finder at this sample, with the images of its units.</summary>
    public void Update(UnitList newList, IReadOnlyList<UnitImage> newImages, long sample)
    {
        var hasSameIds = newList.Units.Select(unit => unit.Id).SequenceEqual(Units.Select(unit => unit.Id));
        var hasSameMerges = newList.MergedInto?.Count == list.MergedInto?.Count;
        list = newList;
        if (!hasSameIds || !hasSameMerges || sample - loggedAtSample > LogEverySeconds * sampleRateHz)
            Log(sample);

        foreach (var image in newImages.Where(image => !ReferenceEquals(image, ImageOf(image.Unit))))
            log(image);
        images = newImages.ToDictionary(image => image.Unit);
    }

    /// <summary>Takes the list of other tissue. Even an empty one is logged, if it has an old one to replace.</summary>
    public void Replace(UnitList newList, long sample)
    {
        var hadUnits = Units.Count > 0;
        list = newList;
        images = [];
        if (hadUnits && Units.Count == 0)
            log(newList);
        Log(sample);
    }

    /// <summary>Logs the list and every image, for the start of a run.</summary>
    public void LogAll(long sample)
    {
        Log(sample);
        foreach (var image in images.Values)
            log(image);
    }

    /// <summary>Logs the list now, unless it is empty.</summary>
    public void Log(long sample)
    {
        loggedAtSample = sample;
        if (Units.Count > 0)
            log(list);
    }
}
