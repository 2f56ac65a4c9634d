using Serilog.Events;

namespace Rig.Recordings.Log;

/// <summary>Puts log records into words, for <c>rig.log</c> and for summaries.</summary>
internal static class LogText
{
    /// <summary>Returns a record as one line for people, or null if it is bulk data or routine.</summary>
    public static string? Describe(LogRecord record) =>
        record switch
        {
            StepStarted step => $"Step {step.Step} starts: {step.Protocol} {step.ParametersJson}",
            EpochEnded { TimingFault: true } epoch => $"Epoch {epoch.Epoch} has a timing fault.",
            Choice { Unit: >= 0 } choice => $"Unit {choice.Unit}: {choice.What}. {choice.Reason}",
            Choice choice => $"{choice.What}. {choice.Reason}",
            EquipmentState equipment => $"Equipment {equipment.Name}: {equipment.StateJson}",
            Note note => note.Text,
            SampleGap gap => $"{gap.Count} samples were lost from sample {gap.FirstSample} on.",
            RunEnded end => $"{end.Outcome}. {end.Reason}".TrimEnd(),
            _ => null,
        };

    /// <summary>Returns the severity with which a record's line is written.</summary>
    public static LogEventLevel LevelOf(LogRecord record) =>
        record switch
        {
            SampleGap => LogEventLevel.Error,
            RunEnded { Outcome: RunOutcome.Failed } => LogEventLevel.Error,
            Note { Kind: NoteKind.Alarm } => LogEventLevel.Error,
            Note { Kind: NoteKind.Warning } => LogEventLevel.Warning,
            _ => LogEventLevel.Information,
        };
}
