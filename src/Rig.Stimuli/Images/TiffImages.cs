using System.Text.RegularExpressions;
using BitMiracle.LibTiff.Classic;
using Rig.Core;
using Rig.Core.Files;

namespace Rig.Stimuli.Images;

/// <summary>Reads a grey or RGB TIFF as an image, and one of several pages as a movie.</summary>
internal sealed partial class TiffImages(Tiff tiff, string path, ImageEncoding encoding)
{
    // The library counts pages in 16 bits.
    private const int LimitPages = 32_000;
    private const long LimitPixels = 1L << 32;
    private const int LimitBlockBytes = 1 << 29;

    static TiffImages() => Tiff.SetErrorHandler(new Silence());

    public static LinearImage Read(string path, ImageEncoding encoding)
    {
        using var stream = InputFile.Open(path);
        try
        {
            using var tiff = Tiff.ClientOpen(path, "r", stream, new BoundedSeeks()) ?? throw Damaged(path);
            return ImageFrames.Gather(Path.GetFileName(path), new TiffImages(tiff, path, encoding).Pages());
        }
        // On a damaged file the library throws whatever its indexing happens to raise.
        catch (Exception error) when (error is not (InputException or IOException))
        {
            throw Damaged(path, error);
        }
    }

    private static InputException Damaged(string path, Exception? inner = null) =>
        new(path, "this is not a TIFF image, or it is damaged or cut short", inner);

    private IEnumerable<DecodedFrame> Pages()
    {
        var description = tiff.GetField(TiffTag.IMAGEDESCRIPTION)?[0].ToString() ?? "";
        if (ImageJChannels().IsMatch(description))
            throw new InputException(
                path,
                "its pages are ImageJ channels, not frames; convert it to RGB or to one channel"
            );
        (int Width, int Height)? size = null;
        var frames = 0;
        for (var page = 1; ; page++)
        {
            if (page > LimitPages || (long)frames * size?.Width * size?.Height > LimitPixels)
                throw new InputException(
                    path,
                    $"the limit for a TIFF is {LimitPages:N0} pages and {LimitPixels:N0} pixels; save the movie as .npy"
                );
            if ((Field(TiffTag.SUBFILETYPE) & (int)FileType.REDUCEDIMAGE) == 0)
            {
                var frame = Page().Upright(Field(TiffTag.ORIENTATION));
                if ((size ??= (frame.Width, frame.Height)) != (frame.Width, frame.Height))
                    throw new InputException(
                        path,
                        $"page {page} differs in size from the first; a movie's frames must have one size"
                    );
                frames++;
                yield return frame;
            }
            if (tiff.LastDirectory())
                break;
            if (!tiff.ReadDirectory())
                throw Damaged(path);
        }
        if (frames == 0)
            throw new InputException(path, "it holds only a thumbnail");
        if (frames == 1 && ImageJStack().IsMatch(description))
            throw new InputException(path, "this ImageJ stack lists only its first page; save the movie as .npy");
    }

    private DecodedFrame Page()
    {
        int width = Field(TiffTag.IMAGEWIDTH),
            height = Field(TiffTag.IMAGELENGTH);
        ImageFiles.RequireSize(path, width, height);
        var (type, format) = Format();
        var samples = Samples(width, height, format.Channels, type);
        var inverted = (Photometric)Field(TiffTag.PHOTOMETRIC) == Photometric.MINISWHITE;
        var pixels = new float[width * height];
        for (var i = 0; i < pixels.Length; i++)
        {
            var pixel = samples.AsSpan(i * format.Channels);
            pixel[0] = inverted ? format.White - pixel[0] : pixel[0];
            pixels[i] = format.Light(pixel);
        }
        return new DecodedFrame(width, height, pixels);
    }

