using Rig.Core;
using Rig.Core.Files;

namespace Rig.Stimuli.Images;

/// <summary>
/// Reads a NumPy array of [rows, columns] as an image, and one of [frames, rows, columns] as a movie. Either may have a
/// last axis of colours.
/// </summary>
/// <remarks>
/// An image or a short movie is read into memory. A long movie of grey, linear float32 values is mapped where it lies,
/// and any other long movie is converted frame by frame into a temporary file.
/// </remarks>
internal static class NpyImageReader
{
    private const int RgbChannels = 3;
    private const int RgbaChannels = 4;

    /// <summary>Reads a <c>.npy</c> file.</summary>
    /// <param name="path">The file.</param>
    /// <param name="isSrgb">Whether its values are gamma-encoded as sRGB.</param>
    /// <param name="mayBeColour">
    /// Whether [a, b, 3] and [a, b, 4] may be colour images, as opposed to movies three or four pixels wide.
    /// </param>
    public static LinearImage Read(string path, bool isSrgb, bool mayBeColour)
    {
        using var stream = InputFile.Open(path);
        var header = NpyHeader.Read(stream, path);
        var shape = InterpretShape(header.Shape, mayBeColour, path);
        ImageFiles.RequireSize(path, shape.Columns, shape.Rows);

        var name = Path.GetFileName(path);
        var width = (int)shape.Columns;
        var height = (int)shape.Rows;
        var frames = (int)shape.Frames;
        var format = new PixelFormat(path, (int)shape.Channels, WhiteOf(header.Type), isSrgb);

        var isLongMovie = header.Count > FrameCollector.MaxValuesInMemory && frames > 1;
        if (!isLongMovie)
            return new LinearImage(name, width, height, ToLight(Npy.Read<float>(path).Values, format));

        if (header.FortranOrder)
            throw new InputException(path, "a long movie must be in C order; save it with numpy.ascontiguousarray");
        if (header.Type == "f4" && !header.BigEndian && IsGreyAndLinear(format))
            return new LinearImage(name, width, height, frames, MappedFloats.Open(stream, header.DataOffset));

        IEnumerable<DecodedFrame> ReadFrames()
        {
            for (var frame = 0; frame < frames; frame++)
            {
                var samples = new float[width * height * format.Channels];
                Npy.ReadItems<float>(stream, header, samples);
                yield return new DecodedFrame(width, height, ToLight(samples, format));
            }
        }

        return FrameCollector.Collect(name, ReadFrames());
    }

    private static MovieShape InterpretShape(long[] axes, bool mayBeColour, string path)
    {
        MovieShape? shape = axes.Length switch
        {
            2 => new(Frames: 1, Rows: axes[0], Columns: axes[1], Channels: 1),
            3 when mayBeColour && LooksLikeColourImage(axes) => new(Frames: 1, axes[0], axes[1], Channels: axes[2]),
            3 => new(Frames: axes[0], Rows: axes[1], Columns: axes[2], Channels: 1),
            4 => new(Frames: axes[0], Rows: axes[1], Columns: axes[2], Channels: axes[3]),
            _ => null,
        };

        if (shape is null || !shape.IsValid)
        {
            throw new InputException(
                path,
                $"its shape is [{string.Join(", ", axes)}]; "
                    + "it must be [rows, columns] or [frames, rows, columns], with or without a last axis of 3 colours"
            );
        }

        return shape;
    }

    /// <summary>Whether three axes are more likely to be rows, columns and colours than a very narrow movie.</summary>
    private static bool LooksLikeColourImage(long[] axes)
    {
        var endsInColours = axes[2] is RgbChannels or RgbaChannels;
        return endsInColours && axes[0] > 1 && axes[1] > RgbaChannels;
    }

    private static float WhiteOf(string numpyType) =>
        numpyType switch
        {
            "u1" => byte.MaxValue,
            "u2" => ushort.MaxValue,
            _ => 1,
        };

    private static bool IsGreyAndLinear(PixelFormat format) => format.Channels == 1 && !format.IsSrgb;

    private static float[] ToLight(float[] samples, PixelFormat format)
    {
        // These keep the file's own scale.
        if (IsGreyAndLinear(format))
            return samples;

        var pixels = new float[samples.Length / format.Channels];
        for (var i = 0; i < pixels.Length; i++)
            pixels[i] = format.Light(samples.AsSpan(i * format.Channels));
        return pixels;
    }

    /// <summary>The lengths of an array's axes, with 1 for each axis that it does not have.</summary>
    private sealed record MovieShape(long Frames, long Rows, long Columns, long Channels)
    {
        public bool IsValid => (Frames is > 0 and <= int.MaxValue) && (Channels is 1 or RgbChannels or RgbaChannels);
    }
}
