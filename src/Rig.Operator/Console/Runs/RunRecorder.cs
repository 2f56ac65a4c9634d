using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Files;
using Rig.Operator.Reports;
using Rig.Recordings;

namespace Rig.Operator.Console;

/// <summary>Opens and closes the recordings of the console's runs, and writes their reports.</summary>
/// <remarks>
/// Reports are written in the background, one after another, so that the next run need not wait for them. Hold the
/// console's lock for every method but <see cref="WaitForReports"/>.
/// </remarks>
/// <param name="startRecording">Creates a recording with the rig's metadata.</param>
/// <param name="folders">Where recordings go.</param>
/// <param name="layout">The channels and the sample rate, from which the room needed on the disk follows.</param>
/// <param name="labelsAndNotes">Labels each recording, and adds notes to it.</param>
/// <param name="messages">Is told if a report cannot be written.</param>
internal sealed class RunRecorder(
    StartRecording startRecording,
    RecordingFolders folders,
    SourceLayout layout,
    LabelsAndNotes labelsAndNotes,
    OperatorMessages messages
)
{
    private volatile Task lastReport = Task.CompletedTask;

    /// <summary>Creates a job's recording with the present labels, and sets the job's folder.</summary>
    /// <exception cref="InputException">The disk has too little room for the run.</exception>
    public RecordingWriter Open(Job job, long seed)
    {
        DiskSpace.Require(folders.Root, layout, job.ExpectedSeconds);

        var specimen = labelsAndNotes.Specimen();
        job.Folder = folders.NewPath(specimen.Cell, job.Protocol.Name);
        var writer = startRecording(job.Folder, job.Protocol, job.PlanPath, seed, specimen);
        try
        {
            labelsAndNotes.AttachTo(job.Folder, writer);
        }
        catch (IOException)
        {
            Close(writer);
            throw;
        }
        return writer;
    }

    /// <summary>Closes the recording that <see cref="Open"/> made, once its run is over.</summary>
    public void Close(RecordingWriter writer)
    {
        labelsAndNotes.DetachFromWriter();
        writer.Dispose();
    }

    /// <summary>Has a closed recording's report written, after any that are still to be done.</summary>
    public void QueueReport(string folder) =>
        lastReport = lastReport.ContinueWith(_ => WriteReport(folder), TaskScheduler.Default);

    /// <summary>Blocks until every report that has been queued is written.</summary>
    public void WaitForReports() => lastReport.Wait();

    private void WriteReport(string folder)
    {
        try
        {
            var recording = Recording.Open(folder);
            OutputFile.WriteText(recording.Files.Report, Report.Of(recording));
        }
        catch (Exception error) when (error is IOException or InputException)
        {
            messages.RaiseAlarm($"The report could not be written: {error.Message}");
        }
    }
}
