using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace Rig.Recordings.Export;

/// <summary>Datasets that are filled a piece at a time once the file is open, so that none is ever whole in memory.</summary>
internal sealed class NwbCopies
{
    private const int ChunkValues = 1 << 18;

    private readonly List<Action<H5NativeWriter>> copies = [];

    /// <param name="shape">Rows first.</param>
    /// <param name="fill">Given a first row and room for whole rows from there. It is called in order.</param>
    /// <param name="chunksAtOnce">More than 1 if each call is slow.</param>
    public H5Dataset Add<T>(long[] shape, Action<long, T[]> fill, int chunksAtOnce = 1)
    {
        var (rows, rowValues) = (shape[0], (int)shape.Skip(1).Aggregate(1L, (product, length) => product * length));
        var chunkRows = (int)Math.Min(rows, Math.Max(1, ChunkValues / rowValues));
        ulong[] WithRows(long count) => [(ulong)count, .. shape.Skip(1).Select(length => (ulong)length)];
        var cache = new LastChunk();
        var dataset = new H5Dataset<T[]>(
            WithRows(rows),
            Array.ConvertAll(WithRows(chunkRows), length => (uint)length),
            new H5DatasetCreation(cache)
        );
        copies.Add(writer =>
        {
            T[] piece = [];
            for (long done = 0, count; done < rows; done += count)
            {
                count = Math.Min(chunkRows * chunksAtOnce, rows - done);
                fill(done, piece = piece.Length == count * rowValues ? piece : new T[count * rowValues]);
                writer.Write(
                    dataset,
                    piece,
                    fileSelection: new HyperslabSelection(
                        shape.Length,
                        [(ulong)done, .. new ulong[shape.Length - 1]],
                        WithRows(count)
                    )
                );
            }
            cache.WriteOut();
        });
        return dataset;
    }

    public void Write(H5NativeWriter writer) => copies.ForEach(copy => copy(writer));

    /// <summary>Writes each chunk when the next is begun. PureHDF's own cache keeps them all until the file is closed.</summary>
    private sealed class LastChunk : IWritingChunkCache
    {
        private (ulong Index, Memory<byte> Bytes, Action<ulong, Memory<byte>> Write)? held;

        public Memory<byte> GetChunk(
            ulong chunkIndex,
            Func<Memory<byte>> chunkAllocator,
            Action<ulong, Memory<byte>> chunkWriter
        )
        {
            if (held?.Index != chunkIndex)
                WriteOut();
            return (held ??= (chunkIndex, chunkAllocator(), chunkWriter)).Bytes;
        }

        public void Flush(Action<ulong, Memory<byte>> chunkWriter) => WriteOut();

        public void WriteOut()
        {
            if (held is var (index, bytes, write))
                write(index, bytes);
            held = null;
        }
    }
}
