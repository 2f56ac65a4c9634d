using Rig.Core.Settings;
using Rig.Recordings;
using Rig.Recordings.Log;
using Rig.Stimuli.Calibration;

namespace Rig.Operator.Reports;

/// <summary>The top of a report: what was recorded, from what, in what light, and whatever went wrong.</summary>
/// <param name="recording">The recording to describe.</param>
/// <param name="html">The page to write to.</param>
internal sealed class OverviewSection(Recording recording, Html html)
{
    // The name of the renderer ends in this if the frames were drawn only in memory.
    private const string OffscreenMark = "offscreen, no light";

    /// <summary>Writes the whole section. Any part that has nothing to say is left out.</summary>
    public void Write()
    {
        var summary = RecordingSummary.Of(recording);
        WarnIfOffscreen();
        WriteSummary(summary);
        WriteSpecimen();
        WriteInheritance();
        WriteLightLevels();
        WarnOfUnverifiedFrames(summary.Frames);
        WarnOfDamage();
        WriteNotes();
        WriteGroupsAndRejections();
    }

    private void WarnIfOffscreen()
    {
        if (!recording.Metadata.Stage.Renderer.EndsWith(OffscreenMark, StringComparison.Ordinal))
            return;

        html.Write($"<p class=\"alarm\">No light was shown. The stage was offscreen, so the frames were drawn only ");
        html.WriteLine($"in memory, and nothing in this recording is a response to them.</p>");
    }

    private void WriteSummary(RecordingSummary summary)
    {
        var recordedSeconds = summary.Samples / summary.SampleRateHz;
        var channels = summary.Channels == 1 ? "1 channel" : $"{summary.Channels} channels";
        var frames = summary.Frames;
        string[] row =
        [
            summary.Outcome,
            $"{recordedSeconds:0.#} s on {channels} at {summary.SampleRateHz:0.##} Hz",
            $"{summary.StimulusSeconds:0.#} s in {summary.Epochs} epochs",
            $"{frames.Shown} shown, {frames.Verified} verified, {frames.Late} late, {frames.Skipped} skipped",
            $"{summary.Units.Count}",
            summary.Renderer,
        ];
        html.WriteTable(["Outcome", "Recorded", "Stimulus", "Frames", "Units", "Drawn by"], [row]);
    }

    private void WriteSpecimen()
    {
        var specimen = recording.Annotations.Specimen;
        var isUnlabelled = specimen == new Specimen();
        if (isUnlabelled)
            return;

        string[] row = [specimen.Animal, specimen.Species, specimen.Preparation, specimen.Cell];
        html.WriteTable(["Animal", "Species", "Preparation", "Cell"], [row]);
    }

    private void WriteInheritance()
    {
        if (recording.All<Inheritance>().LastOrDefault() is not { } inherited)
            return;

        var parts = new List<string>();
        if (inherited is not { CentreXUm: 0, CentreYUm: 0 })
            parts.Add($"the centre ({inherited.CentreXUm:0.0}, {inherited.CentreYUm:0.0}) µm");
        if (inherited.Target is { } target && recording.Units.Count > 1)
            parts.Add($"unit {target} as the target");
        if (inherited.Fits.Count > 0)
            parts.Add(ReportText.Counted(inherited.Fits.Count, "fit"));
        if (parts.Count == 0)
            return;

        var summary = $"From earlier on its cell, this run inherited {string.Join(" and ", parts)}.";
        if (inherited.Fits.Count == 0)
        {
            html.WriteLine($"<p>{summary}</p>");
            return;
        }

        var rows = inherited.Fits.CountBy(DescribeInherited).Select(kind => InheritedRow(kind.Key, kind.Value));
        html.BeginFold(summary, isOpen: false);
        html.WriteTable(["Fit", "Group", "Background", "Filters", "Units"], rows);
        html.EndFold();
    }

    private static (string Fit, string Group, string Background, string Filters) DescribeInherited(StoredFit fit)
    {
        var background = double.IsNaN(fit.Background) ? "" : $"{fit.Background:G3}";
        return (Parameter.Word(fit.Type.Split('.', '+')[^1]), fit.Group, background, LightLevel.Name(fit.Filters));
    }

