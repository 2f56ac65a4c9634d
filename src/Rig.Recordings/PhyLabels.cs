using Rig.Core;
using Rig.Core.Files;

namespace Rig.Recordings;

/// <summary>Reads the labels, such as <c>good</c> or <c>mua</c>, that Phy and Kilosort give to clusters.</summary>
/// <remarks>
/// Labels may be in any of four tab-separated files, under either of two headings. A cluster keeps the first label
/// that is found for it. The curator's column is searched in every file before the sorter's own, so the curator has
/// the last word.
/// </remarks>
internal static class PhyLabels
{
    private const long MaxFileBytes = 64 << 20;
    private const string CuratorHeading = "group";
    private const string SorterHeading = "kslabel";

    private static readonly string[] FileNames =
    [
        "cluster_info.tsv",
        "cluster_group.tsv",
        "cluster_groups.csv",
        "cluster_KSLabel.tsv",
    ];

    /// <summary>Returns the labels in lower case, by cluster id. Clusters with no label are left out.</summary>
    /// <exception cref="InputException">A file has no column of ids, or an id is not a number.</exception>
    public static Dictionary<int, string> Read(string folder)
    {
        var paths = FileNames.Select(name => Path.Combine(folder, name));
        var tables = paths.Where(File.Exists).Select(ReadTable).ToList();

        var labels = new Dictionary<int, string>();
        foreach (var table in tables)
            AddMissingLabels(table, CuratorHeading, labels);
        foreach (var table in tables)
            AddMissingLabels(table, SorterHeading, labels);
        return labels;
    }

    private static Table ReadTable(string path)
    {
        var lines = TextFile.Read(path, MaxFileBytes).ToLowerInvariant().Split('\n');
        var rows = lines.Select(line => line.Split('\t', StringSplitOptions.TrimEntries)).ToList();
        return new Table(path, rows);
    }

    private static void AddMissingLabels(Table table, string labelHeading, Dictionary<int, string> labels)
    {
        var headings = table.Rows[0];
        var idColumn = Array.FindIndex(headings, heading => heading is "cluster_id" or "id");
        if (idColumn < 0)
        {
            throw new InputException(
                $"{table.Path}:1",
                "it has no column 'cluster_id'; the columns must be separated by tabs"
            );
        }

        var labelColumn = Array.IndexOf(headings, labelHeading);
        if (labelColumn < 0)
            return;

        for (var i = 1; i < table.Rows.Count; i++)
        {
            var row = table.Rows[i];
            var hasBothColumns = row.Length > Math.Max(idColumn, labelColumn);
            if (!hasBothColumns || row[labelColumn] is "" or "unsorted")
                continue;

            if (!int.TryParse(row[idColumn], out var cluster))
                throw new InputException($"{table.Path}:{i + 1}", $"'{row[idColumn]}' is not a cluster's number");
            labels.TryAdd(cluster, row[labelColumn]);
        }
    }

    /// <summary>The cells of a tab-separated file, in lower case. The first row holds the headings.</summary>
    private sealed record Table(string Path, List<string[]> Rows);
}
