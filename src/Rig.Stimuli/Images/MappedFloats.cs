using System.IO.MemoryMappedFiles;

namespace Rig.Stimuli.Images;

/// <summary>Floats that stay in a file, so that a long movie takes no more memory than the system can spare.</summary>
internal sealed unsafe class MappedFloats
{
    // Given as a capacity or a size, this stands for the whole file.
    private const long WholeFile = 0;

    // The view is never disposed of. Its own finaliser releases it, once no image refers to it.
    private readonly MemoryMappedViewAccessor view;
    private readonly long offsetBytes;

    private MappedFloats(MemoryMappedViewAccessor view, long offsetBytes)
    {
        this.view = view;
        this.offsetBytes = offsetBytes;
    }

    /// <summary>Maps a file for reading, and closes the stream.</summary>
    /// <param name="file">The file.</param>
    /// <param name="offsetBytes">Where in the file the first float lies.</param>
    public static MappedFloats Open(FileStream file, long offsetBytes)
    {
        using var map = MemoryMappedFile.CreateFromFile(
            file,
            mapName: null,
            capacity: WholeFile,
            MemoryMappedFileAccess.Read,
            HandleInheritability.None,
            leaveOpen: false
        );
        var view = map.CreateViewAccessor(offset: 0, size: WholeFile, MemoryMappedFileAccess.Read);
        return new MappedFloats(view, offsetBytes);
    }

    /// <summary>Some consecutive floats. Nothing checks that they lie within the file.</summary>
    public ReadOnlySpan<float> Slice(long start, int length)
    {
        var fileStart = (byte*)view.SafeMemoryMappedViewHandle.DangerousGetHandle();
        var firstFloat = (float*)(fileStart + offsetBytes);
        return new ReadOnlySpan<float>(firstFloat + start, length);
    }
}
