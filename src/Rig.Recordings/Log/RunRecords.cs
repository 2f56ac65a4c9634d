using MessagePack;

namespace Rig.Recordings.Log;

/// <summary>Marks the start of a step, which is one run of a protocol or script.</summary>
/// <param name="Step">The number by which other records refer to the step.</param>
/// <param name="Parent">The number of the step that called this one, or −1 if none did.</param>
/// <param name="Protocol">The name of the protocol or script, such as <c>chirp</c>.</param>
/// <param name="ParametersJson">The value of every parameter by its key, as a JSON object.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record StepStarted(int Step, int Parent, string Protocol, string ParametersJson) : LogRecord;

/// <summary>Marks the end of a step that ran to completion. A step that was stopped or failed has none.</summary>
/// <param name="Step">The step's number, as in <see cref="StepStarted.Step"/>.</param>
/// <param name="ResultJson">What the protocol returned, as JSON.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record StepEnded(int Step, string ResultJson) : LogRecord;

/// <summary>How serious a <see cref="Log.Note"/> is.</summary>
public enum NoteKind
{
    /// <summary>A remark by the operator or a script.</summary>
    Note = 0,

    /// <summary>What was shown differs from what was asked for.</summary>
    Warning = 1,

    /// <summary>Something failed, or data is at risk.</summary>
    Alarm = 2,
}

/// <summary>A message for the operator, and for whoever reads the recording later.</summary>
/// <param name="Kind">How serious the message is.</param>
/// <param name="Text">The message, as it appears in <c>rig.log</c>.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record Note(NoteKind Kind, string Text) : LogRecord;

/// <summary>A label, note or judgement by the operator. A later one with the same subject corrects it.</summary>
/// <param name="Subject">What it is about. <see cref="Annotations.Make"/> lists the subjects.</param>
/// <param name="Text">The label's value, the note's words, or <c>keep</c> or <c>reject</c> for an epoch.</param>
/// <param name="Time">When it was made, in UTC. This may be long after the run.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record Annotation(string Subject, string Text, DateTime Time) : LogRecord;

/// <summary>
/// Samples that never arrived. The raw file repeats the last good sample in their place, so that later samples keep
/// their index.
/// </summary>
/// <param name="FirstSample">The index of the first sample that was lost.</param>
/// <param name="Count">How many samples were lost on each channel.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record SampleGap(long FirstSample, long Count) : LogRecord;

/// <summary>An edge that Rig made on a digital output line, to mark an epoch for other equipment.</summary>
/// <param name="EdgeSample">The index of the sample at which the line changed.</param>
/// <param name="Line">The number of the output line.</param>
/// <param name="High">True for a rising edge, and false for a falling one.</param>
/// <param name="Epoch">The epoch that it marks, as in <see cref="EpochQueued.Epoch"/>.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record TtlEdge(long EdgeSample, int Line, bool High, int Epoch) : LogRecord;

/// <summary>The ways in which a run can end.</summary>
public enum RunOutcome
{
    /// <summary>The plan, script or protocol ran to its end.</summary>
    Finished = 0,

    /// <summary>The operator stopped the run.</summary>
    Stopped = 1,

    /// <summary>An error ended the run, or it was cut off and has since been recovered.</summary>
    Failed = 2,
}

/// <summary>Marks the end of a run. A log without one was cut off, or is still being written.</summary>
/// <param name="Outcome">Whether the run finished, was stopped or failed.</param>
/// <param name="Reason">Why it ended, in words. It may be empty.</param>
[MessagePackObject(keyAsPropertyName: true)]
public sealed record RunEnded(RunOutcome Outcome, string Reason) : LogRecord
{
    /// <summary>Recovery wrote this record, so the log lacks what the run had not yet logged.</summary>
    public bool WasCutOff { get; init; }
}
