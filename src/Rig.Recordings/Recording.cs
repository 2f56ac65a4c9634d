using System.Runtime.InteropServices;
using Rig.Core;
using Rig.Core.Files;
using Rig.Recordings.Log;
using Rig.Recordings.Raw;
using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;

namespace Rig.Recordings;

/// <summary>Reads a recording from its folder, whether the run finished, was cut off or is still going.</summary>
/// <remarks>
/// <see cref="Open"/> reads the log once, and keeps all of it in memory except the spikes, which it only counts. Raw
/// samples, spikes and images are read from disk each time that they are asked for. Times are sample indices of the
/// acquisition device, and the recording begins at <see cref="FirstSample"/>.
/// </remarks>
public sealed partial class Recording
{
    private readonly List<ShownFrame> frames = [];
    private readonly List<LogDamage> damage = [];
    private List<LogRecord> records = [];
    private Dictionary<int, long> spikeCounts;
    private Dictionary<int, UnitImage> unitImages = [];
    private long? firstSample;
    private PhyFolder? sorting;
    private StepGroups? stepGroups;

    private Recording(RecordingLayout files, RecordingMetadata metadata)
    {
        Files = files;
        Metadata = metadata;
        Screen = new Screen(metadata.Display, metadata.Stage.RefreshHz);
        RawSamples = new RawReader(files, metadata.Acquisition.Channels.Count);

        var countsBeforeMerging = new Dictionary<int, long>();
        var progress = new LogProgress();
        void AddDamage(LogDamage stretch)
        {
            damage.Add(stretch);
            progress.AddDamage();
        }

        foreach (var record in ReadLog(AddDamage))
        {
            progress.Add(record);
            switch (record)
            {
                case FramesSubmitted or SpikesLogged:
                    break;
                case FrameBatch frameBatch:
                    frames.AddRange(frameBatch.Unpack());
                    break;
                case SpikeBatch spikeBatch:
                    CountSpikes(spikeBatch.Units, countsBeforeMerging);
                    break;
                case UnitList unitList:
                    Units = unitList.Units;
                    MergedInto = unitList.MergedInto ?? MergedInto;

                    // An empty list starts other tissue, on which the ids will mean other cells.
                    if (Units.Count == 0)
                        unitImages.Clear();
                    break;
                case UnitImage image:
                    unitImages[image.Unit] = image;
                    break;
                default:
                    records.Add(record);
                    break;
            }
        }
        spikeCounts = MergeCounts(countsBeforeMerging);
        AllowForLosses(progress);
    }

    /// <summary>The paths of the recording's files.</summary>
    public RecordingLayout Files { get; }

    /// <summary>What was known before the first sample: the rig, its calibration, the seed and the specimen.</summary>
    public RecordingMetadata Metadata { get; }

    /// <summary>The geometry and measured refresh rate of the display, with which frames can be drawn again.</summary>
    public Screen Screen { get; }

    /// <summary>The operator's labels, notes and rejected epochs, with all corrections applied.</summary>
    public Annotations Annotations => field ??= new Annotations(Metadata.Specimen, All<Annotation>());

    /// <summary>Every frame in the order shown, including the background between epochs.</summary>
    public IReadOnlyList<ShownFrame> Frames => frames;

    /// <summary>The units as they were last listed in the log.</summary>
    public IReadOnlyList<Unit> Units { get; private set; } = [];

    /// <summary>The latest electrical image of each unit that has one, by unit id.</summary>
    public IReadOnlyDictionary<int, UnitImage> UnitImages => unitImages;

    /// <summary>
    /// The number of spikes by unit id, with duplicate units merged. A unit that has no spikes has no entry.
    /// </summary>
    public IReadOnlyDictionary<int, long> SpikeCounts => spikeCounts;

    /// <summary>The stretches of the log that could not be read. It is empty for an intact log.</summary>
    public IReadOnlyList<LogDamage> Damage => damage;

