using Rig.Core;
using Rig.Experiments.Live;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Operator.Console;

/// <summary>The labels and notes that the operator types, and their way into the recordings.</summary>
/// <remarks>
/// Each is stored as an annotation in a recording's log. While a recording is being made, only its writer may add to
/// that log; afterwards the annotation is appended to the file. The console's lock keeps a recording from closing
/// between the choice of one way and the writing.
/// </remarks>
/// <param name="gate">The console's lock.</param>
/// <param name="analysis">Gives the present sample and the next epoch.</param>
/// <param name="messages">Shows each note in the journal.</param>
internal sealed class LabelsAndNotes(Lock gate, LiveAnalysis analysis, OperatorMessages messages)
{
    private const string Group = "group";

    // The wait is brief because it holds the lock, which Stop needs.
    private static readonly TimeSpan LongestDiskWait = TimeSpan.FromMilliseconds(200);

    private readonly Dictionary<string, string> labels = Annotations.Labels.ToDictionary(subject => subject, _ => "");
    private readonly List<Annotation> notesBeforeFirstRecording = [];
    private string? latestFolder;
    private RecordingWriter? openWriter;

    /// <summary>Copies the text of each label, by its subject, such as <c>animal</c>.</summary>
    public Dictionary<string, string> Labels()
    {
        lock (gate)
            return labels.ToDictionary();
    }

    /// <summary>What is being recorded from, according to the present labels.</summary>
    public Specimen Specimen()
    {
        lock (gate)
            return new Specimen(labels["animal"], labels["species"], labels["preparation"], labels["cell"]);
    }

    /// <summary>Sets a label for all recordings from now on, and corrects it in the one being made.</summary>
    /// <exception cref="InputException">There is no such label, or the text is too long.</exception>
    public void SetLabel(string subject, string text)
    {
        if (!Annotations.Labels.Contains(subject))
            throw new InputException("subject", $"A label is one of {string.Join(", ", Annotations.Labels)}.");

        var annotation = Annotations.Make(subject, text);
        lock (gate)
        {
            labels[subject] = text;
            if (openWriter is null)
                return;

            // A group changes from the next epoch on, whereas other labels are true of the whole recording.
            if (subject == Group)
                annotation = annotation with { Subject = $"group from {analysis.NextEpoch}" };
            AppendToLatest(annotation);
        }
    }

    /// <summary>
    /// Adds a note to the recording being made, or else to the last one. If there has been none, it goes into the
    /// first.
    /// </summary>
    public void AddNote(string text)
    {
        var note = Annotations.Make("note", text);
        lock (gate)
        {
            if (latestFolder is null)
                notesBeforeFirstRecording.Add(note);
            else
                AppendToLatest(note);
            messages.AddToJournal(text);
        }
    }

    /// <summary>Annotates any recording, with a subject and a text that <see cref="Annotations.Make"/> takes.</summary>
    public void Annotate(string folder, string subject, string text)
    {
        var annotation = Annotations.Make(subject, text);
        lock (gate)
        {
            if (folder == latestFolder)
                AppendToLatest(annotation);
            else
                Annotations.Append(folder, annotation);
        }
    }

    /// <summary>
    /// Sends annotations to a new recording from now on, starting with any waiting notes and the group.
    /// </summary>
    public void AttachTo(string folder, RecordingWriter writer)
    {
        lock (gate)
        {
            latestFolder = folder;
            openWriter = writer;

            foreach (var note in notesBeforeFirstRecording)
                AppendToLatest(note);
            notesBeforeFirstRecording.Clear();

            if (labels[Group].Length > 0)
                AppendToLatest(Annotations.Make(Group, labels[Group]));
        }
    }

    /// <summary>Stops using the recording's writer, which is about to close. Later notes go to its file.</summary>
    public void DetachFromWriter()
    {
        lock (gate)
            openWriter = null;
    }

    private void AppendToLatest(Annotation annotation)
    {
        if (openWriter is null)
        {
            Annotations.Append(latestFolder!, annotation);
            return;
        }

        openWriter.Append(annotation with { Sample = analysis.Sample });
        openWriter.AwaitLog(LongestDiskWait);
    }
}
