using System.Buffers.Binary;
using System.Text;
using Rig.Core;
using Rig.Core.Files;
using SkiaSharp;

namespace Rig.Stimuli.Images;

/// <summary>Reads PNG and JPEG files of up to 8 bits a sample, with Skia.</summary>
internal static class PngJpegReader
{
    private const int RgbaChannels = 4;
    private const int PngBitDepthOffset = 24;
    private const int RefusedBitDepth = 16;
    private const int PngSignatureBytes = 8;

    /// <summary>A PNG file's gAMA chunk holds this for a gamma of 1.</summary>
    private const uint LinearGamma = 100_000;

    private static ReadOnlySpan<byte> PngSignature => [0x89, (byte)'P', (byte)'N', (byte)'G'];

    /// <summary>Reads a file as light from 0 to 1, turned as its orientation tag says.</summary>
    public static LinearImage Read(string path, ImageEncoding encoding)
    {
        using var stream = InputFile.Open(path);

        // Skia would silently cut the samples to 8 bits.
        if (Is16BitPng(stream))
        {
            throw new InputException(
                path,
                "Rig does not read 16-bit PNG; to keep all its levels, save it as 16-bit TIFF or .npy"
            );
        }

        var isSrgb = encoding == ImageEncoding.Srgb || (encoding == ImageEncoding.ByFormat && !SaysItIsLinear(stream));
        using var codec = SKCodec.Create(stream);
        if (codec is null)
            throw new InputException(path, "this is not a readable PNG or JPEG image");
        ImageFiles.RequireSize(path, codec.Info.Width, codec.Info.Height);

        var format = new PixelFormat(path, RgbaChannels, White: byte.MaxValue, isSrgb);
        var pixels = ToLight(DecodeRgba(codec, path), format);
        var frame = new DecodedFrame(codec.Info.Width, codec.Info.Height, pixels).Upright((int)codec.EncodedOrigin);
        return new LinearImage(Path.GetFileName(path), frame.Width, frame.Height, frame.Pixels);
    }

    /// <summary>Looks at the file's header, and leaves the stream at its start.</summary>
    private static bool Is16BitPng(Stream stream)
    {
        Span<byte> header = stackalloc byte[PngBitDepthOffset + 1];
        stream.ReadAtLeast(header, header.Length, throwOnEndOfStream: false);
        stream.Position = 0;
        return header.StartsWith(PngSignature) && header[PngBitDepthOffset] == RefusedBitDepth;
    }

    /// <summary>
    /// Whether it is a PNG file with a gamma of 1, and no colour profile that overrules that. It leaves the stream at
    /// its start.
    /// </summary>
    private static bool SaysItIsLinear(Stream stream)
    {
        // A chunk is its length, its name, its data and a checksum. The length, name and checksum take 4 bytes each.
        Span<byte> start = stackalloc byte[3 * sizeof(uint)];
        stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        var position = start.StartsWith(PngSignature) ? PngSignatureBytes : stream.Length;
        var isLinear = false;
        while (position + start.Length <= stream.Length)
        {
            stream.Position = position;
            stream.ReadExactly(start);
            var name = Encoding.ASCII.GetString(start.Slice(sizeof(uint), sizeof(uint)));
            if (name == "gAMA")
                isLinear = BinaryPrimitives.ReadUInt32BigEndian(start[^sizeof(uint)..]) == LinearGamma;
            if (name is "sRGB" or "iCCP" or "IDAT")
            {
                isLinear &= name == "IDAT";
                break;
            }
            position += start.Length + BinaryPrimitives.ReadUInt32BigEndian(start);
        }
        stream.Position = 0;
        return isLinear;
    }

    private static unsafe byte[] DecodeRgba(SKCodec codec, string path)
    {
        // With no colour space given, Skia hands over the file's own numbers.
        var layout = new SKImageInfo(codec.Info.Width, codec.Info.Height, SKColorType.Rgba8888, SKAlphaType.Unpremul);
        var rgba = new byte[layout.Width * layout.Height * RgbaChannels];
        fixed (byte* target = rgba)
        {
            var result = codec.GetPixels(layout, (nint)target);
            if (result != SKCodecResult.Success)
                throw new InputException(path, "the image is damaged or cut short");
        }

        return rgba;
    }

    private static float[] ToLight(byte[] rgba, PixelFormat format)
    {
        var pixels = new float[rgba.Length / RgbaChannels];
        for (var i = 0; i < pixels.Length; i++)
        {
            var start = RgbaChannels * i;
            pixels[i] = format.Light([rgba[start], rgba[start + 1], rgba[start + 2], rgba[start + 3]]);
        }

        return pixels;
    }
}
