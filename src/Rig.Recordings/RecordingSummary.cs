using System.Text.Json.Serialization;
using Rig.Recordings.Log;

namespace Rig.Recordings;

/// <summary>What <c>rig info</c> prints. Frames are those of epochs; the background between them is not counted.</summary>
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
    public static RecordingSummary Of(Recording recording)
    {
        var about = recording.Metadata;
        var frames = recording.Frames.Where(frame => frame.Epoch >= 0).ToList();
        int Marked(FrameMarks mark) => frames.Count(frame => frame.Marks.HasFlag(mark));
        var good = recording.Fits.Where(fit => fit.Verdict == FitRecord.Good).ToList();
        var fits = good.ToLookup(fit => (fit.Model, fit.Unit), fit => fit.Values);
        var units = recording.Units.Select(unit => new UnitSummary(
            unit.Id,
            recording.SpikeCounts.GetValueOrDefault(unit.Id),
            fits[(FitRecord.ReceptiveFieldModel, unit.Id)]
                .Select(v => new FieldSummary(v["x_um"], v["y_um"], v["diameter_um"]))
                .LastOrDefault(),
            fits[(FitRecord.NonlinearityModel, unit.Id)].LastOrDefault()?["nli"],
            unit.Good,
            unit.Channel,
            new PlaceSummary(unit.XUm, unit.YUm),
            unit.Snr,
            unit.RefractoryViolations,
            unit.Stability
        ));
        var centre = good.Where(fit => fit.Model == FitRecord.CentreModel)
            .Select(fit => new PlaceSummary(fit.Values["x_um"], fit.Values["y_um"]));
        return new RecordingSummary(
            recording.End?.Outcome == RunOutcome.Finished,
            about.Stage.Renderer,
            about.Acquisition.Channels.Count,
            about.Acquisition.SampleRateHz,
            recording.SampleCount,
            frames.Count / recording.Screen.RefreshHz,
            new FrameCounts(
                frames.Count - Marked(FrameMarks.Skipped),
                Marked(FrameMarks.Verified),
                Marked(FrameMarks.Late),
                Marked(FrameMarks.Skipped)
            ),
            [.. units],
            centre.LastOrDefault(),
            about.What,
            about.RigName,
            about.Seed,
            recording.End is { } end ? LogText.Describe(end)! : "Cut off, or still being written.",
            about.Stage.Vsync,
            recording.All<EpochQueued>().Count(),
            recording.All<SampleGap>().Sum(gap => gap.Count),
            recording.Damage.Count,
            [.. recording.All<Note>().Where(note => note.Kind == NoteKind.Alarm).Select(note => note.Text)]
        );
    }
}

public sealed record FrameCounts(int Shown, int Verified, int Late, int Skipped);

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
);

public sealed record FieldSummary(double XUm, double YUm, double DiameterUm);

public sealed record PlaceSummary(double XUm, double YUm);
