using Rig.Core;
using Rig.Core.Files;

namespace Rig.Stimuli.Images;

/// <summary>Reads [rows, columns] as an image and [frames, rows, columns] as a movie, either with a last axis of colours.</summary>
internal static class NpyImages
{
    /// <param name="mayBeColour">Whether [a, b, 3] and [a, b, 4] are colour images, not movies three or four pixels wide.</param>
    public static LinearImage Read(string path, bool srgb, bool mayBeColour)
    {
        using var stream = InputFile.Open(path);
        var header = NpyHeader.Read(stream, path);
        var (frames, rows, columns, channels) = header.Shape switch
        {
            [var r, var c] => (1, r, c, 1),
            [> 1 and var r, > 4 and var c, (3 or 4) and var k] when mayBeColour => (1, r, c, (int)k),
            [> 0 and <= int.MaxValue and var f, var r, var c] => ((int)f, r, c, 1),
            [> 0 and <= int.MaxValue and var f, var r, var c, (1 or 3 or 4) and var k] => ((int)f, r, c, (int)k),
            _ => throw new InputException(
                path,
                $"its shape is [{string.Join(", ", header.Shape)}]; "
                    + "it must be [rows, columns] or [frames, rows, columns], with or without a last axis of 3 colours"
            ),
        };
        ImageFiles.RequireSize(path, columns, rows);
        var (name, width, height) = (Path.GetFileName(path), (int)columns, (int)rows);
        var isLong = header.Count > ImageFrames.InMemoryValues && frames > 1;
        if (isLong && header.FortranOrder)
            throw new InputException(path, "a long movie must be in C order; save it with numpy.ascontiguousarray");
        if (isLong && header is { Type: "f4", BigEndian: false } && !srgb && channels == 1)
            return new LinearImage(name, width, height, frames, MappedFloats.Open(stream, header.DataOffset));

        var format = new PixelFormat(
            path,
            channels,
            header.Type switch
            {
                "u1" => byte.MaxValue,
                "u2" => ushort.MaxValue,
                _ => 1,
            },
            srgb
        );
        return isLong
            ? ImageFrames.Gather(name, Enumerable.Range(0, frames).Select(_ => NextFrame()))
            : new LinearImage(name, width, height, Light(Npy.Read<float>(path).Values, format));

        DecodedFrame NextFrame()
        {
            var samples = new float[width * height * channels];
            Npy.ReadItems<float>(stream, header, samples);
            return new DecodedFrame(width, height, Light(samples, format));
        }
    }

    private static float[] Light(float[] samples, PixelFormat format)
    {
        if (format is { Channels: 1, Srgb: false })
            return samples;
        var pixels = new float[samples.Length / format.Channels];
        for (var i = 0; i < pixels.Length; i++)
            pixels[i] = format.Light(samples.AsSpan(i * format.Channels));
        return pixels;
    }
}
