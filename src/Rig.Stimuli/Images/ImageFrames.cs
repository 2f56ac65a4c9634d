using System.Runtime.InteropServices;

namespace Rig.Stimuli.Images;

/// <summary>One decoded frame of linear light, top row first.</summary>
internal readonly record struct DecodedFrame(int Width, int Height, float[] Pixels)
{
    /// <summary>Turns the frame as viewers do for this EXIF or TIFF orientation, from 1 to 8.</summary>
    public DecodedFrame Upright(int orientation)
    {
        if (orientation is < 2 or > 8)
            return this;
        var (width, height) = orientation >= 5 ? (Height, Width) : (Width, Height);
        var turned = new float[Pixels.Length];
        for (var i = 0; i < Pixels.Length; i++)
        {
            var (x, y) = orientation >= 5 ? (i / Width, i % Width) : (i % Width, i / Width);
            x = orientation is 2 or 3 or 6 or 7 ? width - 1 - x : x;
            y = orientation is 3 or 4 or 7 or 8 ? height - 1 - y : y;
            turned[(y * width) + x] = Pixels[i];
        }
        return new DecodedFrame(width, height, turned);
    }
}

/// <summary>Gathers frames of one size into an image: in memory, or for a long movie in a temporary file.</summary>
internal static class ImageFrames
{
    public const int InMemoryValues = 1 << 24;

    public static LinearImage Gather(string name, IEnumerable<DecodedFrame> frames)
    {
        List<float> held = [];
        FileStream? file = null;
        try
        {
            var (width, height, count) = (0, 0, 0);
            foreach (var frame in frames)
            {
                (width, height, count) = (frame.Width, frame.Height, count + 1);
                if (file is null && held.Count + frame.Pixels.Length <= InMemoryValues)
                {
                    held.AddRange(frame.Pixels);
                    continue;
                }
                if (file is null)
                {
                    file = new FileStream(
                        Path.GetTempFileName(),
                        FileMode.Open,
                        FileAccess.ReadWrite,
                        FileShare.None,
                        0,
                        FileOptions.DeleteOnClose
                    );
                    file.Write(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(held)));
                }
                file.Write(MemoryMarshal.AsBytes(frame.Pixels.AsSpan()));
            }
            return file is null
                ? new LinearImage(name, width, height, [.. held])
                : new LinearImage(name, width, height, count, MappedFloats.Open(file, 0));
        }
        finally
        {
            file?.Dispose();
        }
    }
}
