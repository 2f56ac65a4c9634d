using System.Net;
using Rig.Core;
using Rig.Core.Files;
using Rig.Experiments.Days;
using Rig.Operator.Reports;
using Rig.Recordings;

namespace Rig.Operator.Console;

/// <summary>Opens and closes the recordings of the console's runs, and writes their reports.</summary>
/// <remarks>
/// A recording is opened on a thread of its own, so that a stop can end the wait for a stalled disk. If the disk makes
/// that recording after all, it is removed again. Reports are written in the background, one after another, so that the
/// next run need not wait for them. Call nothing here under the console's lock.
/// </remarks>
/// <param name="day">Writes the annotations that reach a recording as it closes.</param>
/// <param name="folders">Where recordings go.</param>
/// <param name="messages">Is told if a recording cannot be ended, or a report cannot be written.</param>
internal sealed class RunRecorder(LiveDay day, RecordingFolders folders, OperatorMessages messages)
{
    /// <summary>A disk that works has done a small job within this time.</summary>
    private static readonly TimeSpan BriefWait = TimeSpan.FromSeconds(1);

    /// <summary>Held while a recording is created, so that two never get the same folder.</summary>
    private readonly Lock creating = new();
    private volatile Task lastReport = Task.CompletedTask;
    private volatile Task discards = Task.CompletedTask;

    /// <summary>Creates the recording of a job that has the rig.</summary>
    /// <exception cref="RequestRefusedException">The disk has too little room, or Stop was pressed.</exception>
    /// <exception cref="IOException">The disk has failed.</exception>
    public RecordingWriter Open(ActiveRun active, Specimen labels)
    {
        var opening = OwnThread.Run(() => Create(active, labels));
        Task.WaitAny(opening, active.Stopped);
        if (!active.IsStopping)
            return opening.GetAwaiter().GetResult();

        Discard(opening);
        throw RequestRefusedException.StoppedBeforeStart();
    }

    /// <summary>Removes a recording whose run never began, as soon as it has been opened.</summary>
    public void Discard(Task<RecordingWriter> opening)
    {
        void Remove()
        {
            if (opening.IsCompletedSuccessfully && TryClose(opening.Result))
                TryDelete(opening.Result.Files.Folder);
        }

        var removal = OwnThread.After(opening, Remove);
        discards = Task.WhenAll(discards, removal);
        Task.WaitAny([removal], BriefWait);
    }

    /// <summary>Closes a recording. If that fails, it raises an alarm that says what to do.</summary>
    public bool TryClose(RecordingWriter writer)
    {
        try
        {
            writer.Dispose();
            return true;
        }
        catch (Exception error) when (IsAboutFiles(error))
        {
            messages.RaiseAlarm(error.Message);
            return false;
        }
    }

    /// <summary>Has a closed recording's report written, after any that are still to be done.</summary>
    public void QueueReport(string folder)
    {
        // Whoever is told that the run is over can then count on its fits and its last notes being on the disk.
        day.AwaitDisk(BriefWait);
        lastReport = OwnThread.After(lastReport, () => WriteReport(folder));
    }

    /// <summary>Blocks until every report has been written, and every unused recording removed.</summary>
    public void WaitForBackgroundWork() => Task.WaitAll(lastReport, discards);

    private static bool IsAboutFiles(Exception error) =>
        error is IOException or UnauthorizedAccessException or InputException;

    /// <summary>The folder holds no data, so it does no harm if a failed disk keeps it.</summary>
    private static bool TryDelete(string folder)
    {
        try
        {
            Directory.Delete(folder, recursive: true);
            return true;
        }
        catch (Exception error) when (IsAboutFiles(error))
        {
            return false;
        }
    }

    private RecordingWriter Create(ActiveRun active, Specimen labels)
    {
        var job = active.Job;
        lock (creating)
        {
            RequireRoom(active);
            var folder = folders.NewPath(labels.Cell, job.Protocol.Name);
            try
            {
                return OwnFiles.Use(() =>
                    active.Rig.StartRecording(folder, job.Protocol, job.PlanPath, active.Seed, labels)
                );
            }
            catch (IOException error)
            {
                TryDelete(folder);
                throw new IOException($"The recording cannot be started: {error.Message}", error);
            }
        }
    }

    private void RequireRoom(ActiveRun active)
    {
        try
        {
            DiskSpace.Require(folders.Root, active.Rig.Pipeline.Source.Layout, active.Job.ExpectedSeconds);
        }
        catch (Exception error) when (error is InputException or IOException)
        {
            throw new RequestRefusedException(HttpStatusCode.InsufficientStorage, error.Message);
        }
    }

    private void WriteReport(string folder)
    {
        try
        {
            var recording = Recording.Open(folder);
            OutputFile.WriteText(recording.Files.Report, Report.Of(recording));
        }
        catch (Exception error)
        {
            messages.RaiseAlarm($"The report could not be written: {error.Message}");
        }
    }
}