    private (string NumpyType, PixelFormat Format) Format()
    {
        int bits = Field(TiffTag.BITSPERSAMPLE),
            channels = Field(TiffTag.SAMPLESPERPIXEL);
        var colours = (Photometric)Field(TiffTag.PHOTOMETRIC);
        if (
            (colours, channels)
            is not ((Photometric.MINISBLACK or Photometric.MINISWHITE, 1 or 2) or (Photometric.RGB, 3 or 4))
        )
            throw new InputException(path, $"its colours are {colours} in {channels} channels; save it as grey or RGB");
        var compression = (Compression)Field(TiffTag.COMPRESSION);
        // Big-endian floats with a predictor come out with their bytes in the wrong order.
        var swappedFloats =
            tiff.IsBigEndian() && tiff.GetField(TiffTag.PREDICTOR)?[0].ToInt() == (int)Predictor.FLOATINGPOINT;
        if (!tiff.IsCodecConfigured(compression) || swappedFloats)
            throw new InputException(path, $"Rig cannot undo its compression ({compression}); save it uncompressed");
        var (type, white) = ((SampleFormat)Field(TiffTag.SAMPLEFORMAT), bits) switch
        {
            (SampleFormat.UINT, 8) => ("u1", (float)byte.MaxValue),
            (SampleFormat.UINT, 16) => ("u2", ushort.MaxValue),
            (SampleFormat.INT, 16) => ("i2", short.MaxValue),
            (SampleFormat.IEEEFP, 32) => ("f4", 1),
            (SampleFormat.IEEEFP, 64) => ("f8", 1),
            var (kind, _) => throw new InputException(
                path,
                $"its samples are {bits}-bit {kind}; save it with 8 or 16 bits, or as floats"
            ),
        };
        var srgb = encoding == ImageEncoding.ByFormat ? bits == 8 : encoding == ImageEncoding.Srgb;
        return (type, new PixelFormat(path, channels, white, srgb));
    }

    // A strip is read as a tile as wide as the image. Colours lie side by side, or each in a plane of its own.
    private float[] Samples(int width, int height, int channels, string type)
    {
        var (blockWidth, blockHeight) = tiff.IsTiled()
            ? (Field(TiffTag.TILEWIDTH), Field(TiffTag.TILELENGTH))
            : (width, (int)Math.Min((uint)Field(TiffTag.ROWSPERSTRIP), (uint)height));
        // The library divides by zero on a file that leaves the strip height at its default.
        if (!tiff.IsTiled())
            tiff.SetField(TiffTag.ROWSPERSTRIP, blockHeight);
        var planes = (PlanarConfig)Field(TiffTag.PLANARCONFIG) == PlanarConfig.SEPARATE ? channels : 1;
        var (side, itemBytes) = (channels / planes, Field(TiffTag.BITSPERSAMPLE) / 8);
        if (blockWidth < 1 || blockHeight < 1 || (double)blockWidth * blockHeight * side * itemBytes > LimitBlockBytes)
            throw new InputException(
                path,
                $"its strips or tiles are empty, or above the limit of {LimitBlockBytes >> 20} MiB each"
            );
        var (samples, row) = (new float[width * height * channels], new float[blockWidth * side]);
        var block = new byte[row.Length * blockHeight * itemBytes];
        var index = 0;
        for (var plane = 0; plane < planes; plane++)
        {
            for (var top = 0; top < height; top += blockHeight)
            {
                for (var left = 0; left < width; left += blockWidth)
                {
                    int rows = Math.Min(blockHeight, height - top),
                        values = Math.Min(blockWidth, width - left) * side;
                    var read = tiff.IsTiled()
                        ? tiff.ReadEncodedTile(index++, block, 0, -1)
                        : tiff.ReadEncodedStrip(index++, block, 0, -1);
                    if (read < rows * row.Length * itemBytes)
                        throw Damaged(path);
                    for (var y = 0; y < rows; y++)
                    {
                        Npy.Convert<float>(type, block.AsSpan(y * row.Length * itemBytes, values * itemBytes), row);
                        for (int i = 0, start = ((((top + y) * width) + left) * channels) + plane; i < values; i++)
                            samples[start + (i * planes)] = row[i];
                    }
                }
            }
        }
        return samples;
    }

    private int Field(TiffTag tag) => tiff.GetFieldDefaulted(tag)?[0].ToInt() ?? 0;

    [GeneratedRegex(@"^ImageJ=.*\nchannels=(?!1\n)", RegexOptions.Singleline)]
    private static partial Regex ImageJChannels();

    [GeneratedRegex(@"^ImageJ=.*\nimages=(?!1\n)", RegexOptions.Singleline)]
    private static partial Regex ImageJStack();

    // A damaged offset then reads as a file cut short, where the system would refuse the seek.
    private sealed class BoundedSeeks : TiffStream
    {
        public override long Seek(object clientData, long offset, SeekOrigin origin) =>
            base.Seek(
                clientData,
                origin == SeekOrigin.Begin ? (long)Math.Min((ulong)offset, (ulong)Size(clientData)) : offset,
                origin
            );
    }

    // The library's own handler prints a warning for each private tag that a camera or microscope adds.
    private sealed class Silence : TiffErrorHandler
    {
        public override void WarningHandler(Tiff tif, string method, string format, params object[] args) { }

        public override void ErrorHandler(Tiff tif, string method, string format, params object[] args) { }
    }
}
