using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Files;

namespace Rig.Acquisition.Files;

/// <summary>One continuous stream in the Open Ephys binary layout, 0.5 or 0.6. Its TTL events become a last, digital channel.</summary>
internal sealed class OpenEphysFile : SampleFile
{
    private const string Structure = "structure.oebin";
    private const int NumbersAtOnce = 1 << 16;
    private readonly FlatFile data;
    private readonly FileStream numberStream;
    private readonly NpyHeader numberHeader;
    private readonly TtlEvents? events;
    private readonly long[] numbers = new long[NumbersAtOnce];
    private long firstNumber,
        locatedNumber;

    private OpenEphysFile(string path, string folder, Oebin structure, Continuous stream, FileListener listener)
        : base(path, "Open Ephys binary")
    {
        var place = System.IO.Path.Combine(folder, "continuous", stream.FolderName);
        var own = RigLayout(folder) is { } layout && layout.Channels.Count == stream.Channels.Length ? layout : null;
        IReadOnlyList<Channel> channels = own?.Channels ?? [.. stream.Channels.Select(ToChannel)];
        (RateHz, Positions) = (stream.SampleRate, own?.ElectrodePositions);
        events = TtlEvents.Read(
            (structure.Events ?? [])
                .Select(entry => entry.FolderName)
                .Where(name => name.StartsWith(stream.FolderName.TrimEnd('/') + "/", StringComparison.Ordinal))
                .Select(name => System.IO.Path.Combine(folder, "events", name)),
            listener
        );
        Channels = events is null ? channels : [.. channels, new Channel("TTL", ChannelRole.Digital, 1, "")];

        var (samplesPath, numbersPath) = (System.IO.Path.Combine(place, "continuous.dat"), NumbersIn(place));
        numberStream = InputFile.Open(numbersPath);
        FileStream? samples = null;
        try
        {
            numberHeader = NpyHeader.Read(numberStream, numbersPath);
            data = new FlatFile(
                samples = InputFile.Open(samplesPath),
                samplesPath,
                Format,
                RateHz,
                channels,
                growing: false
            );
            if (numberHeader.Type[0] == 'f')
                throw new InputException(numbersPath, "it holds times, and sample_numbers.npy is missing");
            if (numberHeader.Count != Rows)
            {
                throw new InputException(
                    Rows < numberHeader.Count ? samplesPath : numbersPath,
                    $"the file is cut short: there are {Rows:N0} samples and {numberHeader.Count:N0} sample numbers"
                );
            }
        }
        catch
        {
            numberStream.Dispose();
            samples?.Dispose();
            throw;
        }
    }

    public override long Rows => data.Rows;

    /// <summary>The path is a folder, a structure file, or a stream's samples within a recording.</summary>
    public static bool Is(string path) =>
        Directory.Exists(path) || InputFile.HasExtension(path, ".oebin") || File.Exists(StructureAbove(path));

    public static OpenEphysFile Open(string path, FileListener listener)
    {
        var named = StructureAbove(path);
        var structurePath = Directory.Exists(path) ? OnlyStructure(path) : named ?? path;
        var structure = JsonFile.Read<Oebin>(structurePath);
        var streams = structure.Continuous ?? [];
        if (
            streams.Any(stream =>
                stream?.FolderName is null || stream.Channels?.All(channel => channel is not null) != true
            )
            || structure.Events?.Any(entry => entry?.FolderName is null) == true
        )
            throw new InputException(structurePath, "an entry has no folder_name or no channels");
        var chosen = streams
            .Where(stream => named is null || stream.FolderName.TrimEnd('/') == new FileInfo(path).Directory!.Name)
            .MaxBy(stream => stream.Channels.Length)
            ?? throw new InputException(structurePath, "it lists no such continuous stream");
        if (named is null && streams.Length > 1)
            listener.Tell(
                $"{path} has {streams.Length} streams; only {chosen.FolderName} is read. For another, name its continuous.dat."
            );
        return new OpenEphysFile(path, new FileInfo(structurePath).DirectoryName!, structure, chosen, listener);
    }

