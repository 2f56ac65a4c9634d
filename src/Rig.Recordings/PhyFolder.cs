using Rig.Core;
using Rig.Core.Files;
using Rig.Recordings.Log;

namespace Rig.Recordings;

/// <summary>Spikes that were sorted offline from a recording's raw file, as Phy and Kilosort leave them.</summary>
/// <param name="Spikes">
/// The spikes in order of time, on the recording's sample clock. Their channels and amplitudes are not read, and are
/// given as −1 and 0.
/// </param>
/// <param name="Units">
/// A unit for each cluster that has spikes, in order of id, with no channel or position. It is good if the cluster is
/// labelled <c>good</c>, or if no cluster has a label.
/// </param>
public sealed record PhyFolder(IReadOnlyList<Spike> Spikes, IReadOnlyList<Unit> Units)
{
    private const int UnknownChannel = -1;

    // The sorter may have been given the device's nominal rate, where the recording has its true one.
    private const double SampleRateTolerance = 0.01;

    /// <summary>Reads a sorter's results, and checks that they fit the recording.</summary>
    /// <param name="folder">The folder that holds <c>params.py</c> and <c>spike_times.npy</c>.</param>
    /// <param name="recording">The recording whose <c>continuous.dat</c> was sorted.</param>
    /// <exception cref="InputException">A file is missing or malformed, or does not fit the recording.</exception>
    public static PhyFolder Read(string folder, Recording recording)
    {
        RequireSampleRate(Path.Combine(folder, "params.py"), recording.Metadata.Acquisition.SampleRateHz);

        // A sorter gives each spike's time as a row of the raw file.
        var timesPath = Path.Combine(folder, "spike_times.npy");
        var clustersPath = FindClustersFile(folder);
        var spikeRows = Npy.Read<long>(timesPath).Values;
        var spikeClusters = Npy.Read<int>(clustersPath).Values;
        if (spikeRows.Length != spikeClusters.Length)
        {
            throw new InputException(
                clustersPath,
                $"it has {spikeClusters.Length} values, and spike_times.npy has {spikeRows.Length}"
            );
        }
        RequireWithinRecording(timesPath, spikeRows, recording);

        Array.Sort(keys: spikeRows, items: spikeClusters);
        var spikes = new Spike[spikeRows.Length];
        for (var i = 0; i < spikes.Length; i++)
        {
            var sample = recording.FirstSample + spikeRows[i];
            spikes[i] = new Spike(sample, UnknownChannel, AmplitudeUv: 0, Unit: spikeClusters[i]);
        }

        return new PhyFolder(spikes, MakeUnits(spikeClusters, PhyLabels.Read(folder)));
    }

    // Until clusters have been made, each spike belongs to the template that matched it.
    private static string FindClustersFile(string folder)
    {
        var clustersPath = Path.Combine(folder, "spike_clusters.npy");
        return File.Exists(clustersPath) ? clustersPath : Path.Combine(folder, "spike_templates.npy");
    }

    private static List<Unit> MakeUnits(int[] spikeClusters, Dictionary<int, string> labels)
    {
        var units = new List<Unit>();
        foreach (var cluster in spikeClusters.Distinct().Order())
        {
            var isGood = labels.Count == 0 || labels.GetValueOrDefault(cluster) == "good";
            units.Add(new Unit(cluster, UnknownChannel, XUm: double.NaN, YUm: double.NaN, isGood));
        }
        return units;
    }

    private static void RequireWithinRecording(string timesPath, long[] spikeRows, Recording recording)
    {
        if (spikeRows.Length == 0)
            return;

        // A sorter may pad the end of the file, so spikes may lie up to a second beyond it.
        var rowsInOneSecond = recording.Metadata.Acquisition.SampleRateHz;
        var lastRow = spikeRows.Max();
        if (lastRow >= recording.SampleCount + rowsInOneSecond)
        {
            throw new InputException(
                timesPath,
                $"it goes up to sample {lastRow}, but the recording has only {recording.SampleCount}; "
                    + "sort this recording's continuous.dat alone"
            );
        }
    }

    private static void RequireSampleRate(string paramsPath, double recordedRateHz)
    {
        var rateText = ReadParameter(paramsPath, "sample_rate");
        if (!double.TryParse(rateText, out var sortedRateHz))
            throw new InputException(paramsPath, "it has no line 'sample_rate = …'");

        var relativeDifference = Math.Abs((sortedRateHz / recordedRateHz) - 1);
        if (relativeDifference > SampleRateTolerance)
        {
            throw new InputException(
                paramsPath,
                $"sample_rate is {sortedRateHz} Hz, but the recording's is {recordedRateHz} Hz"
            );
        }
    }

    /// <summary>Returns the value in the first line that reads <c>name = value</c>, or null if none does.</summary>
    private static string? ReadParameter(string paramsPath, string name)
    {
        foreach (var line in TextFile.Read(paramsPath).Split('\n'))
        {
            var withoutComment = line.Split('#')[0];
            var sides = withoutComment.Split('=', StringSplitOptions.TrimEntries);
            if (sides.Length == 2 && sides[0] == name)
                return sides[1];
        }
        return null;
    }
}
