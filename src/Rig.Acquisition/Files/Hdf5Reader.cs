using System.Buffers;
using System.Runtime.InteropServices;
using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;
using Rig.Core;
using Rig.Core.Files;

namespace Rig.Acquisition.Files;

/// <summary>An open HDF5 file, with what the readers of vendors' HDF5 formats have in common.</summary>
internal sealed class Hdf5Reader : IDisposable
{
    /// <summary>Tables are read whole, so a damaged size must not be allowed to ask for all the memory.</summary>
    private const ulong MaxTableEntries = 1 << 22;

    private readonly NativeFile file;

    /// <summary>Takes over a stream that is at the start of an HDF5 file.</summary>
    /// <exception cref="InputException">The file is cut short.</exception>
    public Hdf5Reader(FileStream stream, string path)
    {
        Hdf5Superblock.RequireWholeFile(stream, path);
        FilePath = path;
        file = H5File.Open(stream);
    }

    /// <summary>The path by which error messages name the file.</summary>
    public string FilePath { get; }

    /// <summary>The group that holds everything else in the file.</summary>
    public IH5Group Root => file;

    /// <summary>Wraps an exception from PureHDF, which reports a damaged file with exceptions of every kind.</summary>
    public static InputException DamagedFileError(string path, Exception error)
    {
        var detail = error.GetBaseException().Message;
        var cause = $"the HDF5 file is damaged, or laid out in a way that Rig does not read ({detail})";
        return new InputException(path, cause, error);
    }

    /// <summary>
    /// Reads an attribute's text without its padding. The text is empty if there is no such attribute.
    /// </summary>
    public static string ReadTextAttribute(IH5Object owner, string name)
    {
        if (!owner.AttributeExists(name))
            return "";

        var text = owner.Attribute(name).Read<string[]>()[0];
        return text.Trim('\0', ' ', '\r', '\n');
    }

    /// <summary>Finds a dataset by its path within the file, without reading it.</summary>
    /// <exception cref="InputException">There is no such dataset.</exception>
    public NativeDataset GetDataset(string name)
    {
        if (file.LinkExists(name) && file.Get(name) is NativeDataset dataset)
            return dataset;
        throw new InputException(FilePath, $"it has no dataset {name}");
    }

    /// <summary>Reads a whole table of records, each as a dictionary from a field's name to its value.</summary>
    public Dictionary<string, object>[] ReadRecordTable(string name) =>
        GetTable(name).Read<Dictionary<string, object>[]>();

    /// <summary>Reads a whole table of one or more numbers, row after row.</summary>
    public double[] ReadNumberTable(string name)
    {
        var table = GetTable(name);
        var values = new double[CountEntries(table)];
        if (values.Length == 0)
            throw new InputException(FilePath, $"{name} is empty");

        ReadAsDoubles(table, selection: null, values);
        return values;
    }

    /// <summary>Reads numbers of any stored type. With no selection, it reads the whole dataset.</summary>
    public void ReadAsDoubles(NativeDataset dataset, Selection? selection, Span<double> values)
    {
        var numpyType = NumpyTypeOf(dataset);
        var itemBytes = dataset.Type.Size;
        var byteCount = values.Length * itemBytes;
        using var rented = MemoryPool<byte>.Shared.Rent(byteCount);
        var bytes = rented.Memory.Span[..byteCount];

        // Only the size of the type matters here. The bits get their meaning in the conversion below.
        switch (itemBytes)
        {
            case sizeof(byte):
                ReadAsStored(dataset, selection, bytes);
                break;
            case sizeof(short):
                ReadAsStored(dataset, selection, MemoryMarshal.Cast<byte, short>(bytes));
                break;
            case sizeof(int):
                ReadAsStored(dataset, selection, MemoryMarshal.Cast<byte, int>(bytes));
                break;
            default:
                ReadAsStored(dataset, selection, MemoryMarshal.Cast<byte, long>(bytes));
                break;
        }

        Npy.Convert(numpyType, bytes, values);
    }

    /// <summary>Reads items without converting them, into a type of the same size as the stored one.</summary>
    public void ReadAsStored<T>(NativeDataset dataset, Selection? selection, Span<T> values)
        where T : unmanaged
    {
        try
        {
            dataset.Read(values, selection, memoryDims: [(ulong)values.Length]);
        }
        catch (Exception error)
        {
            throw DamagedFileError(FilePath, error);
        }
    }

    /// <inheritdoc/>
    public void Dispose() => file.Dispose();

    private static ulong CountEntries(NativeDataset dataset) =>
        dataset.Space.Dimensions.Aggregate(1UL, (product, length) => checked(product * length));

    /// <summary>Names the stored type as NumPy would: "i2" is int16, and "f8" is double.</summary>
    private string NumpyTypeOf(NativeDataset dataset)
    {
        var type = dataset.Type;
        var kind = type.Class switch
        {
            H5DataTypeClass.FixedPoint => type.FixedPoint.IsSigned ? 'i' : 'u',
            H5DataTypeClass.FloatingPoint => 'f',
            _ => throw new InputException(FilePath, $"{dataset.Name} does not hold numbers"),
        };
        return $"{kind}{type.Size}";
    }

    /// <summary>Finds a dataset that is small enough to be read whole.</summary>
    private NativeDataset GetTable(string name)
    {
        var dataset = GetDataset(name);
        if (CountEntries(dataset) > MaxTableEntries)
        {
            throw new InputException(
                FilePath,
                $"{name} has more than {MaxTableEntries:N0} entries, which is the limit"
            );
        }

        return dataset;
    }
}
