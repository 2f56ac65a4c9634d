using System.Runtime.InteropServices;
using BitMiracle.LibTiff.Classic;
using Rig.Core;
using Rig.Core.Files;
using Rig.Stimuli.Images;
using SkiaSharp;

namespace Rig.Tests.Stimuli;

public sealed class ImageFileTests : IDisposable
{
    // ((128 / 255 + 0.055) / 1.055) ^ 2.4
    private const double Srgb128 = 0.215861;
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Read_Png_GivesLinearGrey()
    {
        var path = folder.Write(
            "a.png",
            Encode(SKEncodedImageFormat.Png, 3, new(128, 128, 128), SKColors.Red, SKColors.Blue)
        );
        AssertPixels([Srgb128, 0.30, 0.11], ImageFiles.Read(path));
        AssertPixels([128 / 255.0, 0.30, 0.11], ImageFiles.Read(path, ImageEncoding.Linear));
    }

    [Fact]
    public void Read_PngThatWouldBeMisread_IsRefused()
    {
        var png = Encode(SKEncodedImageFormat.Png, 2, SKColors.Red, SKColors.Transparent);
        Assert.Contains("transparent", Refusal(folder.Write("a.png", png)));
        Assert.Contains("16-bit", Refusal(folder.Write("b.png", [.. png[..24], 16, .. png[25..]])));
    }

    [Fact]
    public void Read_JpegWithExifOrientation_IsUpright()
    {
        var jpeg = Encode(
            SKEncodedImageFormat.Jpeg,
            16,
            [.. Enumerable.Range(0, 128).Select(i => i % 16 < 8 ? SKColors.White : SKColors.Black)]
        );
        // Orientation 6: the stored left edge is the top.
        byte[] header = [0xFF, 0xE1, 0, 34, .. "Exif\0\0MM\0*"u8, 0, 0, 0, 8];
        byte[] oneTag = [0, 1, 1, 0x12, 0, 3, 0, 0, 0, 1, 0, 6, 0, 0, 0, 0, 0, 0];
        byte[] exif = [.. header, .. oneTag];
        var image = ImageFiles.Read(folder.Write("a.jpg", [.. jpeg[..2], .. exif, .. jpeg[2..]]));
        Assert.Equal((8, 16), (image.Width, image.Height));
        AssertPixels([.. Enumerable.Range(0, 128).Select(i => i < 64 ? 1.0 : 0)], image, 0.02);
    }

    [Theory]
    [InlineData(2, "321654")]
    [InlineData(3, "654321")]
    [InlineData(4, "456123")]
    [InlineData(5, "142536")]
    [InlineData(6, "415263")]
    [InlineData(7, "635241")]
    [InlineData(8, "362514")]
    public void Upright_EachOrientation_FollowsExif(int orientation, string expected) =>
        Assert.Equal(expected, string.Concat(new DecodedFrame(3, 2, [1, 2, 3, 4, 5, 6]).Upright(orientation).Pixels));

    [Theory]
    [InlineData("wl")]
    [InlineData("wb")]
    public void Read_Tiff16_KeepsEveryLevelOfEveryPage(string mode)
    {
        var image = ImageFiles.Read(WriteTiff<ushort>(mode, 1, [0, 1, 258, 65535], [4, 3, 2, 1]));
        Assert.Equal((2, 2, 2), (image.Width, image.Height, image.Frames));
        Assert.Equal([0, 1 / 65535f, 258 / 65535f, 1], image.Frame(0).ToArray());
        Assert.Equal(4 / 65535f, image.Frame(1)[0]);
    }

    [Fact]
    public void Read_Tiff_IsSrgbOnlyAt8Bits()
    {
        AssertPixels([Srgb128, 0.59], ImageFiles.Read(WriteTiff<byte>("w", 3, [128, 128, 128, 0, 255, 0])));
        AssertPixels([0.5, 1200], ImageFiles.Read(WriteTiff<float>("w", 1, [0.5f, 1200])));
    }

    [Fact]
    public void Read_TiledTiff_PlacesAndCropsTiles()
    {
        using (var tiff = Tiff.Open(folder["a.tif"], "w"))
        {
            Describe(tiff, 20, 18, 1, 8);
            tiff.SetField(TiffTag.TILEWIDTH, 16);
            tiff.SetField(TiffTag.TILELENGTH, 16);
            for (var tile = 0; tile < 4; tile++)
                tiff.WriteEncodedTile(tile, [.. Enumerable.Repeat((byte)(51 * tile), 256)], 256);
        }
        AssertPixels(
            [.. Enumerable.Range(0, 360).Select(i => (i % 20 < 16 ? 0 : 0.2) + (i / 20 < 16 ? 0 : 0.4))],
            ImageFiles.Read(folder["a.tif"], ImageEncoding.Linear)
        );
    }