    /// <summary>How the run ended, or null if it was cut off or is still going.</summary>
    public RunEnded? End => All<RunEnded>().LastOrDefault();

    /// <summary>The number of samples of each channel that are now on disk, not counting a half-written one.</summary>
    public long SampleCount
    {
        get
        {
            if (!File.Exists(Files.Samples))
                return 0;

            var bytesPerRow = sizeof(short) * Math.Max(1, Metadata.Acquisition.Channels.Count);
            return new FileInfo(Files.Samples).Length / bytesPerRow;
        }
    }

    /// <summary>The device's index of the first sample on disk, or 0 if no sample was written.</summary>
    public long FirstSample => firstSample ??= ReadFirstSample();

    /// <summary>For each unit that turned out to be a duplicate, the older unit that it joined.</summary>
    public IReadOnlyDictionary<int, int> MergedInto { get; private set; } = new Dictionary<int, int>();

    /// <summary>
    /// The final version of each fit, in the order in which the fits were first made. One that was stored with no group
    /// has that of its epochs, or a name such as "control + drug" if it mixes several.
    /// </summary>
    public IEnumerable<FitRecord> Fits =>
        All<FitRecord>()
            .GroupBy(fit => (fit.Step, fit.Model, fit.Unit, fit.Group))
            .Select(versions => versions.Last())
            .Select(fit => fit with { Group = StepGroups.GroupOf(fit.Step, fit.Group) });

    /// <summary>The final version of each figure, in order, with groups as for <see cref="Fits"/>.</summary>
    public IEnumerable<FigureRecord> Figures =>
        All<FigureRecord>()
            .GroupBy(record => (record.Step, record.Unit, record.Group, record.Figure.Title))
            .Select(versions => versions.Last())
            .Select(record => record with { Group = StepGroups.GroupOf(record.Step, record.Group) });

    /// <summary>Its groups, in the order in which they began. One of them may be empty.</summary>
    public IReadOnlyList<string> Groups
    {
        get
        {
            var ofEpochs = All<EpochQueued>().Select(epoch => Annotations.GroupOf(epoch.Epoch));

            // A group that began during the last epoch has no epoch of its own, but it may have fits.
            var ofFits = All<FitRecord>().Select(fit => StepGroups.GroupOf(fit.Step, fit.Group));
            var groups = ofEpochs.Concat(ofFits.Where(StepGroups.Named.Contains));
            return [.. groups.DefaultIfEmpty(Annotations.Label("group")).Distinct()];
        }
    }

    /// <summary>
    /// Whether each epoch counted, by its number; null unless <see cref="WithVerdicts"/> has been told.
    /// </summary>
    public IReadOnlyDictionary<int, TrialVerdict>? Verdicts { get; private set; }

    private StepGroups StepGroups => stepGroups ??= new StepGroups(records, Annotations);

    /// <summary>Reads the raw file by row, where row 0 holds <see cref="FirstSample"/>.</summary>
    internal RawReader RawSamples { get; }

    /// <summary>Returns whether a folder holds a recording, judging by whether it has <c>recording.json</c>.</summary>
    public static bool IsAt(string folder) => File.Exists(new RecordingLayout(folder).Metadata);

    /// <summary>Reads the metadata and the log of the recording in a folder. It leaves no file open.</summary>
    /// <exception cref="InputException">The folder holds no recording, or one in a newer format.</exception>
    public static Recording Open(string folder)
    {
        if (!IsAt(folder))
        {
            var cause = Directory.Exists(folder)
                ? "this is not a recording: it has no recording.json"
                : "there is no such folder";
            throw new InputException(folder, cause);
        }

        // The version is read on its own first, since the rest of a newer file may not parse.
        var files = new RecordingLayout(folder);
        var version = JsonFile.Read<VersionOnly>(files.Metadata).FormatVersion;
        if (version > RecordingMetadata.CurrentVersion)
        {
            throw new InputException(
                files.Metadata,
                $"it has format version {version}; "
                    + $"this Rig reads up to {RecordingMetadata.CurrentVersion}, so update Rig"
            );
        }

        return new Recording(files, JsonFile.Read<RecordingMetadata>(files.Metadata));
    }

