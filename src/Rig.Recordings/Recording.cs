using Rig.Core;
using Rig.Core.Files;
using Rig.Recordings.Log;
using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;

namespace Rig.Recordings;

/// <summary>A recording on disk, finished or not. Samples and spikes stay on disk until asked for.</summary>
public sealed class Recording
{
    private List<LogRecord> records = [];
    private readonly List<ShownFrame> frames = [];
    private readonly List<LogDamage> damage = [];
    private readonly IReadOnlyDictionary<int, int> mergedInto = new Dictionary<int, int>();
    private Dictionary<int, long> spikeCounts = [];
    private long? firstSample;

    private Recording(RecordingLayout files, RecordingMetadata metadata)
    {
        (Files, Metadata) = (files, metadata);
        Screen = new Screen(metadata.Display, metadata.Stage.RefreshHz);
        foreach (var record in ReadLog(damage.Add))
        {
            if (record is FrameBatch batch)
                frames.AddRange(batch.Unpack());
            else if (record is SpikeBatch spikes)
                Array.ForEach(spikes.Units, unit => spikeCounts[unit] = spikeCounts.GetValueOrDefault(unit) + 1);
            else if (record is UnitList list)
                (Units, mergedInto) = (list.Units, list.MergedInto ?? mergedInto);
            else
                records.Add(record);
        }
        spikeCounts = spikeCounts
            .AggregateBy(pair => FinalUnit(pair.Key), 0L, (sum, pair) => sum + pair.Value)
            .ToDictionary();
    }

    public RecordingLayout Files { get; }

    public RecordingMetadata Metadata { get; }

    public Screen Screen { get; }

    /// <summary>Its labels, notes and rejected epochs, with all corrections.</summary>
    public Annotations Annotations => field ??= new(Metadata.Specimen, All<Annotation>());

    /// <summary>Every frame, background too, in order.</summary>
    public IReadOnlyList<ShownFrame> Frames => frames;

    public IReadOnlyList<Unit> Units { get; private set; } = [];

    /// <summary>By unit.</summary>
    public IReadOnlyDictionary<int, long> SpikeCounts => spikeCounts;

    public IReadOnlyList<LogDamage> Damage => damage;

    /// <summary>Null if the run was cut off, or is still going.</summary>
    public RunEnded? End => All<RunEnded>().LastOrDefault();

    /// <summary>Whole samples of each channel on disk.</summary>
    public long SampleCount =>
        File.Exists(Files.Samples)
            ? new FileInfo(Files.Samples).Length / (2 * Math.Max(1, Metadata.Acquisition.Channels.Count))
            : 0;

    /// <summary>The device's index of the first sample on disk.</summary>
    public long FirstSample => firstSample ??= Raw.RawWriter.ReadFirstSample(Files);

    /// <summary>The final version of each fit, in the order made.</summary>
    public IEnumerable<FitRecord> Fits =>
        All<FitRecord>().GroupBy(fit => (fit.Step, fit.Model, fit.Unit)).Select(versions => versions.Last());

    /// <summary>The final version of each figure, in the order made.</summary>
    public IEnumerable<FigureRecord> Figures =>
        All<FigureRecord>().GroupBy(f => (f.Step, f.Unit, f.Figure.Title)).Select(versions => versions.Last());

    public static bool IsAt(string folder) => File.Exists(new RecordingLayout(folder).Metadata);

    public static Recording Open(string folder)
    {
        var files = new RecordingLayout(folder);
        if (!IsAt(folder))
            throw new InputException(
                folder,
                Directory.Exists(folder)
                    ? "this is not a recording: it has no recording.json"
                    : "there is no such folder"
            );
        var version = JsonFile.Read<Versioned>(files.Metadata).FormatVersion;
        return version <= RecordingMetadata.CurrentVersion
            ? new Recording(files, JsonFile.Read<RecordingMetadata>(files.Metadata))
            : throw new InputException(
                files.Metadata,
                $"it has format version {version}; this Rig reads up to {RecordingMetadata.CurrentVersion}, so update Rig"
            );
    }

    /// <summary>The records of one kind, in order. Frames, spikes and units have members of their own.</summary>
    public IEnumerable<T> All<T>()
        where T : LogRecord => records.OfType<T>();

    /// <summary>Streams the spikes from disk in order of time, with duplicate units merged.</summary>
    public IEnumerable<Spike> ReadSpikes() =>
        ReadLog()
            .OfType<SpikeBatch>()
            .SelectMany(batch => batch.Unpack())
            .Select(spike => spike with { Unit = FinalUnit(spike.Unit) });

    /// <summary>A view with other fits and figures in place of those of some steps.</summary>
    /// <param name="sorted">The spikes that they come from, if not the recording's own.</param>
    public Recording With(Func<int, bool> isReplaced, IEnumerable<LogRecord> results, PhyFolder? sorted)
    {
        var view = (Recording)MemberwiseClone();
        // Figures that an analysis does not make, such as those of a choice, stay as long as their units do.
        view.records =
        [
            .. records.Where(record =>
                record switch
                {
                    FitRecord fit => !isReplaced(fit.Step),
                    FigureRecord or Choice { Unit: >= 0 } => sorted is null,
                    _ => true,
                }
            ),
            .. results,
        ];
        if (sorted is not null)
            (view.Units, view.spikeCounts) = (
                sorted.Units,
                sorted.Spikes.CountBy(spike => spike.Unit).ToDictionary(pair => pair.Key, pair => (long)pair.Value)
            );
        return view;
    }

    /// <summary>One channel's stored steps from one sample index up to another, as far as they are on disk.</summary>
    public short[] ReadChannel(int channel, long fromSample, long toSample)
    {
        var (channels, first) = (Metadata.Acquisition.Channels.Count, Math.Max(0, fromSample - FirstSample));
        var steps = new short[Math.Max(0, Math.Min(SampleCount, toSample - FirstSample) - first)];
        return Raw.RawReader.Read(Files, channels, channel, 1, first, steps);
    }

    public LinearImage ReadImage(string hash) =>
        ImageFiles.ReadSaved(Files.Image(hash)) is var image && image.Hash == hash
            ? image
            : throw new InputException(
                Files.Image(hash),
                "its content no longer matches its name, so it is not the image that was shown"
            );

    // A unit is only ever merged into an older one, so this ends.
    private int FinalUnit(int unit) =>
        mergedInto.TryGetValue(unit, out var older) && older < unit ? FinalUnit(older) : unit;

    private IEnumerable<LogRecord> ReadLog(Action<LogDamage>? damaged = null)
    {
        using var stream = InputFile.Open(Files.Log);
        foreach (var record in LogReader.Read(stream, damaged))
            yield return record;
    }

    private sealed record Versioned(int FormatVersion);
}
