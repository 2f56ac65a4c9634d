using System.IO.Compression;
using System.Text;
using Rig.Core;
using Rig.Core.Files;
using Rig.Core.Generators;

namespace Rig.Tests.Core;

public sealed class MatFileTests
{
    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void Read_EitherByteOrder_GivesNestedValues(bool bigEndian, bool compressed)
    {
        var writer = new Writer(bigEndian);
        var variables = MatFile.Read(
            writer.File(compressed ? writer.Compressed(writer.Sample()) : writer.Sample()),
            "t.mat"
        );
        var fields = Assert.Single(Assert.IsType<MatStructs>(variables["s"]).Items);
        Assert.Equal("µm", Assert.IsType<MatText>(fields["a"]).Text);
        var numbers = Assert.IsType<MatNumbers>(Assert.Single(Assert.IsType<MatCells>(fields["b"]).Cells));
        Assert.Equal([1, 3], numbers.Shape);
        Assert.Equal([1, -2, 70_000], numbers.Values);
    }

    [Fact]
    public void Read_Version73_SaysHowToSaveIt() =>
        Assert.Contains("v7.3", Refusal([.. new byte[124], 0, 2, .. "IM"u8]));

    [Fact]
    public void Read_PastALimit_IsRefused()
    {
        var writer = new Writer(bigEndian: false);
        var nested = Enumerable.Range(0, 40).Aggregate(writer.Sample(), (inner, _) => writer.Matrix(1, 1, "", inner));
        Assert.Contains("nested", Refusal(writer.File(nested)));
        var noFields = writer.Matrix(
            2,
            int.MaxValue,
            "s",
            [.. writer.Element(5, writer.Words(1)), .. writer.Element(1, [])]
        );
        Assert.Contains("256 MiB", Refusal(writer.File(noFields)));
        var huge = writer.Compressed(
            [.. writer.Words(14, 300 << 20), .. new byte[310_000]],
            CompressionLevel.NoCompression
        );
        Assert.Contains("256 MiB", Refusal(writer.File(huge)));
    }

    [Fact]
    public void Read_MutatedFile_GivesValuesOrAnInputExceptionInLittleMemory()
    {
        var random = new SeededRandom(2);
        var refused = 0;
        for (var i = 0; i < 4000; i++)
        {
            var writer = new Writer(bigEndian: i % 2 == 0);
            var body = i % 3 == 0 ? writer.Compressed(writer.Sample()) : writer.Sample();
            for (var changes = 1 + random.Below(3); changes > 0; changes--)
                body[random.Below(body.Length)] = (byte)random.Below(random.Below(2) == 0 ? 20 : 256);
            var bytes = writer.File(i % 10 == 0 ? body[..random.Below(body.Length)] : body);
            var before = GC.GetAllocatedBytesForCurrentThread();
            var error = Record.Exception(() => MatFile.Read(bytes, "t.mat"));
            Assert.True(error is null or InputException, $"case {i}: {error}");
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, MatFile.LimitBytes);
            refused += error is null ? 0 : 1;
        }
        Assert.InRange(refused, 1000, 3900);
    }

    private static string Refusal(byte[] bytes) =>
        Assert.Throws<InputException>(() => MatFile.Read(bytes, "t.mat")).Cause;

    /// <summary>Type and class numbers are those of MathWorks' "MAT-File Format".</summary>
    private sealed class Writer(bool bigEndian)
    {
        public byte[] File(byte[] body) => [.. new byte[124], .. bigEndian ? "\u0001\0MI"u8 : "\0\u0001IM"u8, .. body];

        // s.a = 'µm'; s.b = {[1 -2 70000]}
        public byte[] Sample() =>
            Matrix(
                2,
                1,
                "s",
                [
                    .. Words(0x4_0005, 2),
                    .. Element(1, [.. "a\0b\0"u8]),
                    .. Matrix(
                        4,
                        2,
                        "",
                        Element(4, (bigEndian ? Encoding.BigEndianUnicode : Encoding.Unicode).GetBytes("µm"))
                    ),
                    .. Matrix(1, 1, "", Matrix(6, 3, "", Element(5, Words(1, -2, 70_000)))),
                ]
            );

        public byte[] Matrix(int kind, int columns, string name, byte[] content) =>
            Element(
                14,
                [
                    .. Element(6, Words(kind, 0)),
                    .. Element(5, Words(1, columns)),
                    .. Element(1, Encoding.ASCII.GetBytes(name)),
                    .. content,
                ]
            );

        public byte[] Element(int type, byte[] body) =>
            [.. Words(type, body.Length), .. body, .. new byte[-body.Length & 7]];

        public byte[] Words(params int[] words) =>
            [
                .. words.SelectMany(word =>
                    Enumerable.Range(0, 4).Select(i => (byte)(word >> (8 * (bigEndian ? 3 - i : i))))
                ),
            ];

        public byte[] Compressed(byte[] element, CompressionLevel level = CompressionLevel.Optimal)
        {
            using var packed = new MemoryStream();
            using (var zlib = new ZLibStream(packed, level, leaveOpen: true))
                zlib.Write(element);
            return [.. Words(15, (int)packed.Length), .. packed.ToArray()];
        }
    }
}
