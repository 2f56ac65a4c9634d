using System.Text.Json.Nodes;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Files;

namespace Rig.Recordings.Raw;

/// <summary>Writes <c>structure.oebin</c>, which describes the raw samples to readers of Open Ephys files.</summary>
internal static class OpenEphysStructure
{
    // These three also make up RecordingLayout.StreamName, the name of the stream's folder.
    private const string ProcessorName = "Rig";
    private const int ProcessorId = 100;
    private const string StreamName = "acquisition";

    private static readonly string[] EventFiles = ["channels.npy", "sample_numbers.npy", "timestamps.npy"];

    /// <summary>Writes the description, and the empty files of events that it refers to.</summary>
    public static void Write(RecordingLayout files, SourceLayout source)
    {
        WriteEmptyEvents(files);

        var structure = new JsonObject
        {
            ["GUI version"] = "0.6.0",
            ["continuous"] = new JsonArray(DescribeSamples(source)),
            ["events"] = new JsonArray(DescribeEvents(source)),
            ["spikes"] = new JsonArray(),
        };
        OutputFile.WriteText(files.Structure, structure.ToJsonString(Json.Indented));
    }

    // Rig's events are in the log, but older releases of neo open nothing that lacks a stream of events.
    private static void WriteEmptyEvents(RecordingLayout files)
    {
        foreach (var name in EventFiles)
        {
            var path = Path.Combine(files.EventsFolder, name);
            if (!File.Exists(path))
                new NpyWriter<long>(path).Dispose();
        }
    }

    private static JsonObject DescribeSamples(SourceLayout source)
    {
        var channels = new JsonArray();
        for (var i = 0; i < source.Channels.Count; i++)
            channels.Add(DescribeChannel(source, i));

        return new JsonObject
        {
            ["folder_name"] = RecordingLayout.StreamName + "/",
            ["sample_rate"] = source.SampleRateHz,
            ["source_processor_name"] = ProcessorName,
            ["source_processor_id"] = ProcessorId,
            ["stream_name"] = StreamName,
            ["recorded_processor"] = ProcessorName,
            ["recorded_processor_id"] = ProcessorId,
            ["num_channels"] = source.Channels.Count,
            ["channels"] = channels,
        };
    }

    private static JsonObject DescribeChannel(SourceLayout source, int index)
    {
        var channel = source.Channels[index];

        // Readers tell other inputs from electrodes by the "ADC" in their name. Each kind is numbered from 1.
        var isElectrode = channel.Role == ChannelRole.Electrode;
        var name = isElectrode ? $"CH{index + 1}" : $"ADC{index + 1 - source.ElectrodePositions.Count}";

        return new JsonObject
        {
            ["channel_name"] = name,
            ["description"] = channel.Name,
            ["bit_volts"] = channel.UnitsPerStep,
            ["units"] = channel.Units,
        };
    }

    private static JsonObject DescribeEvents(SourceLayout source) =>
        new()
        {
            ["folder_name"] = RecordingLayout.StreamName + "/TTL/",
            ["channel_name"] = "TTL",
            ["sample_rate"] = source.SampleRateHz,
            ["stream_name"] = StreamName,
        };
}
