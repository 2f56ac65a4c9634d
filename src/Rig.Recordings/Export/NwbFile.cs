using PureHDF;
using Rig.Core.Files;
using static Rig.Recordings.Export.NwbObjects;

namespace Rig.Recordings.Export;

/// <summary>Writes a recording as NWB 2. Samples, spikes and images are streamed.</summary>
public static class NwbFile
{
    // 32 MB of spike times for each pass over the log.
    private const int SpikeChunksAtOnce = 16;

    public static void Write(Recording recording, string path)
    {
        OutputFile.RequireFree(path);
        var copies = new NwbCopies();
        var (file, partial) = (Build(recording, copies), OutputFile.FirstFree($"{path}.partial"));
        OutputFile.Create(partial).Dispose();
        try
        {
            using (var writer = file.BeginWrite(partial))
                copies.Write(writer);
            File.Move(partial, path);
        }
        finally
        {
            File.Delete(partial);
        }
    }

    /// <summary>A stretch of the list that has all of the first unit's spike times, then all of the second's, and so on.</summary>
    internal static void FillSpikeTimes(Recording recording, long first, double[] seconds)
    {
        var places = recording
            .Units.Zip(SpikeEnds(recording).Prepend(0), (unit, start) => (unit.Id, start - first))
            .ToDictionary();
        foreach (var spike in recording.ReadSpikes())
        {
            if (places.ContainsKey(spike.Unit) && places[spike.Unit]++ is >= 0 and var place && place < seconds.Length)
                seconds[place] = recording.Seconds(spike.Sample);
        }
    }

    private static H5File Build(Recording recording, NwbCopies copies)
    {
        H5Group general = [];
        var (about, specimen) = (recording.Metadata, recording.Annotations.Specimen);
        general["devices"] = new H5Group { ["rig"] = new H5Group().Typed("Device", about.RigName) };
        general["notes"] = Text(
            string.Join('\n', recording.Annotations.Notes.Select(note => $"{note.Time:O} {note.Text}"))
        );
        general["stimulus"] = Text(TextFile.Read(recording.Files.Metadata));
        general["subject"] = new H5Group
        {
            ["subject_id"] = Text(specimen.Animal),
            ["species"] = Text(specimen.Species),
            ["description"] = Text($"Preparation: {specimen.Preparation}. Cell: {specimen.Cell}."),
        }.Typed("Subject");
        var file = new H5File
        {
            ["identifier"] = Text($"{about.RigName} {about.Started:O}"),
            ["session_description"] = Text(
                $"{about.What} on {about.RigName}{(about.Simulated ? " (simulated)" : "")}, by Rig {about.SoftwareVersion}"
            ),
            ["session_start_time"] = Text($"{about.Started:yyyy-MM-ddTHH:mm:ss.fffzzz}"),
            ["timestamps_reference_time"] = Text($"{about.Started:yyyy-MM-ddTHH:mm:ss.fffzzz}"),
            ["file_create_date"] = new[] { $"{DateTimeOffset.Now:yyyy-MM-ddTHH:mm:ss.fffzzz}" },
            // A reference comes out null unless its target has been written, so the electrodes go before their series.
            ["general"] = general,
            ["acquisition"] = new NwbAcquisition(recording, general, copies).Build(),
            ["analysis"] = new H5Group(),
            ["processing"] = new H5Group(),
            ["stimulus"] = new NwbStimulus(recording, copies).Build(),
        }
            .Typed("NWBFile")
            .With("nwb_version", "2.6.0");
        if (TrialTable.Of(recording) is [{ Values.Length: > 0 and var count }, ..] trials)
            file["intervals"] = new H5Group
            {
                ["trials"] = Table("TimeIntervals", "One row for each epoch.", Enumerable.Range(0, count), trials),
            };
        if (recording.Units.Any(unit => recording.SpikeCounts.ContainsKey(unit.Id)))
            file["units"] = Units(recording, copies);
        return file;
    }

    private static long[] SpikeEnds(Recording recording)
    {
        var end = 0L;
        return [.. recording.Units.Select(unit => end += recording.SpikeCounts.GetValueOrDefault(unit.Id))];
    }

    private static H5Group Units(Recording recording, NwbCopies copies)
    {
        var (units, ends) = (recording.Units, SpikeEnds(recording));
        var table = Table(
            "Units",
            "Units as sorted during the recording.",
            units.Select(unit => unit.Id),
            [
                new(
                    "channel",
                    "Where its spikes are largest, from 0.",
                    units.Select(unit => (double)unit.Channel).ToArray()
                ),
                new("good", "1 if protocols used it.", units.Select(unit => unit.Good ? 1.0 : 0).ToArray()),
            ]
        );
        var times = copies.Add<double>(
            [ends[^1]],
            (first, seconds) => FillSpikeTimes(recording, first, seconds),
            SpikeChunksAtOnce
        );
        table["spike_times"] = times.Typed("VectorData", "In s.");
        table["spike_times_index"] = new H5Dataset(Array.ConvertAll(ends, end => (ulong)end))
            .Typed("VectorIndex", "Where each unit's spikes end.")
            .With("target", new H5ObjectReference(times));
        string[] columns = ["spike_times", "channel", "good"];
        return table.With("colnames", columns);
    }
}