    /// <summary>Version 0.5 keeps sample numbers under the name that 0.6 uses for seconds.</summary>
    public static string NumbersIn(string folder) =>
        System.IO.Path.Combine(
            folder,
            File.Exists(System.IO.Path.Combine(folder, "sample_numbers.npy")) ? "sample_numbers.npy" : "timestamps.npy"
        );

    public override (long Sample, int Rows) Locate(long row, int most)
    {
        var next = numbers.AsSpan(0, Math.Min(most, numbers.Length));
        numberStream.Position = numberHeader.DataOffset + (row * numberHeader.ItemBytes);
        Npy.ReadItems(numberStream, numberHeader, next);
        (firstNumber, locatedNumber) = (row == 0 ? next[0] : firstNumber, next[0]);
        var count = 1;
        while (count < next.Length && next[count] == next[0] + count)
            count++;
        return (locatedNumber - firstNumber, count);
    }

    public override void Read(long row, Span<short> samples)
    {
        var (stored, width) = (data.Channels.Count, Channels.Count);
        var rows = samples.Length / width;
        // Read into the end of the buffer, so that rows can be spread out from its start without overwriting any.
        var packed = samples[^(rows * stored)..];
        data.Read(row, packed);
        for (var i = 0; events is not null && i < rows; i++)
        {
            packed.Slice(i * stored, stored).CopyTo(samples[(i * width)..]);
            samples[(i * width) + stored] = events.WordAt(locatedNumber + i);
        }
    }

    public override void Dispose()
    {
        data.Dispose();
        numberStream.Dispose();
    }

    private static string? StructureAbove(string path) =>
        System.IO.Path.GetFileName(path) == "continuous.dat"
            ? System.IO.Path.GetFullPath(System.IO.Path.Combine(path, "..", "..", "..", Structure))
            : null;

    private static string OnlyStructure(string folder) =>
        Directory.GetFiles(
            folder,
            Structure,
            new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = 3 }
        ) switch
        {
            [var only] => only,
            [] => throw new InputException(
                folder,
                $"there is no {Structure} in this folder, so it is not an Open Ephys binary recording"
            ),
            var many => throw new InputException(
                folder,
                $"it holds {many.Length} recordings; name one, such as {System.IO.Path.GetDirectoryName(many.Min())}"
            ),
        };

    /// <summary>A recording made by Rig also knows its channels' roles and its electrodes' places.</summary>
    private static SourceLayout? RigLayout(string folder) =>
        System.IO.Path.Combine(folder, "..", "..", "recording.json") is var path && File.Exists(path)
            ? JsonFile.Read<RigMetadata>(path).Acquisition
            : null;

    private static Channel ToChannel(Column column)
    {
        var name = column.ChannelName ?? "";
        var input = name.Contains("ADC", StringComparison.Ordinal) || name.Contains("AUX", StringComparison.Ordinal);
        return name.EndsWith("SYNC", StringComparison.Ordinal) ? new Channel(name, ChannelRole.Digital, 1, "")
            : input || column.Units == "V"
                ? new Channel(
                    name,
                    ChannelRole.Auxiliary,
                    column.BitVolts,
                    column.Units is null or "" ? "V" : column.Units
                )
            : new Channel(name, ChannelRole.Electrode, column.BitVolts * (column.Units == "mV" ? 1000 : 1), "uV");
    }

    private sealed record Oebin(Continuous[]? Continuous = null, Events[]? Events = null);

    private sealed record Continuous(string FolderName, double SampleRate, Column[] Channels);

    private sealed record Column(double BitVolts, string? ChannelName = null, string? Units = null);

    private sealed record Events(string FolderName);

    private sealed record RigMetadata(SourceLayout? Acquisition = null);
}