    [Fact]
    public void Read_TiffCutShort_IsRefused()
    {
        var bytes = File.ReadAllBytes(WriteTiff<ushort>("w", 1, [1, 2, 3, 4], [5, 6, 7, 8]));
        foreach (var length in new[] { 0, 7, 20, bytes.Length * 3 / 4 })
            Assert.Contains("cut short", Refusal(folder.Write("cut.tif", bytes[..length])));
    }

    [Fact]
    public void Read_NpyWithThreeColours_IsOneImageUnlessSavedByRig()
    {
        Npy.Write<float>(folder["a.npy"], [.. Enumerable.Range(0, 30).Select(i => i % 3 == 0 ? 10f : 0)], 2, 5, 3);
        AssertPixels([.. Enumerable.Repeat(3.0, 10)], ImageFiles.Read(folder["a.npy"]));
        Assert.Equal(2, ImageFiles.ReadSaved(folder["a.npy"]).Frames);
    }

    [Fact]
    public void Read_LongMovie_GivesEachFrameConvertedOrMapped()
    {
        var values = new byte[17 << 20];
        (values[1], values[^1]) = (7, 9);
        Npy.Write<byte>(folder["a.npy"], values, 17, 1024, 1024);
        ImageFiles.Read(folder["a.npy"]).Save(folder["b.npy"]);
        var before = GC.GetAllocatedBytesForCurrentThread();
        var mapped = ImageFiles.Read(folder["b.npy"]);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 4 << 20);
        Assert.Equal((17, 7f, 9f), (mapped.Frames, mapped.Frame(0)[1], mapped.Frame(16)[^1]));
        Assert.Equal(16.0 / values.Length, mapped.Statistics.Mean);
    }

    [Fact]
    public void Read_VanHateren_MatchesNumpy()
    {
        var statistics = ImageFiles.Read(TestData.Real("natural/imk00031.iml")).Statistics;
        Assert.Equal((62, 2722, 962.6), (statistics.Min, statistics.Max, Math.Round(statistics.Mean, 1)));
    }

    private static string Refusal(string path) => Assert.Throws<InputException>(() => ImageFiles.Read(path)).Cause;

    private static void AssertPixels(double[] expected, LinearImage image, double tolerance = 1e-5) =>
        Assert.Equal(expected, image.Frame().ToArray().Select(value => (double)value), (a, b) =>
            Math.Abs(a - b) <= tolerance
        );

    private static byte[] Encode(SKEncodedImageFormat format, int width, params SKColor[] pixels)
    {
        using var bitmap = new SKBitmap(width, pixels.Length / width) { Pixels = pixels };
        using var data = bitmap.Encode(format, 100);
        return data.ToArray();
    }

    private static void Describe(Tiff tiff, int width, int height, int channels, int bits)
    {
        tiff.SetField(TiffTag.IMAGEWIDTH, width);
        tiff.SetField(TiffTag.IMAGELENGTH, height);
        tiff.SetField(TiffTag.SAMPLESPERPIXEL, channels);
        tiff.SetField(TiffTag.BITSPERSAMPLE, bits);
        tiff.SetField(TiffTag.SAMPLEFORMAT, bits == 32 ? SampleFormat.IEEEFP : SampleFormat.UINT);
        tiff.SetField(TiffTag.PHOTOMETRIC, channels == 1 ? Photometric.MINISBLACK : Photometric.RGB);
        tiff.SetField(TiffTag.PLANARCONFIG, PlanarConfig.CONTIG);
        tiff.SetField(TiffTag.COMPRESSION, Compression.LZW);
    }

    /// <summary>Pages two pixels wide.</summary>
    private string WriteTiff<T>(string mode, int channels, params T[][] pages)
        where T : unmanaged
    {
        using var tiff = Tiff.Open(folder["a.tif"], mode);
        foreach (var page in pages)
        {
            Describe(tiff, 2, page.Length / channels / 2, channels, 8 * Marshal.SizeOf<T>());
            var bytes = MemoryMarshal.AsBytes(page.AsSpan()).ToArray();
            tiff.WriteEncodedStrip(0, bytes, bytes.Length);
            tiff.WriteDirectory();
        }
        return folder["a.tif"];
    }
}
