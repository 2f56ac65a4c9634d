namespace Rig.Recordings.Log;

internal static class LogText
{
    /// <summary>A record as one line for people; null for bulk data.</summary>
    public static string? Describe(LogRecord record) =>
        record switch
        {
            StepStarted step => $"Step {step.Step} starts: {step.Protocol} {step.ParametersJson}",
            EpochEnded { TimingFault: true } epoch => $"Epoch {epoch.Epoch} has a timing fault.",
            Choice choice => $"{(choice.Unit >= 0 ? $"Unit {choice.Unit}: " : "")}{choice.What}. {choice.Reason}",
            Note note => note.Text,
            SampleGap gap => $"{gap.Count} samples were lost from sample {gap.FirstSample} on.",
            RunEnded end => $"{end.Outcome}. {end.Reason}".TrimEnd(),
            _ => null,
        };
}
