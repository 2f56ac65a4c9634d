using System.Buffers;
using System.Buffers.Binary;
using System.Runtime.InteropServices;
using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;
using Rig.Core;
using Rig.Core.Files;

namespace Rig.Acquisition.Files;

/// <summary>An open HDF5 file, whose faults come out as <see cref="InputException"/>.</summary>
internal sealed class Hdf5 : IDisposable
{
    private const ulong LimitTableValues = 1 << 22;
    private readonly NativeFile root;

    private Hdf5(FileStream stream, string path) => (Path, root) = (path, H5File.Open(stream));

    public static ReadOnlySpan<byte> Magic => [0x89, (byte)'H', (byte)'D', (byte)'F', 13, 10, 26, 10];

    public string Path { get; }

    public IH5Group Root => root;

    public static SampleFile Open(FileStream stream, string path, FileListener listener) =>
        Guard<SampleFile>(path, () =>
        {
            RequireWhole(stream, path);
            var file = new Hdf5(stream, path);
            if (file.Root.AttributeExists("McsHdf5ProtocolType"))
                return new McsHdf5File(file, listener);
            if (
                file.Root.LinkExists("3BRecInfo")
                || file.Root.Children().Any(child => child.Name.StartsWith("Well_", StringComparison.Ordinal))
            )
                return new BrwFile(file, listener);
            throw new InputException(
                path,
                "this HDF5 file is neither Multi Channel Systems raw data nor a 3Brain .brw"
            );
        });

    public static string Text(IH5Object owner, string attribute) =>
        owner.AttributeExists(attribute)
            ? owner.Attribute(attribute).Read<string[]>()[0].Trim('\0', ' ', '\r', '\n')
            : "";

    public NativeDataset Dataset(string name) =>
        root.LinkExists(name) && root.Get(name) is NativeDataset dataset
            ? dataset
            : throw new InputException(Path, $"it has no dataset {name}");

    public Dictionary<string, object>[] Records(string name) => Table(name).Read<Dictionary<string, object>[]>();

    public double[] Numbers(string name)
    {
        var dataset = Table(name);
        var values = new double[Count(dataset)];
        if (values.Length == 0)
            throw new InputException(Path, $"{name} is empty");
        Read(dataset, null, values);
        return values;
    }

    /// <summary>Reads numbers of any stored type.</summary>
    public void Read(NativeDataset dataset, Selection? selection, Span<double> values)
    {
        var type = dataset.Type;
        var kind = type.Class switch
        {
            H5DataTypeClass.FixedPoint => type.FixedPoint.IsSigned ? 'i' : 'u',
            H5DataTypeClass.FloatingPoint => 'f',
            _ => throw new InputException(Path, $"{dataset.Name} does not hold numbers"),
        };
        using var memory = MemoryPool<byte>.Shared.Rent(values.Length * type.Size);
        var bytes = memory.Memory.Span[..(values.Length * type.Size)];
        switch (type.Size)
        {
            case 1:
                ReadStored(dataset, selection, bytes);
                break;
            case 2:
                ReadStored(dataset, selection, MemoryMarshal.Cast<byte, short>(bytes));
                break;
            case 4:
                ReadStored(dataset, selection, MemoryMarshal.Cast<byte, int>(bytes));
                break;
            default:
                ReadStored(dataset, selection, MemoryMarshal.Cast<byte, long>(bytes));
                break;
        }
        Npy.Convert($"{kind}{type.Size}", bytes, values);
    }

    /// <summary>Reads items as they are stored, into a type of the same size.</summary>
    public void ReadStored<T>(NativeDataset dataset, Selection? selection, Span<T> values)
        where T : unmanaged
    {
        try
        {
            dataset.Read(values, selection, memoryDims: [(ulong)values.Length]);
        }
        catch (Exception error)
        {
            throw Damaged(Path, error);
        }
    }

    public void Dispose() => root.Dispose();

    private static ulong Count(NativeDataset dataset) =>
        dataset.Space.Dimensions.Aggregate(1UL, (product, side) => checked(product * side));

    // The library reports a damaged file with exceptions of every kind.
    private static T Guard<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not (InputException or OperationCanceledException))
        {
            throw Damaged(path, error);
        }
    }

    private static InputException Damaged(string path, Exception error) =>
        new(
            path,
            $"the HDF5 file is damaged, or laid out in a way that Rig does not read ({error.GetBaseException().Message})",
            error
        );

    /// <summary>The superblock holds the address of the file's end.</summary>
    private static void RequireWhole(FileStream stream, string path)
    {
        Span<byte> start = stackalloc byte[56];
        if (stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false) < start.Length)
            throw new InputException(path, "the file is cut short within its HDF5 header");
        stream.Position = 0;
        var (addressBytes, at) = start[8] switch
        {
            0 => (start[13], 40),
            1 => (start[13], 44),
            _ => (start[9], 28),
        };
        if (addressBytes == 8 && BinaryPrimitives.ReadInt64LittleEndian(start[at..]) is var end && end > stream.Length)
            throw new InputException(
                path,
                $"the file is cut short: it should have {end:N0} bytes and it has {stream.Length:N0}"
            );
    }

    private NativeDataset Table(string name) =>
        Dataset(name) is var dataset && Count(dataset) <= LimitTableValues
            ? dataset
            : throw new InputException(Path, $"{name} has more than {LimitTableValues:N0} entries, which is the limit");
}
