using PureHDF.VOL.Native;

namespace Rig.Recordings.Export;

/// <summary>
/// Holds one chunk of an HDF5 dataset, and writes it when the next is begun. PureHDF's own cache would keep every
/// chunk in memory until the file is closed. The chunks must be filled in order.
/// </summary>
internal sealed class SingleChunkCache : IWritingChunkCache
{
    private Chunk? heldChunk;

    /// <inheritdoc/>
    public Memory<byte> GetChunk(
        ulong chunkIndex,
        Func<Memory<byte>> chunkAllocator,
        Action<ulong, Memory<byte>> chunkWriter
    )
    {
        if (heldChunk is null || heldChunk.Index != chunkIndex)
        {
            WriteHeldChunk();
            heldChunk = new Chunk(chunkIndex, chunkAllocator(), chunkWriter);
        }
        return heldChunk.Bytes;
    }

    /// <inheritdoc/>
    public void Flush(Action<ulong, Memory<byte>> chunkWriter) => WriteHeldChunk();

    /// <summary>Writes the chunk that is being held, if there is one, and lets go of its memory.</summary>
    public void WriteHeldChunk()
    {
        if (heldChunk is null)
            return;

        heldChunk.Write(heldChunk.Index, heldChunk.Bytes);
        heldChunk = null;
    }

    /// <summary>A chunk that is being filled, with the function that PureHDF gave for writing it.</summary>
    private sealed record Chunk(ulong Index, Memory<byte> Bytes, Action<ulong, Memory<byte>> Write);
}
