using BitMiracle.LibTiff.Classic;
using Rig.Core;
using Rig.Core.Files;

namespace Rig.Stimuli.Images;

/// <summary>Decodes the current page of an open TIFF file.</summary>
/// <remarks>
/// A page is stored in blocks, each compressed on its own: either tiles, or strips, which are read here as tiles as
/// wide as the image. A pixel's channels lie side by side, or else each channel has its own plane of blocks. All
/// layouts are first copied into one array of samples with the channels side by side, which is then turned into light.
/// </remarks>
internal sealed class TiffPage(Tiff tiff, string path, ImageEncoding encoding)
{
    private const int BitsPerByte = 8;
    private const int BytesPerMiB = 1 << 20;
    private const int MaxBlockBytes = 512 * BytesPerMiB;

    // Given as a size, this tells the library to decode a whole block.
    private const int WholeBlock = -1;

    private readonly int width = Field(tiff, TiffTag.IMAGEWIDTH);
    private readonly int height = Field(tiff, TiffTag.IMAGELENGTH);
    private readonly int channels = Field(tiff, TiffTag.SAMPLESPERPIXEL);
    private readonly int bitsPerSample = Field(tiff, TiffTag.BITSPERSAMPLE);
    private readonly Photometric colours = (Photometric)Field(tiff, TiffTag.PHOTOMETRIC);

    /// <summary>Whether the page is a smaller copy of another, and so no frame of its own.</summary>
    public bool IsThumbnail => ((FileType)Field(tiff, TiffTag.SUBFILETYPE)).HasFlag(FileType.REDUCEDIMAGE);

    /// <summary>The page as linear light, turned as its orientation tag says.</summary>
    public DecodedFrame Decode()
    {
        ImageFiles.RequireSize(path, width, height);
        RequireGreyOrRgb();
        RequireKnownCompression();
        var (numpyType, white) = SampleType();
        var samples = ReadSamples(numpyType);

        var isSrgb = encoding == ImageEncoding.ByFormat ? bitsPerSample == BitsPerByte : encoding == ImageEncoding.Srgb;
        var format = new PixelFormat(path, channels, white, isSrgb);
        var pixels = new float[width * height];
        for (var i = 0; i < pixels.Length; i++)
        {
            var pixelSamples = samples.AsSpan(i * channels);
            if (colours == Photometric.MINISWHITE)
                pixelSamples[0] = white - pixelSamples[0];
            pixels[i] = format.Light(pixelSamples);
        }

        return new DecodedFrame(width, height, pixels).Upright(Field(tiff, TiffTag.ORIENTATION));
    }

    /// <summary>A tag of the current page, or its default, or 0 if it has neither.</summary>
    private static int Field(Tiff file, TiffTag tag) => file.GetFieldDefaulted(tag)?[0].ToInt() ?? 0;

    private void RequireGreyOrRgb()
    {
        // Either kind may have one more channel, for alpha.
        var isGrey = (colours is Photometric.MINISBLACK or Photometric.MINISWHITE) && (channels is 1 or 2);
        var isRgb = colours == Photometric.RGB && (channels is 3 or 4);
        if (!isGrey && !isRgb)
            throw new InputException(path, $"its colours are {colours} in {channels} channels; save it as grey or RGB");
    }

    private void RequireKnownCompression()
    {
        var compression = (Compression)Field(tiff, TiffTag.COMPRESSION);

        // Big-endian floats with a predictor come out of the library with their bytes in the wrong order.
        var hasSwappedFloats =
            tiff.IsBigEndian() && tiff.GetField(TiffTag.PREDICTOR)?[0].ToInt() == (int)Predictor.FLOATINGPOINT;
        if (!tiff.IsCodecConfigured(compression) || hasSwappedFloats)
            throw new InputException(path, $"Rig cannot undo its compression ({compression}); save it uncompressed");
    }

    /// <summary>NumPy's name for the type of the samples, and the sample that stands for full light.</summary>
    private (string NumpyType, float White) SampleType()
    {
        var kind = (SampleFormat)Field(tiff, TiffTag.SAMPLEFORMAT);
        return (kind, bitsPerSample) switch
        {
            (SampleFormat.UINT, 8) => ("u1", byte.MaxValue),
            (SampleFormat.UINT, 16) => ("u2", ushort.MaxValue),
            (SampleFormat.INT, 16) => ("i2", short.MaxValue),
            (SampleFormat.IEEEFP, 32) => ("f4", 1),
            (SampleFormat.IEEEFP, 64) => ("f8", 1),
            _ => throw new InputException(
                path,
                $"its samples are {bitsPerSample}-bit {kind}; save it with 8 or 16 bits, or as floats"
            ),
        };
    }