    /// <summary>
    /// Returns the log's records of one kind, in order. It has no frames, spikes or units: for those, use
    /// <see cref="Frames"/>, <see cref="ReadSpikes"/>, <see cref="Units"/> and <see cref="UnitImages"/>.
    /// </summary>
    public IEnumerable<T> All<T>()
        where T : LogRecord => records.OfType<T>();

    /// <summary>Streams the spikes from disk in order of time, with duplicate units merged.</summary>
    public IEnumerable<Spike> ReadSpikes()
    {
        if (sorting is not null)
            return sorting.Spikes;

        var logged = ReadLog().OfType<SpikeBatch>().SelectMany(batch => batch.Unpack());
        return logged.Select(spike => spike with { Unit = UnitAfterMerging(spike.Unit) });
    }

    /// <summary>
    /// Returns whether a step's fits and figures may rest on epochs that are now rejected, or in other groups. Fitting
    /// the recording again mends that for every protocol that has an analysis.
    /// </summary>
    public bool HasOutdatedResults(int step) => StepGroups.IsOutdated(step);

    /// <summary>Returns a copy whose exported trials say whether they counted. Nothing changes on disk.</summary>
    /// <param name="verdicts">For each epoch, by its number.</param>
    public Recording WithVerdicts(IReadOnlyDictionary<int, TrialVerdict> verdicts)
    {
        var copy = (Recording)MemberwiseClone();
        copy.Verdicts = verdicts;
        return copy;
    }

    /// <summary>
    /// Returns a copy of this object that holds the results of a new analysis. Nothing changes on disk.
    /// </summary>
    /// <param name="isReplaced">Given a step's number, says whether its fits are to be dropped.</param>
    /// <param name="results">The new fits and figures.</param>
    /// <param name="sorted">
    /// The offline sorting that the results come from, or null if they come from the recording's own spikes. It
    /// replaces <see cref="Units"/>, <see cref="SpikeCounts"/> and <see cref="ReadSpikes"/>.
    /// </param>
    public Recording With(Func<int, bool> isReplaced, IEnumerable<LogRecord> results, PhyFolder? sorted)
    {
        // A new result replaces the old ones of every group, since the epochs may have been regrouped.
        var added = results.ToList();
        var newFits = added.OfType<FitRecord>().Select(fit => (fit.Step, fit.Model, fit.Unit)).ToHashSet();
        var newFigures = added.OfType<FigureRecord>().Select(KeyOf).ToHashSet();

        // An analysis does not make every figure again, so figures and choices stay for as long as their units do.
        var keepsUnits = sorted is null;
        bool IsKept(FitRecord fit) => !isReplaced(fit.Step) && !newFits.Contains((fit.Step, fit.Model, fit.Unit));
        LogRecord? Kept(LogRecord record) =>
            record switch
            {
                FitRecord fit when IsKept(fit) => fit with { Group = StepGroups.GroupOf(fit.Step, fit.Group) },
                FigureRecord figure when keepsUnits && !newFigures.Contains(KeyOf(figure)) => figure with
                {
                    Group = StepGroups.GroupOf(figure.Step, figure.Group),
                },
                FitRecord or FigureRecord => null,
                Choice choice when !keepsUnits && choice.Unit >= 0 => null,
                _ => record,
            };

        var copy = (Recording)MemberwiseClone();
        copy.records = [.. records.Select(Kept).OfType<LogRecord>(), .. added];
        copy.stepGroups = StepGroups.AfterRefitting(isReplaced);
        if (sorted is not null)
        {
            copy.sorting = sorted;
            copy.UnloggedSpikes = [];
            copy.MergedInto = new Dictionary<int, int>();
            copy.Units = sorted.Units;
            copy.unitImages = [];
            copy.spikeCounts = [];
            CountSpikes(sorted.Spikes.Select(spike => spike.Unit), copy.spikeCounts);
        }
        return copy;
    }