    private static string[] InheritedRow(
        (string Fit, string Group, string Background, string Filters) kind,
        int units
    ) => [kind.Fit, kind.Group, kind.Background, kind.Filters, $"{units}"];

    /// <summary>Writes a row for each pair of filters and background that was used, on a calibrated rig.</summary>
    private void WriteLightLevels()
    {
        var calibratedEpochs = recording.All<EpochQueued>().Where(epoch => epoch.Light is not null).ToList();
        if (calibratedEpochs.Count == 0)
            return;

        var photoreceptors = calibratedEpochs[0].Light!.RstarPerS.Keys.ToList();
        var rateHeadings = photoreceptors.Select(photoreceptor => $"{photoreceptor} R*/s");
        var levels = calibratedEpochs.GroupBy(epoch => (LightLevel.Name(epoch.Light!.Filters), epoch.Scene.Background));
        var rows = levels.Select(level => LightLevelRow([.. level], photoreceptors));
        html.WriteTable(["First at", "Epochs", "Filters", "Background", "mW/m²", .. rateHeadings], rows);

        if (recording.Metadata.Light is { } calibration)
        {
            html.Write($"<p class=\"quiet\">Light calibration of {calibration.Measured:yyyy-MM-dd}: ");
            html.WriteLine($"{calibration.Species}, {calibration.Side} side; {calibration.Source}</p>");
        }
    }

    private string[] LightLevelRow(List<EpochQueued> epochs, List<string> photoreceptors)
    {
        var first = epochs[0];
        var light = first.Light!;
        var rates = photoreceptors.Select(photoreceptor => LightLevel.Rounded(light.RstarPerS[photoreceptor]));
        return
        [
            ReportText.TimeOf(first, recording),
            $"{epochs.Count}",
            LightLevel.Name(light.Filters),
            $"{first.Scene.Background:G3}",
            LightLevel.Rounded(light.MwPerM2),
            .. rates,
        ];
    }

    private void WarnOfUnverifiedFrames(FrameCounts frames)
    {
        var unverified = frames.Shown - frames.Verified;
        if (unverified <= 0)
            return;

        html.Write($"<p class=\"warning\">The times of {unverified} frames are unverified estimates, ");
        html.WriteLine($"and so is every fit that rests on them.</p>");
    }

    private void WarnOfDamage()
    {
        foreach (var damage in recording.Damage)
        {
            html.Write($"<p class=\"alarm\">{damage.Bytes} bytes of the log, from byte {damage.Offset}, ");
            html.WriteLine($"are damaged or cut off. The rest has been read.</p>");
        }
    }

    /// <summary>The run's own notes and alarms are timed from its start, and the operator's by the clock.</summary>
    private void WriteNotes()
    {
        foreach (var note in recording.All<Note>())
        {
            var cssClass = note.Kind.ToString().ToLowerInvariant();
            WriteNote(cssClass, ReportText.TimeOf(note, recording), note.Text);
        }
        foreach (var note in recording.Annotations.Notes)
            WriteNote(cssClass: "note", $"{note.Time.ToLocalTime():HH:mm:ss}", note.Text);
    }

    private void WriteNote(string cssClass, string time, string text) =>
        html.WriteLine($"<p class=\"{cssClass}\"><span class=\"quiet\">{time}</span> {text}</p>");

    private void WriteGroupsAndRejections()
    {
        var epochs = recording.All<EpochQueued>().Select(epoch => epoch.Epoch).ToList();
        var namedGroups = epochs.GroupBy(recording.Annotations.GroupOf).Where(group => group.Key.Length > 0);
        foreach (var group in namedGroups)
            html.WriteLine($"<p>Group {group.Key}: {group.Count()} epochs, from epoch {group.First()}.</p>");

        var rejected = epochs.FindAll(recording.Annotations.IsRejected);
        if (rejected.Count > 0)
            html.WriteLine($"<p class=\"warning\">Rejected epochs: {string.Join(", ", rejected)}.</p>");
    }
}
