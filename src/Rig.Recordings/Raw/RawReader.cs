using System.Runtime.InteropServices;
using Rig.Core.Files;

namespace Rig.Recordings.Raw;

internal static class RawReader
{
    /// <summary>Fills the steps with rows of so many neighbouring channels, out of all those in the file.</summary>
    public static short[] Read(
        RecordingLayout files,
        int channels,
        int firstChannel,
        int width,
        long firstRow,
        short[] steps
    )
    {
        var total = steps.Length / width;
        var rows = new short[channels * Math.Min(total, 1 + (32_768 / channels))];
        using var stream = InputFile.Open(files.Samples);
        stream.Position = 2 * firstRow * channels;
        for (var done = 0; done < total; )
        {
            var count = Math.Min(rows.Length / channels, total - done);
            stream.ReadExactly(MemoryMarshal.AsBytes(rows.AsSpan(0, count * channels)));
            for (var row = 0; row < count; row++)
                rows.AsSpan((row * channels) + firstChannel, width).CopyTo(steps.AsSpan(done++ * width));
        }
        return steps;
    }
}