    /// <summary>Reads a stretch of one channel, leaving out any part of it that is not on disk.</summary>
    /// <param name="channel">The channel's index, from 0.</param>
    /// <param name="fromSample">The device's index of the first sample to read.</param>
    /// <param name="toSample">The device's index of the sample that follows the last one to read.</param>
    /// <returns>
    /// The samples in steps of the converter. <see cref="Core.Devices.Channel.UnitsPerStep"/> gives their scale.
    /// </returns>
    public short[] ReadChannel(int channel, long fromSample, long toSample)
    {
        var firstRow = Math.Max(0, fromSample - FirstSample);
        var endRow = Math.Min(SampleCount, toSample - FirstSample);

        var samples = new short[Math.Max(0, endRow - firstRow)];
        RawSamples.ReadChannel(channel, firstRow, samples);
        return samples;
    }

    /// <summary>Reads the stored copy of an image or movie that was shown.</summary>
    /// <param name="hash">The hash of its content, by which scenes name it.</param>
    /// <exception cref="InputException">The file's content does not have that hash.</exception>
    public LinearImage ReadImage(string hash)
    {
        var path = Files.Image(hash);
        var image = ImageFiles.ReadSaved(path);
        if (image.Hash != hash)
        {
            throw new InputException(
                path,
                "its content no longer matches its name, so it is not the image that was shown"
            );
        }
        return image;
    }

    /// <summary>Converts one of the device's sample indices to seconds from the recording's first sample.</summary>
    internal double SecondsAt(double sample) => (sample - FirstSample) / Metadata.Acquisition.SampleRateHz;

    private static (int Step, int Unit, string Title) KeyOf(FigureRecord record) =>
        (record.Step, record.Unit, record.Figure.Title);

    private static void CountSpikes(IEnumerable<int> unitOfEachSpike, Dictionary<int, long> counts)
    {
        foreach (var unit in unitOfEachSpike)
            counts[unit] = counts.GetValueOrDefault(unit) + 1;
    }

    private Dictionary<int, long> MergeCounts(Dictionary<int, long> countsBeforeMerging)
    {
        var counts = new Dictionary<int, long>();
        foreach (var (loggedUnit, count) in countsBeforeMerging)
        {
            var unit = UnitAfterMerging(loggedUnit);
            counts[unit] = counts.GetValueOrDefault(unit) + count;
        }
        return counts;
    }

    private int UnitAfterMerging(int unit)
    {
        // A unit is only ever merged into an older one. Checking that keeps a faulty log from causing an endless loop.
        while (MergedInto.TryGetValue(unit, out var olderUnit) && olderUnit < unit)
            unit = olderUnit;
        return unit;
    }

    private long ReadFirstSample()
    {
        if (!File.Exists(Files.SampleNumbers))
            return 0;

        // The header is skipped, since after a crash it may claim fewer numbers than the file holds.
        using var stream = InputFile.Open(Files.SampleNumbers);
        Span<byte> firstNumber = stackalloc byte[sizeof(long)];
        var bytesRead = RandomAccess.Read(stream.SafeFileHandle, firstNumber, fileOffset: NpyHeader.WrittenBytes);
        return bytesRead == firstNumber.Length ? MemoryMarshal.Read<long>(firstNumber) : 0;
    }

    private IEnumerable<LogRecord> ReadLog(Action<LogDamage>? onDamage = null)
    {
        using var stream = InputFile.Open(Files.Log);
        foreach (var record in LogReader.Read(stream, onDamage))
            yield return record;
    }

    /// <summary>The one entry of <c>recording.json</c> that every version of the format has.</summary>
    private sealed record VersionOnly(int FormatVersion);
}
