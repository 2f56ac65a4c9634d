using System.Runtime.InteropServices;

namespace Rig.Stimuli.Images;

/// <summary>Joins frames of one size into an image or a movie, without knowing beforehand how many there are.</summary>
/// <remarks>
/// The frames are kept in memory until they outgrow a limit. All of them then go to a temporary file, which is mapped
/// into memory at the end and which the system deletes once nothing uses it.
/// </remarks>
internal sealed class FrameCollector : IDisposable
{
    /// <summary>The most values of a movie that are kept in memory, which take 64 MiB.</summary>
    public const int MaxValuesInMemory = 1 << 24;

    private readonly List<float> valuesInMemory = [];
    private FileStream? file;
    private int width;
    private int height;
    private int frameCount;

    private FrameCollector() { }

    /// <summary>Reads the frames one at a time, and makes an image of them.</summary>
    public static LinearImage Collect(string name, IEnumerable<DecodedFrame> frames)
    {
        using var collector = new FrameCollector();
        foreach (var frame in frames)
            collector.Add(frame);
        return collector.ToImage(name);
    }

    /// <inheritdoc/>
    public void Dispose() => file?.Dispose();

    private static FileStream OpenTemporaryFile() =>
        new(
            Path.GetTempFileName(),
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.None,
            bufferSize: 0,
            FileOptions.DeleteOnClose
        );

    private void Add(DecodedFrame frame)
    {
        width = frame.Width;
        height = frame.Height;
        frameCount++;

        if (file is null && valuesInMemory.Count + frame.Pixels.Length > MaxValuesInMemory)
        {
            file = OpenTemporaryFile();
            file.Write(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(valuesInMemory)));
        }

        if (file is null)
            valuesInMemory.AddRange(frame.Pixels);
        else
            file.Write(MemoryMarshal.AsBytes(frame.Pixels.AsSpan()));
    }

    private LinearImage ToImage(string name)
    {
        if (file is null)
            return new LinearImage(name, width, height, [.. valuesInMemory]);
        return new LinearImage(name, width, height, frameCount, MappedFloats.Open(file, offsetBytes: 0));
    }
}
