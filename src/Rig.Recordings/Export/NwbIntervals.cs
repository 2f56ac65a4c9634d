using PureHDF;
using Rig.Recordings.Log;

namespace Rig.Recordings.Export;

/// <summary>Builds an NWB file's <c>intervals</c> group: the trials, and the times that must not be used.</summary>
internal static class NwbIntervals
{
    /// <summary>Returns the group, which is empty if the recording has neither.</summary>
    public static H5Group Build(Recording recording)
    {
        var intervals = new H5Group();
        var trials = new TrialTable(recording);
        if (trials.RowCount > 0)
            intervals["trials"] = Table("One row for each epoch.", trials.RowCount, trials.Columns);

        var gaps = GapsOf(recording);
        if (gaps.Count == 0)
            return intervals;

        Column[] columns =
        [
            new("start_time", "In s.", gaps.Select(gap => recording.SecondsAt(gap.FirstSample)).ToArray()),
            new("stop_time", "In s.", gaps.Select(gap => recording.SecondsAt(gap.FirstSample + gap.Count)).ToArray()),
            new("reason", "What is missing.", gaps.Select(gap => gap.Reason).ToArray()),
        ];
        intervals["invalid_times"] = Table("Stretches without samples or without spikes.", gaps.Count, columns);
        return intervals;
    }

    private static H5Group Table(string description, int rowCount, IReadOnlyList<Column> columns) =>
        NwbObjects.Table("TimeIntervals", description, Enumerable.Range(0, rowCount), columns);

    /// <summary>Lost samples are also logged as a gap of the analysis, and are listed only once.</summary>
    private static List<(long FirstSample, long Count, string Reason)> GapsOf(Recording recording)
    {
        var withoutSamples = recording.All<SampleGap>().Select(gap => (gap.FirstSample, gap.Count, "samples"));
        var withoutSpikes = recording
            .All<AnalysisGap>()
            .Concat(recording.UnloggedSpikes)
            .Select(gap => (gap.FirstSample, gap.Count, "spikes"));
        return
        [
            .. withoutSamples
                .Concat(withoutSpikes)
                .DistinctBy(gap => (gap.FirstSample, gap.Count))
                .OrderBy(gap => gap.FirstSample),
        ];
    }
}
