using System.Text.RegularExpressions;
using Rig.Core;
using Rig.Recordings.Log;

namespace Rig.Recordings;

/// <summary>
/// What people have said about a recording. Nothing is ever changed in place: a correction is a later annotation with the same
/// subject, so the history stays.
/// </summary>
public sealed partial class Annotations
{
    private const int LongestText = 4000;
    private readonly Dictionary<string, string> latest = [];
    private readonly List<Annotation> notes = [];

    internal Annotations(Specimen specimen, IEnumerable<Annotation> history)
    {
        History = [.. history];
        (latest["animal"], latest["species"], latest["preparation"], latest["cell"]) = specimen;
        foreach (var annotation in History)
        {
            if (annotation.Subject == "note")
                notes.Add(annotation with { Subject = $"note {notes.Count}" });
            else if (notes.FindIndex(note => note.Subject == annotation.Subject) is >= 0 and var index)
                notes[index] = notes[index] with { Text = annotation.Text };
            else
                latest[annotation.Subject] = annotation.Text;
        }
    }

    /// <summary>The subjects that hold for a whole recording.</summary>
    public static IReadOnlyList<string> Labels { get; } = ["animal", "species", "preparation", "cell", "group"];

    public IReadOnlyList<Annotation> History { get; }

    /// <summary>Each note with its first time and its latest text. Its subject is the one by which it can be corrected.</summary>
    public IReadOnlyList<Annotation> Notes => notes;

    public Specimen Specimen => new(Label("animal"), Label("species"), Label("preparation"), Label("cell"));

    /// <param name="subject">A label, <c>note</c>, <c>note N</c>, <c>group from N</c>, or <c>epoch N</c> with the text <c>keep</c> or <c>reject</c>.</param>
    public static Annotation Make(string subject, string text)
    {
        if (!Labels.Contains(subject) && !OtherSubjects().IsMatch(subject))
            throw new InputException(
                "subject",
                $"The subject must be {string.Join(", ", Labels)}, note, note N, group from N or epoch N."
            );
        if (
            text.Length > LongestText
            || (subject.StartsWith("epoch", StringComparison.Ordinal) && text is not ("keep" or "reject"))
        )
            throw new InputException(
                "text",
                $"The text must be at most {LongestText} characters long, and for an epoch be keep or reject."
            );
        return new Annotation(subject, text, DateTime.UtcNow);
    }

    /// <summary>Adds to a recording that is no longer being written.</summary>
    public static void Append(string folder, Annotation annotation)
    {
        using var log = new FileStream(
            new RecordingLayout(folder).Log,
            FileMode.Append,
            FileAccess.Write,
            FileShare.Read
        );
        log.Write(LogFormat.Encode(annotation));
        log.Flush(flushToDisk: true);
    }

    public string Label(string subject) => latest.GetValueOrDefault(subject, "");

    /// <summary>Such as control, drug or wash.</summary>
    public string GroupOf(int epoch) =>
        latest
            .Where(pair => pair.Key.StartsWith("group from ", StringComparison.Ordinal))
            .Select(pair => (From: int.Parse(pair.Key["group from ".Length..]), pair.Value))
            .Where(group => group.From <= epoch)
            .DefaultIfEmpty((From: 0, Value: Label("group")))
            .MaxBy(group => group.From)
            .Value;

    public bool IsRejected(int epoch) => Label($"epoch {epoch}") == "reject";

    [GeneratedRegex(@"\A(note|(note|epoch|group from) [0-9]{1,9})\z")]
    private static partial Regex OtherSubjects();
}
