using Rig.Core;
using Rig.Core.Files;
using Rig.Recordings.Log;
using Rig.Recordings.Raw;

namespace Rig.Recordings;

/// <summary>Finishes a recording whose writer was cut off, as by a crash or a full disk.</summary>
/// <remarks>
/// Recovery trusts the raw samples and the log, and makes the other files agree with them. It removes nothing but a
/// half-written sample. The log's end is written last, so a recovery that is itself cut off can be run again.
/// </remarks>
public static class Recovery
{
    /// <summary>Mends the recording in a folder.</summary>
    /// <returns>A sentence for each repair. The list is empty if the recording was whole.</returns>
    /// <exception cref="InputException">The folder holds no recording, or another process is using it.</exception>
    /// <exception cref="IOException">The disk is still full, or has failed.</exception>
    public static IReadOnlyList<string> Run(string folder) => Run(folder, Recording.RecoveredReason);

    /// <summary>Mends a recording, and gives this reason for its end if the log has none.</summary>
    internal static IReadOnlyList<string> Run(string folder, string reason)
    {
        var recording = Recording.Open(folder);
        var files = recording.Files;
        var source = recording.Metadata.Acquisition;
        var firstSample = recording.FirstSample;
        var sampleCount = recording.SampleCount;
        var wasCutOff = recording.End is null;

        using var log = OpenLogExclusively(files);
        var repairs = new List<string>();

        if (IsMissingOrEmpty(files.Structure))
        {
            File.Delete(files.Structure);
            OpenEphysStructure.Write(files, source);
            repairs.Add("The description of the samples was written again.");
        }

        var wasTrimmed = TrimSamples(files, wholeRowBytes: sizeof(short) * sampleCount * source.Channels.Count);
        if (wasTrimmed)
            repairs.Add("A half-written sample was removed.");

        if (wasCutOff || !HasEntries(files.SampleNumbers, sampleCount) || !HasEntries(files.Timestamps, sampleCount))
        {
            RewriteTimes(files, firstSample, sampleCount, source.SampleRateHz);
            repairs.Add($"The times of {sampleCount} samples were written again.");
        }

        if (wasCutOff)
        {
            AppendEnd(log, reason, endSample: firstSample + sampleCount);
            repairs.Add("The log was given its end.");
        }
        return repairs;
    }

    private static FileStream OpenLogExclusively(RecordingLayout files)
    {
        try
        {
            return new FileStream(files.Log, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException error) when (DiskErrors.IsPathMistake(error))
        {
            throw new InputException(files.Folder, "another process is still using this recording");
        }
    }

    private static bool IsMissingOrEmpty(string path) => !File.Exists(path) || new FileInfo(path).Length == 0;

    /// <summary>Cuts the raw file to whole rows, creating it if need be. Returns whether anything was cut.</summary>
    private static bool TrimSamples(RecordingLayout files, long wholeRowBytes)
    {
        Directory.CreateDirectory(files.StreamFolder);
        using var samples = File.Open(files.Samples, FileMode.OpenOrCreate);
        if (samples.Length == wholeRowBytes)
            return false;

        samples.SetLength(wholeRowBytes);
        return true;
    }

    /// <summary>Returns whether a file of sample numbers or timestamps has exactly this many entries.</summary>
    private static bool HasEntries(string path, long count)
    {
        var expectedBytes = NpyHeader.WrittenBytes + (SampleTimesWriter.BytesPerEntry * count);
        return File.Exists(path) && new FileInfo(path).Length == expectedBytes;
    }

    private static void RewriteTimes(RecordingLayout files, long firstSample, long sampleCount, double sampleRateHz)
    {
        // Only the old files hold the first sample's index, so they stay until the new ones are safely on disk.
        var newNumbersPath = $"{files.SampleNumbers}.new";
        var newTimestampsPath = $"{files.Timestamps}.new";
        File.Delete(newNumbersPath);
        File.Delete(newTimestampsPath);

        try
        {
            using var times = new SampleTimesWriter(newNumbersPath, newTimestampsPath, sampleRateHz);
            times.Append(firstSample, firstSample + sampleCount);
            times.Flush(toDisk: true);
        }
        catch (IOException)
        {
            // They may have taken the last of the room.
            File.Delete(newNumbersPath);
            File.Delete(newTimestampsPath);
            throw;
        }

        File.Move(newNumbersPath, files.SampleNumbers, overwrite: true);
        File.Move(newTimestampsPath, files.Timestamps, overwrite: true);
    }

    private static void AppendEnd(FileStream log, string reason, long endSample)
    {
        var end = new RunEnded(RunOutcome.Failed, reason) { Sample = endSample, WasCutOff = true };
        log.Seek(0, SeekOrigin.End);
        log.Write(LogFormat.Encode(end));
        log.Flush(flushToDisk: true);
    }
}
