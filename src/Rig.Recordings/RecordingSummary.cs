using System.Text.Json.Serialization;
using Rig.Recordings.Log;

namespace Rig.Recordings;

/// <summary>The main facts about a recording, as <c>rig info</c> prints them.</summary>
/// <param name="Complete">Whether the run finished. It is false if the run was stopped, failed or was cut off.</param>
/// <param name="Renderer">The name of the renderer that drew the frames.</param>
/// <param name="Channels">The number of recorded channels, including the photodiode and other inputs.</param>
/// <param name="SampleRateHz">The number of samples a second on each channel.</param>
/// <param name="Samples">The number of samples of each channel on disk.</param>
/// <param name="StimulusSeconds">The total length of the epochs, without the background between them.</param>
/// <param name="Frames">How many of the epochs' frames were shown, verified, late and skipped.</param>
/// <param name="Units">Each unit, with its spike count and its main fits.</param>
/// <param name="Centre">The last centre that a search found on the retina, or null if none was found.</param>
/// <param name="What">The plan, script or protocol that was run.</param>
/// <param name="Rig">The name of the rig that it ran on.</param>
/// <param name="Seed">The run's seed, from which its shuffles and noise seeds follow.</param>
/// <param name="Outcome">How the run ended and why, in words.</param>
/// <param name="Vsync">Whether frames were synchronised to the display's refresh.</param>
/// <param name="Epochs">The number of epochs that were queued, whether or not they were then shown.</param>
/// <param name="LostSamples">The number of samples of each channel that never arrived.</param>
/// <param name="DamagedRecords">The number of stretches of the log that could not be read.</param>
/// <param name="Alarms">The text of each alarm, in order.</param>
public sealed record RecordingSummary(
    bool Complete,
    string Renderer,
    int Channels,
    double SampleRateHz,
    long Samples,
    double StimulusSeconds,
    FrameCounts Frames,
    IReadOnlyList<UnitSummary> Units,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] PlaceSummary? Centre,
    string What,
    string Rig,
    long Seed,
    string Outcome,
    bool Vsync,
    int Epochs,
    long LostSamples,
    int DamagedRecords,
    IReadOnlyList<string> Alarms
)
{
    /// <summary>What was recorded from, with any corrections.</summary>
    public Specimen Specimen { get; init; } = new();

    /// <summary>
    /// Its groups in the order in which they began, of which one may be empty; null if it names none.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<string>? Groups { get; init; }

    /// <summary>Summarises a recording. Of its fits, only those with a good verdict are used.</summary>
    public static RecordingSummary Of(Recording recording)
    {
        var end = recording.End;
        var isComplete = end?.Outcome == RunOutcome.Finished;
        var outcome = end is null ? "Cut off, or still being written." : LogText.Describe(end)!;

        var epochCount = recording.All<EpochQueued>().Count();
        var epochFrames = recording.Frames.Where(frame => frame.Epoch >= 0).ToList();
        var stimulusSeconds = epochFrames.Count / recording.Screen.RefreshHz;

        var goodFits = recording.Fits.Where(fit => fit.Verdict == FitRecord.Good).ToList();
        var fitsByUnit = goodFits.ToLookup(fit => fit.Unit);
        var units = recording.Units.Select(unit => SummariseUnit(recording, unit, fitsByUnit[unit.Id])).ToList();

        var lostSamples = recording.All<SampleGap>().Sum(gap => gap.Count);
        var alarms = recording.All<Note>().Where(note => note.Kind == NoteKind.Alarm);
        var alarmTexts = alarms.Select(alarm => alarm.Text).ToList();

        var metadata = recording.Metadata;
        var groups = recording.Groups;
        return new RecordingSummary(
            isComplete,
            metadata.Stage.Renderer,
            metadata.Acquisition.Channels.Count,
            metadata.Acquisition.SampleRateHz,
            recording.SampleCount,
            stimulusSeconds,
            CountFrames(epochFrames),
            units,
            LastCentre(goodFits),
            metadata.What,
            metadata.RigName,
            metadata.Seed,
            outcome,
            metadata.Stage.Vsync,
            epochCount,
            lostSamples,
            recording.Damage.Count,
            alarmTexts
        )
        {
            Specimen = recording.Annotations.Specimen,
            Groups = groups is [""] ? null : groups,
        };
    }

    private static FrameCounts CountFrames(List<ShownFrame> frames)
    {
        int CountMarked(FrameMarks mark) => frames.Count(frame => frame.Marks.HasFlag(mark));

        var skipped = CountMarked(FrameMarks.Skipped);
        return new FrameCounts(
            Shown: frames.Count - skipped,
            Verified: CountMarked(FrameMarks.Verified),
            Late: CountMarked(FrameMarks.Late),
            Skipped: skipped
        );
    }

    private static UnitSummary SummariseUnit(Recording recording, Unit unit, IEnumerable<FitRecord> unitFits)
    {
        var spikeCount = recording.SpikeCounts.GetValueOrDefault(unit.Id);
        var nonlinearityIndex = LastValues(unitFits, FitRecord.NonlinearityModel)?["nli"];
        var hasGroups = unitFits.Any(fit => fit.Group.Length > 0);
        string? GroupOfLast(string model) =>
            hasGroups ? unitFits.LastOrDefault(fit => fit.Model == model)?.Group : null;

        return new UnitSummary(
            unit.Id,
            spikeCount,
            LastField(unitFits),
            nonlinearityIndex,
            unit.Good,
            unit.Channel,
            new PlaceSummary(unit.XUm, unit.YUm),
            unit.Snr,
            unit.RefractoryViolations,
            unit.Stability
        )
        {
            MissedShare = unit.MissedShare,
            Contamination = unit.Contamination,
            RfGroup = GroupOfLast(FitRecord.ReceptiveFieldModel),
            NliGroup = GroupOfLast(FitRecord.NonlinearityModel),
            ByGroup = hasGroups ? [.. unitFits.GroupBy(fit => fit.Group).Select(SummariseGroup)] : null,
        };
    }

    private static UnitInGroup SummariseGroup(IGrouping<string, FitRecord> fits) =>
        new(fits.Key, LastField(fits), LastValues(fits, FitRecord.NonlinearityModel)?["nli"]);

    private static FieldSummary? LastField(IEnumerable<FitRecord> fits)
    {
        var field = LastValues(fits, FitRecord.ReceptiveFieldModel);
        return field is null ? null : new FieldSummary(field["x_um"], field["y_um"], field["diameter_um"]);
    }

    private static PlaceSummary? LastCentre(IEnumerable<FitRecord> fits)
    {
        var centre = LastValues(fits, FitRecord.CentreModel);
        return centre is null ? null : new PlaceSummary(centre["x_um"], centre["y_um"]);
    }

    private static IReadOnlyDictionary<string, double>? LastValues(IEnumerable<FitRecord> fits, string model) =>
        fits.LastOrDefault(fit => fit.Model == model)?.Values;
}

