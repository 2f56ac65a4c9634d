using System.Text;
using CsCheck;
using Rig.Core;
using Rig.Core.Files;

namespace Rig.Tests.Core;

public class NpyTests
{
    [Fact]
    public void Write_AnyArray_ReadsBack() =>
        Gen.Select(Gen.Int[0, 9], Gen.Int[1, 9])
            .SelectMany((rows, columns) => Gen.Short.Array[rows * columns].Select(values => (values, rows, columns)))
            .Sample(
                (values, rows, columns) =>
                {
                    using var folder = new TempFolder();
                    Npy.Write<short>(folder["a.npy"], values, rows, columns);
                    var (read, shape) = Npy.Read<short>(folder["a.npy"]);
                    return read.SequenceEqual(values) && shape.SequenceEqual([rows, columns]);
                },
                seed: "0000000000o1",
                iter: 50,
                threads: 1
            );

    [Fact]
    public void Read_BigEndianInFortranOrder_GivesRowsFirst()
    {
        using var folder = new TempFolder();
        var header = Encoding.ASCII.GetBytes("{'descr': '>i2', 'fortran_order': True, 'shape': (2, 3), }\n");
        var path = folder.Write(
            "a.npy",
            [0x93, .. "NUMPY"u8, 1, 0, (byte)header.Length, 0, .. header, 0, 1, 0, 4, 0, 2, 0, 5, 0, 3, 1, 0]
        );
        Assert.Equal([1, 2, 3, 4, 5, 256], Npy.Read<double>(path).Values);
    }

    [Fact]
    public void Read_CutShort_SaysSo()
    {
        using var folder = new TempFolder();
        var path = folder.Write("a.npy", new NpyHeader("f8", [1_000_000_000, 1_000_000_000]).ToBytes());
        Assert.Contains("cut short", Assert.Throws<InputException>(() => Npy.Read<double>(path)).Message);
    }
}
