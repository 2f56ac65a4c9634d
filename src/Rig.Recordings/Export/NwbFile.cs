using PureHDF;
using Rig.Core.Files;

namespace Rig.Recordings.Export;

/// <summary>Exports a recording as a Neurodata Without Borders (NWB 2) file.</summary>
/// <remarks>
/// The file's tree of groups is built in memory first. Samples, spike times, commands and images are then streamed
/// into it, so a recording may be larger than the memory. The file is written under a temporary name and renamed when
/// it is whole. Times are in seconds from the recording's first sample. Fits are not exported.
/// </remarks>
public static class NwbFile
{
    private const string NwbVersion = "2.6.0";

    // Each piece of spike times takes a pass over the whole log, so the pieces are large: 32 MB.
    private const int SpikeChunksPerPiece = 16;

    /// <summary>Writes a recording to a new file.</summary>
    /// <exception cref="Core.InputException">The file exists already, or cannot be made.</exception>
    public static void Write(Recording recording, string path)
    {
        OutputFile.RequireFree(path);
        var datasets = new StreamedDatasets();
        var file = BuildFile(recording, datasets);

        // Creating the file here claims its name, and gives a clear message if the path cannot be written.
        var partialPath = OutputFile.FirstFree($"{path}.partial");
        OutputFile.Create(partialPath).Dispose();
        try
        {
            using (var writer = file.BeginWrite(partialPath))
                datasets.WriteAll(writer);
            File.Move(partialPath, path);
        }
        finally
        {
            File.Delete(partialPath);
        }
    }

    /// <summary>
    /// Fills an array with a stretch of NWB's list of spike times, which has all the first unit's times, then all the
    /// second's, and so on.
    /// </summary>
    /// <param name="recording">The recording whose spikes are read, in one pass.</param>
    /// <param name="firstIndex">Where in the list the stretch begins.</param>
    /// <param name="seconds">Receives the times. Its length is that of the stretch.</param>
    internal static void FillSpikeTimes(Recording recording, long firstIndex, double[] seconds)
    {
        var ends = SpikeListEnds(recording);
        var nextIndexByUnit = new Dictionary<int, long>();
        for (var i = 0; i < ends.Length; i++)
            nextIndexByUnit.Add(recording.Units[i].Id, i == 0 ? 0 : ends[i - 1]);

        foreach (var spike in recording.ReadSpikes())
        {
            if (!nextIndexByUnit.TryGetValue(spike.Unit, out var index))
                continue;
            nextIndexByUnit[spike.Unit] = index + 1;

            var offset = index - firstIndex;
            if (offset >= 0 && offset < seconds.Length)
                seconds[offset] = recording.SecondsAt(spike.Sample);
        }
    }

    private static H5File BuildFile(Recording recording, StreamedDatasets datasets)
    {
        var metadata = recording.Metadata;
        var simulatedNote = metadata.Simulated ? " (simulated)" : "";
        var description = $"{metadata.What} on {metadata.RigName}{simulatedNote}, by Rig {metadata.SoftwareVersion}";
        var general = BuildGeneral(recording);

        var file = new H5File
        {
            ["identifier"] = NwbObjects.Text($"{metadata.RigName} {metadata.Started:O}"),
            ["session_description"] = NwbObjects.Text(description),
            ["session_start_time"] = NwbObjects.Text(FormatTime(metadata.Started)),
            ["timestamps_reference_time"] = NwbObjects.Text(FormatTime(metadata.Started)),
            ["file_create_date"] = new[] { FormatTime(DateTimeOffset.Now) },
            // A reference comes out null unless its target has been written, so the electrodes go before their series.
            ["general"] = general,
            ["acquisition"] = new NwbAcquisition(recording, general, datasets).Build(),
            ["analysis"] = new H5Group(),
            ["processing"] = new H5Group(),
            ["stimulus"] = new NwbStimulus(recording, datasets).Build(),
        };
        file.WithType("NWBFile");
        file.WithAttribute("nwb_version", NwbVersion);

        if (NwbIntervals.Build(recording) is { Count: > 0 } intervals)
            file["intervals"] = intervals;

        var hasSpikes = recording.Units.Any(unit => recording.SpikeCounts.ContainsKey(unit.Id));
        if (hasSpikes)
            file["units"] = BuildUnits(recording, datasets);
        return file;
    }

