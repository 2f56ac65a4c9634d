using Rig.Core;
using Rig.Core.Files;
using Rig.Recordings.Log;

namespace Rig.Recordings;

/// <summary>Spikes that were sorted offline from a recording's raw file, as Phy and Kilosort leave them.</summary>
/// <param name="Spikes">In order of time, on the recording's clock. Their channels and amplitudes are not read.</param>
public sealed record PhyFolder(IReadOnlyList<Spike> Spikes, IReadOnlyList<Unit> Units)
{
    private static readonly string[] LabelFiles = ["cluster_info.tsv", "cluster_group.tsv", "cluster_KSLabel.tsv"];

    public static PhyFolder Read(string folder, Recording recording)
    {
        RequireRate(Path.Combine(folder, "params.py"), recording.Metadata.Acquisition.SampleRateHz);
        var timesPath = Path.Combine(folder, "spike_times.npy");
        var clustersPath = Path.Combine(
            folder,
            File.Exists(Path.Combine(folder, "spike_clusters.npy")) ? "spike_clusters.npy" : "spike_templates.npy"
        );
        var (times, clusters) = (Npy.Read<long>(timesPath).Values, Npy.Read<int>(clustersPath).Values);
        if (times.Length != clusters.Length)
            throw new InputException(
                clustersPath,
                $"it has {clusters.Length} values, and spike_times.npy has {times.Length}"
            );
        if (times.Length > 0 && times.Max() >= recording.SampleCount + recording.Metadata.Acquisition.SampleRateHz)
            throw new InputException(
                timesPath,
                $"it goes up to sample {times.Max()}, but the recording has only {recording.SampleCount}; sort this recording's continuous.dat alone"
            );
        Array.Sort(times, clusters);
        var labels = ReadLabels(folder);
        return new PhyFolder(
            [.. times.Select((time, i) => new Spike(recording.FirstSample + time, -1, 0, clusters[i]))],
            [
                .. clusters
                    .Distinct()
                    .Order()
                    .Select(id => new Unit(
                        id,
                        -1,
                        double.NaN,
                        double.NaN,
                        labels.Count == 0 || labels.GetValueOrDefault(id) == "good"
                    )),
            ]
        );
    }

    private static void RequireRate(string path, double rateHz)
    {
        var line = TextFile
            .Read(path)
            .Split('\n')
            .Select(text => text.Split('#')[0].Split('=', StringSplitOptions.TrimEntries))
            .FirstOrDefault(parts => parts is ["sample_rate", _]);
        if (line is null || !double.TryParse(line[1], out var rate))
            throw new InputException(path, "it has no line 'sample_rate = …'");
        if (Math.Abs((rate / rateHz) - 1) > 0.01)
            throw new InputException(path, $"sample_rate is {rate} Hz, but the recording's is {rateHz} Hz");
    }

    /// <summary>A curator's label counts before the sorter's own.</summary>
    private static Dictionary<int, string> ReadLabels(string folder)
    {
        var labels = new Dictionary<int, string>();
        var tables = LabelFiles
            .Select(name => Path.Combine(folder, name))
            .Where(File.Exists)
            .Select(path =>
                (
                    Path: path,
                    Rows: TextFile
                        .Read(path, 64 << 20)
                        .ToLowerInvariant()
                        .Split('\n')
                        .Select(line => line.Split('\t', StringSplitOptions.TrimEntries))
                        .ToList()
                )
            )
            .ToList();
        foreach (
            var (heading, (path, rows)) in from heading in (string[])["group", "kslabel"]
            from table in tables
            select (heading, table)
        )
        {
            int id = Array.FindIndex(rows[0], name => name is "cluster_id" or "id"),
                label = Array.IndexOf(rows[0], heading);
            if (id < 0)
                throw new InputException(
                    $"{path}:1",
                    "it has no column 'cluster_id'; the columns must be separated by tabs"
                );
            foreach (
                var (line, row) in rows.Index()
                    .Skip(1)
                    .Where(row =>
                        label >= 0 && row.Item.Length > Math.Max(id, label) && row.Item[label] is not ("" or "unsorted")
                    )
            )
                labels.TryAdd(
                    int.TryParse(row[id], out var cluster)
                        ? cluster
                        : throw new InputException($"{path}:{line + 1}", $"'{row[id]}' is not a cluster's number"),
                    row[label]
                );
        }
        return labels;
    }
}
