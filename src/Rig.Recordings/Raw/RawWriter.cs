using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Files;

namespace Rig.Recordings.Raw;

/// <summary>Writes samples in the Open Ephys binary layout (0.6), with no gap in the file where the device had one.</summary>
internal sealed class RawWriter : IDisposable
{
    private const int Chunk = 1024;
    private readonly FileStream samples;
    private readonly NpyWriter<long> numbers;
    private readonly NpyWriter<double> seconds;
    private readonly double sampleRateHz;
    private readonly short[] lastRow;
    private long? nextSample;

    public RawWriter(RecordingLayout files, SourceLayout source)
    {
        (sampleRateHz, lastRow) = (source.SampleRateHz, new short[source.Channels.Count]);
        WriteStructure(files, source);
        samples = OutputFile.Create(files.Samples);
        numbers = new NpyWriter<long>(files.SampleNumbers);
        seconds = new NpyWriter<double>(files.Timestamps);
    }

    public FileStream SampleFile => samples;

    /// <summary>The samples that a reader would find in the file.</summary>
    public Flushed? Readable { get; private set; }

    /// <summary>Returns how many samples were missing before this block.</summary>
    public long Write(SampleBlock block)
    {
        var first = nextSample ?? block.FirstSample;
        // Readers take a sample's place in the file as its time, so lost ones must keep their places.
        for (var lost = first; lost < block.FirstSample; lost++)
            samples.Write(MemoryMarshal.AsBytes(lastRow.AsSpan()));
        samples.Write(MemoryMarshal.AsBytes(block.Samples));
        block.Samples[^lastRow.Length..].CopyTo(lastRow);
        AppendTimes(numbers, seconds, first, block.EndSample, sampleRateHz);
        // The first sample's index is the one thing that cannot be worked out again after a crash.
        if (nextSample is null)
        {
            Flush();
            Readable = new Flushed(first, block.EndSample);
            numbers.Flush(toDisk: true);
        }
        nextSample = block.EndSample;
        return block.FirstSample - first;
    }

    public void Flush()
    {
        samples.Flush();
        numbers.Flush(toDisk: false);
        seconds.Flush(toDisk: false);
        Readable = Readable is null ? null : Readable with { End = nextSample!.Value };
    }

    public void Dispose()
    {
        using (numbers)
        using (seconds)
        using (samples)
            samples.Flush(flushToDisk: true);
    }

    /// <summary>0 if no sample was written. It does not rely on the header, which a crash may have left behind the data.</summary>
    public static long ReadFirstSample(RecordingLayout files)
    {
        if (!File.Exists(files.SampleNumbers))
            return 0;
        using var stream = InputFile.Open(files.SampleNumbers);
        Span<byte> first = stackalloc byte[sizeof(long)];
        return RandomAccess.Read(stream.SafeFileHandle, first, NpyHeader.WrittenBytes) == first.Length
            ? MemoryMarshal.Read<long>(first)
            : 0;
    }

    public static void WriteStructure(RecordingLayout files, SourceLayout source)
    {
        // Older releases of neo open nothing without a stream of events, so there is an empty one. Events are in the log.
        foreach (var name in new[] { "channels.npy", "sample_numbers.npy", "timestamps.npy" })
        {
            var path = Path.Combine(
                Path.GetDirectoryName(files.Structure)!,
                "events",
                RecordingLayout.StreamName,
                "TTL",
                name
            );
            if (!File.Exists(path))
                new NpyWriter<long>(path).Dispose();
        }
        OutputFile.WriteText(files.Structure, Structure(source).ToJsonString(Json.Indented));
    }

    public static void AppendTimes(
        NpyWriter<long> numbers,
        NpyWriter<double> seconds,
        long first,
        long end,
        double sampleRateHz
    )
    {
        Span<long> indices = stackalloc long[Chunk];
        Span<double> times = stackalloc double[Chunk];
        for (; first < end; first += Chunk)
        {
            var count = (int)Math.Min(Chunk, end - first);
            for (var i = 0; i < count; i++)
                (indices[i], times[i]) = (first + i, (first + i) / sampleRateHz);
            numbers.Append(indices[..count]);
            seconds.Append(times[..count]);
        }
    }

    private static JsonObject Structure(SourceLayout source) =>
        new()
        {
            ["GUI version"] = "0.6.0",
            ["continuous"] = new JsonArray(
                new JsonObject
                {
                    ["folder_name"] = RecordingLayout.StreamName + "/",
                    ["sample_rate"] = source.SampleRateHz,
                    ["source_processor_name"] = "Rig",
                    ["source_processor_id"] = 100,
                    ["stream_name"] = "acquisition",
                    ["recorded_processor"] = "Rig",
                    ["recorded_processor_id"] = 100,
                    ["num_channels"] = source.Channels.Count,
                    ["channels"] = new JsonArray([
                        .. source.Channels.Select(
                            (channel, i) =>
                                new JsonObject
                                {
                                    // Readers tell electrodes from other inputs by "ADC" in the name.
                                    ["channel_name"] =
                                        channel.Role == ChannelRole.Electrode
                                            ? $"CH{i + 1}"
                                            : $"ADC{i + 1 - source.ElectrodePositions.Count}",
                                    ["description"] = channel.Name,
                                    ["bit_volts"] = channel.UnitsPerStep,
                                    ["units"] = channel.Units,
                                }
                        ),
                    ]),
                }
            ),
            ["events"] = new JsonArray(
                new JsonObject
                {
                    ["folder_name"] = RecordingLayout.StreamName + "/TTL/",
                    ["channel_name"] = "TTL",
                    ["sample_rate"] = source.SampleRateHz,
                    ["stream_name"] = "acquisition",
                }
            ),
            ["spikes"] = new JsonArray(),
        };

    internal sealed record Flushed(long First, long End);
}
