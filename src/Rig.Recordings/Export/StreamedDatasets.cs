using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace Rig.Recordings.Export;

/// <summary>The large datasets of an HDF5 file, which are written in pieces so that none is whole in memory.</summary>
/// <remarks>
/// PureHDF needs a file's whole tree of groups before it opens the file. <see cref="Add"/> therefore returns an empty
/// dataset to put in the tree, and remembers how to fill it. Once the file is open, <see cref="WriteAll"/> fills each
/// dataset in turn. A row here is one step along a dataset's first dimension, and a chunk is the run of whole rows
/// that HDF5 stores together.
/// </remarks>
internal sealed class StreamedDatasets
{
    // This makes a chunk 0.5 MB of raw samples, or 2 MB of spike times.
    private const int ValuesPerChunk = 1 << 18;

    private readonly List<Action<H5NativeWriter>> pendingWrites = [];

    /// <summary>Fills an array with whole rows of a dataset, from a given row onwards.</summary>
    public delegate void RowFiller<T>(long firstRow, T[] destination);

    /// <summary>Makes a dataset whose values will be fetched when <see cref="WriteAll"/> is called.</summary>
    /// <param name="shape">The length of each dimension, beginning with the number of rows.</param>
    /// <param name="fill">Fetches the values. It is called for one piece after another, in order.</param>
    /// <param name="chunksPerPiece">How many chunks to fetch at once. More than 1 helps if each call is slow.</param>
    public H5Dataset Add<T>(long[] shape, RowFiller<T> fill, int chunksPerPiece = 1)
    {
        var rowCount = shape[0];
        var rowsPerChunk = (int)Math.Min(rowCount, Math.Max(1, ValuesPerChunk / ValuesPerRow(shape)));
        var chunkShape = Array.ConvertAll(ShapeOfRows(shape, rowsPerChunk), length => (uint)length);

        var cache = new SingleChunkCache();
        var dataset = new H5Dataset<T[]>(ShapeOfRows(shape, rowCount), chunkShape, new H5DatasetCreation(cache));
        pendingWrites.Add(writer =>
        {
            WriteInPieces(writer, dataset, shape, rowsPerPiece: rowsPerChunk * chunksPerPiece, fill);
            cache.WriteHeldChunk();
        });
        return dataset;
    }

    /// <summary>Fills every dataset, in the order in which they were added.</summary>
    public void WriteAll(H5NativeWriter writer)
    {
        foreach (var write in pendingWrites)
            write(writer);
    }

    private static void WriteInPieces<T>(
        H5NativeWriter writer,
        H5Dataset<T[]> dataset,
        long[] shape,
        int rowsPerPiece,
        RowFiller<T> fill
    )
    {
        var rowCount = shape[0];
        var valuesPerRow = ValuesPerRow(shape);
        T[] piece = [];

        for (long firstRow = 0; firstRow < rowCount; firstRow += rowsPerPiece)
        {
            var pieceRows = Math.Min(rowsPerPiece, rowCount - firstRow);
            if (piece.Length != pieceRows * valuesPerRow)
                piece = new T[pieceRows * valuesPerRow];
            fill(firstRow, piece);

            var corner = new ulong[shape.Length];
            corner[0] = (ulong)firstRow;
            var selection = new HyperslabSelection(shape.Length, corner, ShapeOfRows(shape, pieceRows));
            writer.Write(dataset, piece, fileSelection: selection);
        }
    }

    private static int ValuesPerRow(long[] shape)
    {
        long values = 1;
        foreach (var length in shape[1..])
            values *= length;
        return (int)values;
    }

    /// <summary>Returns the shape of a number of whole rows of a dataset.</summary>
    private static ulong[] ShapeOfRows(long[] shape, long rowCount)
    {
        var lengths = Array.ConvertAll(shape, length => (ulong)length);
        lengths[0] = (ulong)rowCount;
        return lengths;
    }
}