    private static string FormatTime(DateTimeOffset time) => $"{time:yyyy-MM-ddTHH:mm:ss.fffzzz}";

    private static H5Group BuildGeneral(Recording recording)
    {
        var device = new H5Group().WithType("Device", recording.Metadata.RigName);
        var noteLines = recording.Annotations.Notes.Select(note => $"{note.Time:O} {note.Text}");
        var metadataJson = TextFile.Read(recording.Files.Metadata);

        var specimen = recording.Annotations.Specimen;
        var subject = new H5Group
        {
            ["subject_id"] = NwbObjects.Text(specimen.Animal),
            ["species"] = NwbObjects.Text(specimen.Species),
            ["description"] = NwbObjects.Text($"Preparation: {specimen.Preparation}. Cell: {specimen.Cell}."),
        };

        var general = new H5Group
        {
            ["devices"] = new H5Group { ["rig"] = device },
            ["notes"] = NwbObjects.Text(string.Join('\n', noteLines)),
            ["stimulus"] = NwbObjects.Text(metadataJson),
            ["subject"] = subject.WithType("Subject"),
        };

        var groups = GroupNames.Listed(recording.Groups);
        if (groups.Length > 0)
            general["experiment_description"] = NwbObjects.Text($"Groups: {groups}.");
        return general;
    }

    private static H5Group BuildUnits(Recording recording, StreamedDatasets datasets)
    {
        var ids = recording.Units.Select(unit => unit.Id);
        var channels = recording.Units.Select(unit => (double)unit.Channel).ToArray();
        var goodFlags = recording.Units.Select(unit => unit.Good ? 1.0 : 0.0).ToArray();
        var missedShares = recording.Units.Select(unit => unit.MissedShare ?? double.NaN).ToArray();
        var contaminations = recording.Units.Select(unit => unit.Contamination ?? double.NaN).ToArray();
        Column[] columns =
        [
            new("channel", "Where its spikes are largest, from 0.", channels),
            new("good", "1 if protocols used it.", goodFlags),
            new("missed_share", "The estimated share of its cell's spikes that it lacks, or NaN.", missedShares),
            new("contamination", "The estimated share of its spikes that are not its cell's, or NaN.", contaminations),
        ];
        var table = NwbObjects.Table("Units", "Units as sorted during the recording.", ids, columns);

        // Units differ in their number of spikes, so NWB keeps one list of all times and an index into it.
        var ends = SpikeListEnds(recording);
        var spikeTimes = datasets.Add<double>(
            shape: [ends[^1]],
            fill: (firstIndex, seconds) => FillSpikeTimes(recording, firstIndex, seconds),
            SpikeChunksPerPiece
        );
        table["spike_times"] = spikeTimes.WithType("VectorData", "In s.");
        table["spike_times_index"] = new H5Dataset(Array.ConvertAll(ends, end => (ulong)end))
            .WithType("VectorIndex", "Where each unit's spikes end.")
            .WithAttribute("target", new H5ObjectReference(spikeTimes));

        string[] columnNames = ["spike_times", .. columns.Select(column => column.Name)];
        return table.WithAttribute("colnames", columnNames);
    }

    /// <summary>Returns, for each unit, the index that follows its last spike in the list of all spike times.</summary>
    private static long[] SpikeListEnds(Recording recording)
    {
        var ends = new long[recording.Units.Count];
        long spikesSoFar = 0;
        for (var i = 0; i < ends.Length; i++)
        {
            spikesSoFar += recording.SpikeCounts.GetValueOrDefault(recording.Units[i].Id);
            ends[i] = spikesSoFar;
        }
        return ends;
    }
}
