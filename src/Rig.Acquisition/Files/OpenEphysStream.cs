using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Files;

namespace Rig.Acquisition.Files;

/// <summary>One continuous stream of an Open Ephys binary recording: where its files are, and what they hold.</summary>
/// <remarks>
/// A recording's folder is laid out as follows. The structure file is JSON, and lists the streams and their channels.
/// <code>
/// structure.oebin
/// continuous/STREAM/continuous.dat
/// continuous/STREAM/sample_numbers.npy
/// events/STREAM/TTL/states.npy
/// events/STREAM/TTL/sample_numbers.npy
/// </code>
/// </remarks>
/// <param name="Folder">The folder with the stream's samples and sample numbers.</param>
/// <param name="RateHz">Samples a second on each channel.</param>
/// <param name="Channels">The stored channels, in the order in which they are interleaved.</param>
/// <param name="ElectrodePositions">Where the electrodes are; null unless Rig made the recording.</param>
/// <param name="EventFolders">The folders with the stream's events, which may be TTL events or others.</param>
internal sealed record OpenEphysStream(
    string Folder,
    double RateHz,
    IReadOnlyList<Channel> Channels,
    IReadOnlyList<PointUm>? ElectrodePositions,
    IReadOnlyList<string> EventFolders
)
{
    private const string StructureFileName = "structure.oebin";
    private const string SamplesFileName = "continuous.dat";
    private const double UvPerMv = 1000;

    /// <summary>Deep enough to find <c>Record Node 101/experiment1/recording1</c>.</summary>
    private const int MaxSearchDepth = 3;

    /// <summary>The file of interleaved int16 samples.</summary>
    public string SamplesPath => Path.Combine(Folder, SamplesFileName);

    /// <summary>True if the path is a folder, a structure file, or a stream's samples within a recording.</summary>
    public static bool Recognises(string path) =>
        Directory.Exists(path) || InputFile.HasExtension(path, ".oebin") || File.Exists(StructureAboveSamples(path));

    /// <summary>
    /// Finds the stream whose samples the path names. Given a folder or a structure file, it takes the stream with the
    /// most channels.
    /// </summary>
    /// <exception cref="InputException">The path does not lead to one recording with such a stream.</exception>
    public static OpenEphysStream Find(string path, ReadContext context)
    {
        var structurePath = FindStructure(path);
        var structure = ReadStructure(structurePath);
        var entry = ChooseStream(structure.Continuous ?? [], path, structurePath, context);
        var recordingFolder = new FileInfo(structurePath).DirectoryName!;

        var rigLayout = ReadRigLayout(recordingFolder, entry.Channels.Length);
        return new OpenEphysStream(
            Folder: Path.Combine(recordingFolder, "continuous", entry.FolderName),
            RateHz: entry.SampleRate,
            Channels: rigLayout?.Channels ?? [.. entry.Channels.Select(ToChannel)],
            ElectrodePositions: rigLayout?.ElectrodePositions,
            EventFolders: FindEventFolders(structure, entry, recordingFolder)
        );
    }

    /// <summary>The file of sample numbers in a folder of samples or of events.</summary>
    public static string SampleNumbersPathIn(string folder)
    {
        var version06Path = Path.Combine(folder, "sample_numbers.npy");

        // Version 0.5 keeps sample numbers under the name that 0.6 uses for seconds.
        var version05Path = Path.Combine(folder, "timestamps.npy");
        return File.Exists(version06Path) ? version06Path : version05Path;
    }

    private static bool NamesSamples(string path) => Path.GetFileName(path) == SamplesFileName;

    /// <summary>Where the structure file would be, if the path names a stream's samples; null if it does not.</summary>
    private static string? StructureAboveSamples(string path)
    {
        if (!NamesSamples(path))
            return null;
        return Path.GetFullPath(Path.Combine(path, "..", "..", "..", StructureFileName));
    }

    private static string FindStructure(string path)
    {
        if (!Directory.Exists(path))
            return StructureAboveSamples(path) ?? path;

        var search = new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = MaxSearchDepth };
        var found = Directory.GetFiles(path, StructureFileName, search);
        if (found.Length == 0)
        {
            throw new InputException(
                path,
                $"there is no {StructureFileName} in this folder, so it is not an Open Ephys binary recording"
            );
        }

        if (found.Length > 1)
        {
            var example = Path.GetDirectoryName(found.Min());
            throw new InputException(path, $"it holds {found.Length} recordings; name one, such as {example}");
        }

        return found[0];
    }

    private static Structure ReadStructure(string structurePath)
    {
        var structure = JsonFile.Read<Structure>(structurePath);
        var streams = structure.Continuous ?? [];
        var events = structure.Events ?? [];

        // JSON can hold a null where the records promise a value.
        var areEventsComplete = events.All(entry => entry?.FolderName is not null);
        if (!streams.All(IsComplete) || !areEventsComplete)
            throw new InputException(structurePath, "an entry has no folder_name or no channels");
        return structure;
    }

    private static bool IsComplete(StreamEntry? stream)
    {
        if (stream?.FolderName is null || stream.Channels is null)
            return false;
        return stream.Channels.All(channel => channel is not null);
    }

    private static StreamEntry ChooseStream(
        StreamEntry[] streams,
        string path,
        string structurePath,
        ReadContext context
    )
    {
        var isStreamNamed = NamesSamples(path);
        IEnumerable<StreamEntry> candidates = streams;
        if (isStreamNamed)
        {
            var folderName = new FileInfo(path).Directory!.Name;
            candidates = streams.Where(stream => stream.FolderName.TrimEnd('/') == folderName);
        }

        var chosen = candidates.MaxBy(stream => stream.Channels.Length);
        if (chosen is null)
            throw new InputException(structurePath, "it lists no such continuous stream");

        if (!isStreamNamed && streams.Length > 1)
        {
            context.Tell(
                $"{path} has {streams.Length} streams; only {chosen.FolderName} is read. "
                    + "For another, name its continuous.dat."
            );
        }

        return chosen;
    }

    private static string[] FindEventFolders(Structure structure, StreamEntry stream, string recordingFolder)
    {
        var streamPrefix = stream.FolderName.TrimEnd('/') + "/";

        // A plug-in's events lie in a folder of its own, and only their stream's name says where they belong.
        var isNameUnique =
            stream.StreamName is not null
            && structure.Continuous!.Count(other => other.StreamName == stream.StreamName) == 1;
        var ofStream = (structure.Events ?? []).Where(entry =>
            entry.FolderName.StartsWith(streamPrefix, StringComparison.Ordinal)
            || (isNameUnique && entry.StreamName == stream.StreamName)
        );
        return [.. ofStream.Select(entry => Path.Combine(recordingFolder, "events", entry.FolderName))];
    }

    /// <summary>
    /// A recording made by Rig also holds its channels' roles and its electrodes' positions. Returns null for any other
    /// recording, or if that layout does not have the stream's number of channels.
    /// </summary>
    private static SourceLayout? ReadRigLayout(string recordingFolder, int channelCount)
    {
        var metadataPath = Path.Combine(recordingFolder, "..", "..", "recording.json");
        if (!File.Exists(metadataPath))
            return null;

        var layout = JsonFile.Read<RigMetadata>(metadataPath).Acquisition;
        return layout?.Channels.Count == channelCount ? layout : null;
    }

    /// <summary>
    /// The structure file gives no roles, so a channel's role is inferred from its name and its unit.
    /// </summary>
    private static Channel ToChannel(ChannelEntry entry)
    {
        var name = entry.ChannelName ?? "";
        if (name.EndsWith("SYNC", StringComparison.Ordinal))
            return new Channel(name, ChannelRole.Digital, UnitsPerStep: 1, Units: "");

        var hasAuxiliaryName =
            name.Contains("ADC", StringComparison.Ordinal) || name.Contains("AUX", StringComparison.Ordinal);
        if (hasAuxiliaryName || entry.Units == "V")
        {
            var units = string.IsNullOrEmpty(entry.Units) ? "V" : entry.Units;
            return new Channel(name, ChannelRole.Auxiliary, entry.BitVolts, units);
        }

        var uvPerStep = entry.Units == "mV" ? entry.BitVolts * UvPerMv : entry.BitVolts;
        return new Channel(name, ChannelRole.Electrode, uvPerStep, "uV");
    }

    /// <summary>What Rig reads of a structure file. Here and below, a property's name gives its JSON key.</summary>
    private sealed record Structure(StreamEntry[]? Continuous = null, EventEntry[]? Events = null);

    /// <summary>A continuous stream in a structure file. Its rate is in Hz.</summary>
    private sealed record StreamEntry(
        string FolderName,
        double SampleRate,
        ChannelEntry[] Channels,
        string? StreamName = null
    );

    /// <summary>A channel in a structure file. One step is worth <c>BitVolts</c>, in <c>Units</c>.</summary>
    private sealed record ChannelEntry(double BitVolts, string? ChannelName = null, string? Units = null);

    /// <summary>A folder of events in a structure file.</summary>
    private sealed record EventEntry(string FolderName, string? StreamName = null);

    /// <summary>The one part of Rig's <c>recording.json</c> that is needed here.</summary>
    private sealed record RigMetadata(SourceLayout? Acquisition = null);
}
