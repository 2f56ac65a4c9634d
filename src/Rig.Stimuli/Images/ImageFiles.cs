using System.Buffers.Binary;
using Rig.Core;
using Rig.Core.Files;
using SkiaSharp;

namespace Rig.Stimuli.Images;

/// <summary>How the numbers in an image file relate to light.</summary>
public enum ImageEncoding
{
    /// <summary>PNG, JPEG and 8-bit TIFF are sRGB; van Hateren, deeper TIFF and <c>.npy</c> are linear.</summary>
    ByFormat,
    Linear,
    Srgb,
}

/// <summary>Reads image files as grey, linear light.</summary>
public static class ImageFiles
{
    internal const int LimitSide = 8192;
    private const int VanHaterenWidth = 1536;
    private const int VanHaterenHeight = 1024;
    private static readonly string[] Extensions = [".iml", ".imc", ".png", ".jpg", ".jpeg", ".tif", ".tiff", ".npy"];

    /// <summary>The image files in a folder, in order of name; or the one file named.</summary>
    public static IReadOnlyList<string> List(string path)
    {
        if (!Directory.Exists(path))
            return [path];
        // Dot files are left out: macOS leaves a "._" twin beside each file that it copies.
        var files = Directory
            .EnumerateFiles(path)
            .Where(file => InputFile.HasExtension(file, Extensions) && !Path.GetFileName(file).StartsWith('.'));
        return files.Order(StringComparer.Ordinal).ToList() is { Count: > 0 } found
            ? found
            : throw new InputException(path, $"the folder holds no images ({string.Join(", ", Extensions)})");
    }

    public static LinearImage Read(string path, ImageEncoding encoding = ImageEncoding.ByFormat)
    {
        var image = Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".iml" or ".imc" => ReadVanHateren(path),
            ".png" or ".jpg" or ".jpeg" => ReadWithSkia(path, encoding != ImageEncoding.Linear),
            ".tif" or ".tiff" => TiffImages.Read(path, encoding),
            ".npy" => NpyImages.Read(path, encoding == ImageEncoding.Srgb, mayBeColour: true),
            var other => throw new InputException(
                path,
                $"'{other}' is not an image format that Rig reads ({string.Join(", ", Extensions)})"
            ),
        };
        return double.IsFinite(image.Statistics.Mean)
            ? image
            : throw new InputException(path, "some pixels are NaN or infinite");
    }

    /// <summary>Reads what <see cref="LinearImage.Save"/> wrote, in which a last axis of 3 or 4 is never colour.</summary>
    public static LinearImage ReadSaved(string path) => NpyImages.Read(path, srgb: false, mayBeColour: false);

    internal static void RequireSize(string path, long width, long height)
    {
        if (width is < 1 or > LimitSide || height is < 1 or > LimitSide)
            throw new InputException(
                path,
                $"the image is {width} × {height} pixels; each side must be from 1 to {LimitSide}"
            );
    }

    private static LinearImage ReadVanHateren(string path)
    {
        using var stream = InputFile.Open(path);
        var bytes = new byte[VanHaterenWidth * VanHaterenHeight * 2];
        if (stream.Length != bytes.Length)
            throw new InputException(
                path,
                $"a van Hateren image has {bytes.Length:N0} bytes, and this file has {stream.Length:N0}"
            );
        stream.ReadExactly(bytes);
        var pixels = new float[bytes.Length / 2];
        for (var i = 0; i < pixels.Length; i++)
            pixels[i] = BinaryPrimitives.ReadUInt16BigEndian(bytes.AsSpan(2 * i));
        return new LinearImage(Path.GetFileName(path), VanHaterenWidth, VanHaterenHeight, pixels);
    }

    private static unsafe LinearImage ReadWithSkia(string path, bool srgb)
    {
        using var stream = InputFile.Open(path);
        // Skia would cut the samples to 8 bits. A PNG states their depth in its 25th byte.
        Span<byte> start = stackalloc byte[25];
        stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        if (start is [0x89, (byte)'P', (byte)'N', (byte)'G', .., 16])
            throw new InputException(
                path,
                "Rig does not read 16-bit PNG; to keep all its levels, save it as 16-bit TIFF or .npy"
            );
        stream.Position = 0;
        using var codec = SKCodec.Create(stream)
            ?? throw new InputException(path, "this is not a readable PNG or JPEG image");
        var (width, height) = (codec.Info.Width, codec.Info.Height);
        RequireSize(path, width, height);
        // With no colour space given, Skia hands over the file's own numbers.
        var rgba = new byte[width * height * 4];
        fixed (byte* target = rgba)
        {
            if (
                codec.GetPixels(
                    new SKImageInfo(width, height, SKColorType.Rgba8888, SKAlphaType.Unpremul),
                    (nint)target
                ) != SKCodecResult.Success
            )
                throw new InputException(path, "the image is damaged or cut short");
        }
        var format = new PixelFormat(path, Channels: 4, byte.MaxValue, srgb);
        var pixels = new float[width * height];
        for (var i = 0; i < pixels.Length; i++)
            pixels[i] = format.Light([rgba[4 * i], rgba[(4 * i) + 1], rgba[(4 * i) + 2], rgba[(4 * i) + 3]]);
        var frame = new DecodedFrame(width, height, pixels).Upright((int)codec.EncodedOrigin);
        return new LinearImage(Path.GetFileName(path), frame.Width, frame.Height, frame.Pixels);
    }
}