    /// <summary>Every sample of the page, top row first, with the channels of each pixel side by side.</summary>
    private float[] ReadSamples(string numpyType)
    {
        var layout = FindBlockLayout(numpyType);
        var samples = new float[width * height * channels];
        var block = new Block(new byte[layout.RowBytes * layout.Height], new float[layout.RowSamples]);

        var blockIndex = 0;
        for (var plane = 0; plane < layout.Planes; plane++)
        {
            for (var top = 0; top < height; top += layout.Height)
            {
                for (var left = 0; left < width; left += layout.Width)
                {
                    // The blocks on the right and bottom edges may overhang the image.
                    var columns = Math.Min(layout.Width, width - left);
                    var rows = Math.Min(layout.Height, height - top);
                    DecodeBlock(blockIndex, block.Bytes, neededBytes: rows * layout.RowBytes);

                    var firstSample = (((top * width) + left) * channels) + plane;
                    CopyBlock(block, layout, columns, rows, samples.AsSpan(firstSample));
                    blockIndex++;
                }
            }
        }

        return samples;
    }

    private BlockLayout FindBlockLayout(string numpyType)
    {
        int blockWidth;
        int blockHeight;
        if (tiff.IsTiled())
        {
            blockWidth = Field(tiff, TiffTag.TILEWIDTH);
            blockHeight = Field(tiff, TiffTag.TILELENGTH);
        }
        else
        {
            // The default height of a strip is the largest unsigned number, on which the library divides by zero.
            blockWidth = width;
            blockHeight = (int)Math.Min((uint)Field(tiff, TiffTag.ROWSPERSTRIP), (uint)height);
            tiff.SetField(TiffTag.ROWSPERSTRIP, blockHeight);
        }

        var hasSeparatePlanes = (PlanarConfig)Field(tiff, TiffTag.PLANARCONFIG) == PlanarConfig.SEPARATE;
        var planes = hasSeparatePlanes ? channels : 1;
        var channelsPerPlane = channels / planes;
        var sampleBytes = bitsPerSample / BitsPerByte;

        var blockBytes = (double)blockWidth * blockHeight * channelsPerPlane * sampleBytes;
        if (blockWidth < 1 || blockHeight < 1 || blockBytes > MaxBlockBytes)
        {
            throw new InputException(
                path,
                $"its strips or tiles are empty, or above the limit of {MaxBlockBytes / BytesPerMiB} MiB each"
            );
        }

        return new BlockLayout(blockWidth, blockHeight, planes, channelsPerPlane, sampleBytes, numpyType);
    }

    private void DecodeBlock(int index, byte[] bytes, int neededBytes)
    {
        var decodedBytes = tiff.IsTiled()
            ? tiff.ReadEncodedTile(index, bytes, offset: 0, WholeBlock)
            : tiff.ReadEncodedStrip(index, bytes, offset: 0, WholeBlock);
        if (decodedBytes < neededBytes)
            throw TiffReader.Damaged(path);
    }

    /// <summary>Copies the top left of a block into the page's samples, from the place of its first one.</summary>
    private void CopyBlock(Block block, BlockLayout layout, int columns, int rows, Span<float> target)
    {
        var samplesPerRow = columns * layout.ChannelsPerPlane;
        for (var row = 0; row < rows; row++)
        {
            var rowBytes = block.Bytes.AsSpan(row * layout.RowBytes, samplesPerRow * layout.SampleBytes);
            Npy.Convert<float>(layout.NumpyType, rowBytes, block.Row);

            // With separate planes, a block holds only one of each pixel's samples.
            var rowStart = row * width * channels;
            for (var i = 0; i < samplesPerRow; i++)
                target[rowStart + (i * layout.Planes)] = block.Row[i];
        }
    }

    /// <summary>The buffers for one decoded block: its bytes, and one of its rows as numbers.</summary>
    private readonly record struct Block(byte[] Bytes, float[] Row);

    /// <summary>The size in pixels of the page's tiles or strips, and how their samples are stored.</summary>
    private readonly record struct BlockLayout(
        int Width,
        int Height,
        int Planes,
        int ChannelsPerPlane,
        int SampleBytes,
        string NumpyType
    )
    {
        public int RowSamples => Width * ChannelsPerPlane;

        public int RowBytes => RowSamples * SampleBytes;
    }
}
