namespace Rig.Cli.Bench;

/// <summary>All that <c>rig bench</c> measured, in the form that <c>--json</c> prints.</summary>
/// <param name="Detection">The speed of detection on each standard array; empty when a rig is measured.</param>
/// <param name="Load">The cost of the whole analysis, for each array.</param>
/// <param name="Averages">The speed of spike-triggered averages; null when a rig is measured.</param>
/// <param name="Disk">The speed of the disk, beside what the largest array needs.</param>
internal sealed record BenchResults(
    IReadOnlyList<DetectionBench> Detection,
    IReadOnlyList<LoadBench> Load,
    AveragesBench? Averages,
    DiskBench Disk
)
{
    private const double MostCores = 0.8;
    private const double DiskSafetyFactor = 1.5;
    private const string NoPython = "no Python with numpy and scipy to compare with";

    /// <summary>Whether a fifth of a core, and a third of the disk's speed, are left to spare.</summary>
    public bool KeepsUp
    {
        get
        {
            var analysisKeepsUp = Load.All(load => Math.Max(load.Cores, load.LearningCores) < MostCores);
            var diskKeepsUp = Disk.MegabytesPerS > DiskSafetyFactor * Disk.NeededMegabytesPerS;
            return analysisKeepsUp && diskKeepsUp;
        }
    }

    /// <summary>A line of text for each measurement, and then the verdict.</summary>
    /// <param name="withCourse">Whether to add the memory and the units along the way of each load.</param>
    public IEnumerable<string> Describe(bool withCourse)
    {
        foreach (var detection in Detection)
            yield return Describe(detection);
        foreach (var load in Load)
        {
            yield return Describe(load);
            foreach (var checkpoint in withCourse ? load.Course : [])
                yield return Describe(checkpoint);
        }
        if (Averages is not null)
            yield return Describe(Averages);

        yield return $"Disk: {Disk.MegabytesPerS:0} MB/s, and {Disk.NeededMegabytesPerS:0.#} MB/s are needed";
        yield return KeepsUp
            ? "This computer keeps up."
            : "This computer does NOT keep up: it needs a fifth of a core, and a third of the disk's speed, to spare.";
    }

    private static string Describe(DetectionBench detection)
    {
        var speed = detection.MillionSamplesPerS;
        var comparison = detection.ScipyMillionSamplesPerS is { } scipySpeed
            ? $"{speed / scipySpeed:0.0} times scipy's {scipySpeed:0}"
            : NoPython;
        return $"Detection, {detection.Channels} channels: {speed:0} million samples/s; {comparison}";
    }

    private static string Describe(LoadBench load)
    {
        var work = $"{load.Channels} channels of realistic tissue at {load.SampleRateHz:0} Hz";
        var cores = $"{load.Cores:0.00} cores ({load.LearningCores:0.00} while learning)";
        var cost = $"{cores}, {load.PeakMegabytes:0} MB, labels {DescribeLatency(load.LatencyMs)}";
        var scored = $"the {load.ScoredCells} above {SortingScore.ScoredTroughSd} SDs";
        var score = $"{100 * load.WellSorted:0}% of {scored} have an accuracy of {SortingScore.LowestAccuracy} or more";
        return $"Detecting, sorting and mapping {work}: {cost}; {load.Units} units for {load.Cells} cells; {score}";
    }

    private static string Describe(LoadCheckpoint checkpoint) =>
        $"  after {checkpoint.Seconds:0.#} s: {checkpoint.Megabytes:0} MB, {checkpoint.Units} units";

    private static string DescribeLatency(double ms) =>
        double.IsFinite(ms) ? $"within {ms:0.0} ms" : $"after more than {LatencyHistogram.LongestMs} ms";

    private static string Describe(AveragesBench averages)
    {
        var timing = $"Averages of {AveragesBench.Cells} cells: {averages.Seconds:0.00} s";
        if (averages.NumpySeconds is not { } numpySeconds)
            return $"{timing}; {NoPython}";

        return $"{timing}; {numpySeconds / averages.Seconds:0.0} times as fast as numpy's {numpySeconds:0.0} s, "
            + $"and within {averages.LargestDifference:G1} of its values";
    }
}
