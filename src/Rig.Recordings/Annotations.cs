using System.Text.RegularExpressions;
using Rig.Core;
using Rig.Recordings.Log;

namespace Rig.Recordings;

/// <summary>What people have said about a recording: its labels, notes, groups and rejected epochs.</summary>
/// <remarks>
/// Nothing in the log is ever changed in place. A correction is a later annotation with the same subject, so the
/// history is kept. This class starts from the specimen in the metadata, and applies the annotations in order.
/// </remarks>
public sealed partial class Annotations
{
    /// <summary>The subject of the group with which a recording starts.</summary>
    public const string GroupSubject = "group";

    private const string EpochPrefix = "epoch ";
    private const int MaxTextLength = 4000;
    private const string GroupFromPrefix = "group from ";

    private readonly Dictionary<string, string> textBySubject;
    private readonly List<Annotation> notes = [];

    internal Annotations(Specimen specimen, IEnumerable<Annotation> history)
    {
        textBySubject = new Dictionary<string, string>
        {
            ["animal"] = specimen.Animal,
            ["species"] = specimen.Species,
            ["preparation"] = specimen.Preparation,
            ["cell"] = specimen.Cell,
        };

        History = [.. history];
        foreach (var annotation in History)
            Apply(annotation);
    }

    /// <summary>The subjects that describe a whole recording, such as <c>animal</c>.</summary>
    public static IReadOnlyList<string> Labels { get; } = ["animal", "species", "preparation", "cell", "group"];

    /// <summary>Every annotation in the order made, including those that were corrected later.</summary>
    public IReadOnlyList<Annotation> History { get; }

    /// <summary>
    /// Each note, with the time when it was first made and its latest text. Its subject is <c>note N</c>, numbered
    /// from 0, by which it can be corrected.
    /// </summary>
    public IReadOnlyList<Annotation> Notes => notes;

    /// <summary>What was recorded from, with any corrections made since the run began.</summary>
    public Specimen Specimen => new(Label("animal"), Label("species"), Label("preparation"), Label("cell"));

    /// <summary>Checks a subject and a text, and makes an annotation dated now. It stores nothing.</summary>
    /// <param name="subject">
    /// One of the <see cref="Labels"/>; <c>note</c> to add a note; <c>note N</c> to correct one; <c>group from N</c>
    /// to start a group at epoch N; or <c>epoch N</c> to keep or reject that epoch.
    /// </param>
    /// <param name="text">At most 4000 characters. For an epoch, it must be <c>keep</c> or <c>reject</c>.</param>
    /// <exception cref="InputException">The subject or the text is not allowed.</exception>
    public static Annotation Make(string subject, string text)
    {
        var isKnownSubject = Labels.Contains(subject) || NoteEpochOrGroupSubject().IsMatch(subject);
        if (!isKnownSubject)
        {
            throw new InputException(
                "subject",
                $"The subject must be {string.Join(", ", Labels)}, note, note N, group from N or epoch N."
            );
        }

        var isAboutEpoch = subject.StartsWith("epoch", StringComparison.Ordinal);
        var isKeepOrReject = text is "keep" or "reject";
        if (text.Length > MaxTextLength || (isAboutEpoch && !isKeepOrReject))
        {
            throw new InputException(
                "text",
                $"The text must be at most {MaxTextLength} characters long, and for an epoch be keep or reject."
            );
        }

        return new Annotation(subject, text, DateTime.UtcNow);
    }

    /// <summary>Makes the annotation that starts a group at an epoch. It stores nothing.</summary>
    public static Annotation MakeGroupStart(int epoch, string group) => Make($"{GroupFromPrefix}{epoch}", group);

    /// <summary>The epoch at which an annotation starts a group; null if it is about something else.</summary>
    public static int? GroupStartOf(Annotation annotation) => NumberAfter(GroupFromPrefix, annotation.Subject);

    /// <summary>The epoch that an annotation keeps or rejects; null if it is about something else.</summary>
    public static (int Epoch, bool IsRejected)? JudgementOf(Annotation annotation) =>
        NumberAfter(EpochPrefix, annotation.Subject) is { } epoch ? (epoch, annotation.Text == "reject") : null;

    /// <summary>
    /// Adds an annotation to the log of a recording that is no longer being written. During a run, use
    /// <see cref="RecordingWriter.Append"/>.
    /// </summary>
    public static void Append(string folder, Annotation annotation)
    {
        var logPath = new RecordingLayout(folder).Log;
        using var log = new FileStream(logPath, FileMode.Append, FileAccess.Write, FileShare.Read);
        log.Write(LogFormat.Encode(annotation));
        log.Flush(flushToDisk: true);
    }

    /// <summary>Returns the latest text for a subject such as <c>animal</c>, or an empty one if it has none.</summary>
    public string Label(string subject) => textBySubject.GetValueOrDefault(subject, "");

    /// <summary>
    /// Returns the group that an epoch belongs to, such as control, drug or wash. That is the last group to start at
    /// or before the epoch, or else the recording's <c>group</c> label.
    /// </summary>
    public string GroupOf(int epoch)
    {
        var group = Label(GroupSubject);
        var groupStart = int.MinValue;
        foreach (var (subject, text) in textBySubject)
        {
            if (NumberAfter(GroupFromPrefix, subject) is { } start && start > groupStart && start <= epoch)
            {
                group = text;
                groupStart = start;
            }
        }
        return group;
    }

    /// <summary>Returns whether the operator's latest judgement of an epoch was to reject it.</summary>
    public bool IsRejected(int epoch) => Label($"{EpochPrefix}{epoch}") == "reject";

    private static int? NumberAfter(string prefix, string subject)
    {
        if (!subject.StartsWith(prefix, StringComparison.Ordinal))
            return null;
        return int.TryParse(subject.AsSpan(prefix.Length), out var number) ? number : null;
    }

    // Nine digits always fit in an int.
    [GeneratedRegex(@"\A(note|(note|epoch|group from) [0-9]{1,9})\z")]
    private static partial Regex NoteEpochOrGroupSubject();

    private void Apply(Annotation annotation)
    {
        if (annotation.Subject == "note")
        {
            notes.Add(annotation with { Subject = $"note {notes.Count}" });
            return;
        }

        var noteIndex = notes.FindIndex(note => note.Subject == annotation.Subject);
        if (noteIndex >= 0)
            notes[noteIndex] = notes[noteIndex] with { Text = annotation.Text };
        else
            textBySubject[annotation.Subject] = annotation.Text;
    }
}