/// <summary>Counts of the frames of a recording's epochs. The background between epochs is not counted.</summary>
/// <param name="Shown">The frames that reached the retina, whether on time or late.</param>
/// <param name="Verified">The frames that the photodiode saw.</param>
/// <param name="Late">The frames that came at least one refresh late.</param>
/// <param name="Skipped">The frames that were never shown.</param>
public sealed record FrameCounts(int Shown, int Verified, int Late, int Skipped);

/// <summary>What a recording says about one unit.</summary>
/// <param name="Id">The number by which spikes and fits refer to the unit.</param>
/// <param name="Spikes">The number of its spikes in the whole recording.</param>
/// <param name="Rf">Its receptive field from the last good fit, or null if it has none.</param>
/// <param name="Nli">
/// Its nonlinearity index from the last good fit, or null if it has none. The index is 0 for a cell that sums
/// linearly over space.
/// </param>
/// <param name="Good">Whether it is good enough for protocols to use by default.</param>
/// <param name="Channel">The channel on which its spikes are largest, from 0.</param>
/// <param name="Position">Its place on the array, which need not be that of its receptive field.</param>
/// <param name="Snr">The depth of its spikes' trough, in SDs of the noise. Null unless Rig sorted the unit.</param>
/// <param name="RefractoryViolations">
/// The share of its interspike intervals that are under 1.5 ms. Null unless Rig sorted the unit.
/// </param>
/// <param name="Stability">How steady its spike amplitude was, as in <see cref="Unit.Stability"/>.</param>
public sealed record UnitSummary(
    int Id,
    long Spikes,
    FieldSummary? Rf,
    double? Nli,
    bool Good,
    int Channel,
    PlaceSummary Position,
    double? Snr,
    double? RefractoryViolations,
    double? Stability
)
{
    /// <inheritdoc cref="Unit.MissedShare"/>
    public double? MissedShare { get; init; }

    /// <inheritdoc cref="Unit.Contamination"/>
    public double? Contamination { get; init; }

    /// <summary>The group in which <see cref="Rf"/> was measured; null if its fits have no groups.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? RfGroup { get; init; }

    /// <summary>The group in which <see cref="Nli"/> was measured; null if its fits have no groups.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? NliGroup { get; init; }

    /// <summary>Its main fits in each group in which it has a good fit; null if its fits have no groups.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<UnitInGroup>? ByGroup { get; init; }
}

/// <summary>A unit's main fits in one group.</summary>
/// <param name="Group">Such as <c>control</c> or <c>drug</c>.</param>
/// <param name="Rf">Its receptive field from the group's last good fit, or null if it has none.</param>
/// <param name="Nli">Its nonlinearity index from the group's last good fit, or null if it has none.</param>
public sealed record UnitInGroup(string Group, FieldSummary? Rf, double? Nli);

/// <summary>The place and size of a receptive field on the retina.</summary>
/// <param name="XUm">The x coordinate of its centre, in µm to the right of the origin.</param>
/// <param name="YUm">The y coordinate of its centre, in µm above the origin.</param>
/// <param name="DiameterUm">The diameter of a circle with the area of the fitted 2σ contour, in µm.</param>
public sealed record FieldSummary(double XUm, double YUm, double DiameterUm);

/// <summary>A point on the retina or on the array.</summary>
/// <param name="XUm">Its x coordinate, in µm to the right of the origin.</param>
/// <param name="YUm">Its y coordinate, in µm above the origin.</param>
public sealed record PlaceSummary(double XUm, double YUm);
