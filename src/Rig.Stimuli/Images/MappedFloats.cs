using System.IO.MemoryMappedFiles;

namespace Rig.Stimuli.Images;

/// <summary>Floats that stay in a file, so that a long movie takes no more memory than the system can spare.</summary>
internal sealed unsafe class MappedFloats
{
    // The mapping's own finaliser releases it, once no image refers to it.
    private readonly MemoryMappedViewAccessor view;
    private readonly long offsetBytes;

    private MappedFloats(MemoryMappedViewAccessor view, long offsetBytes) =>
        (this.view, this.offsetBytes) = (view, offsetBytes);

    /// <summary>Maps the file and closes the stream.</summary>
    public static MappedFloats Open(FileStream file, long offsetBytes)
    {
        using var map = MemoryMappedFile.CreateFromFile(
            file,
            null,
            0,
            MemoryMappedFileAccess.Read,
            HandleInheritability.None,
            leaveOpen: false
        );
        return new MappedFloats(map.CreateViewAccessor(0, 0, MemoryMappedFileAccess.Read), offsetBytes);
    }

    public ReadOnlySpan<float> Slice(long start, int length) =>
        new((float*)((byte*)view.SafeMemoryMappedViewHandle.DangerousGetHandle() + offsetBytes) + start, length);
}
