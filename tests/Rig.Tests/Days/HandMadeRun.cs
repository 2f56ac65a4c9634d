using System.IO.Compression;
using Rig.Recordings;
using Rig.Recordings.Log;

namespace Rig.Tests.Days;

/// <summary>A recording with no samples, and the metadata of the sample of format 1.</summary>
internal static class HandMadeRun
{
    public static Recording With(string folder, params LogRecord[] records)
    {
        using var sample = new TempFolder();
        ZipFile.ExtractToDirectory(TestData.InRepository("tests/Rig.Tests/Samples/recording-v1.zip"), sample.Root);
        using (var writer = new RecordingWriter(folder, Recording.Open(sample.Root).Metadata))
        {
            foreach (var record in records)
                writer.Append(record);
        }
        return Recording.Open(folder);
    }
}
