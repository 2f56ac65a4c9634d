using Rig.Core;
using Rig.Core.Files;
using Rig.Recordings.Log;
using Rig.Recordings.Raw;

namespace Rig.Recordings;

/// <summary>Finishes a recording whose writer was cut off. It removes nothing but a half-written sample.</summary>
public static class Recovery
{
    /// <summary>Returns what it mended: nothing, for a whole recording.</summary>
    public static IReadOnlyList<string> Run(string folder)
    {
        var recording = Recording.Open(folder);
        var (files, layout, first, count) = (
            recording.Files,
            recording.Metadata.Acquisition,
            recording.FirstSample,
            recording.SampleCount
        );
        var mended = new List<string>();
        using var log = Claim(files);
        if (!File.Exists(files.Structure) || new FileInfo(files.Structure).Length == 0)
        {
            File.Delete(files.Structure);
            RawWriter.WriteStructure(files, layout);
            mended.Add("The description of the samples was written again.");
        }
        Directory.CreateDirectory(Path.GetDirectoryName(files.Samples)!);
        using (var samples = File.Open(files.Samples, FileMode.OpenOrCreate))
        {
            if (samples.Length != 2 * count * layout.Channels.Count)
            {
                samples.SetLength(2 * count * layout.Channels.Count);
                mended.Add("A half-written sample was removed.");
            }
        }
        if (recording.End is null || !Holds(files.SampleNumbers, count) || !Holds(files.Timestamps, count))
        {
            WriteTimes(files, first, count, layout.SampleRateHz);
            mended.Add($"The times of {count} samples were written again.");
        }
        if (recording.End is null)
        {
            log.Seek(0, SeekOrigin.End);
            log.Write(
                LogFormat.Encode(
                    new RunEnded(RunOutcome.Failed, "It was cut off, and has been recovered.")
                    {
                        Sample = first + count,
                    }
                )
            );
            log.Flush(flushToDisk: true);
            mended.Add("The log was given its end.");
        }
        return mended;
    }

    private static FileStream Claim(RecordingLayout files)
    {
        try
        {
            return new FileStream(files.Log, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException)
        {
            throw new InputException(files.Folder, "another process is still using this recording");
        }
    }

    private static bool Holds(string path, long count) =>
        File.Exists(path) && new FileInfo(path).Length == NpyHeader.WrittenBytes + (8 * count);

    /// <summary>Beside the old files and then over them, since the old ones alone know the first sample's number.</summary>
    private static void WriteTimes(RecordingLayout files, long first, long count, double sampleRateHz)
    {
        string[] paths = [files.SampleNumbers, files.Timestamps];
        Array.ForEach(paths, path => File.Delete($"{path}.new"));
        using (var numbers = new NpyWriter<long>($"{paths[0]}.new"))
        using (var seconds = new NpyWriter<double>($"{paths[1]}.new"))
        {
            RawWriter.AppendTimes(numbers, seconds, first, first + count, sampleRateHz);
            numbers.Flush(toDisk: true);
            seconds.Flush(toDisk: true);
        }
        Array.ForEach(paths, path => File.Move($"{path}.new", path, overwrite: true));
    }
}
