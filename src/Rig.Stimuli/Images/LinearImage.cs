using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Rig.Core.Files;

namespace Rig.Stimuli.Images;

/// <summary>A grey image or movie whose values are linear in light, on any scale.</summary>
/// <remarks>
/// The values are stored frame by frame, top row first and left to right. They are held in memory or, for a long movie,
/// stay in a file that is mapped into memory. They never change, so the hash and the statistics are worked out only
/// once, when they are first needed.
/// </remarks>
public sealed class LinearImage
{
    private const int HashBytes = 16;

    // Exactly one of these two holds the values.
    private readonly float[]? pixels;
    private readonly MappedFloats? mapped;

    private readonly Lazy<string> hash;
    private readonly Lazy<ImageStatistics> statistics;

    /// <summary>Makes an image from values in memory, or a movie if there are enough for several frames.</summary>
    /// <param name="name">What labels and messages will call it.</param>
    /// <param name="width">The number of pixels in a row.</param>
    /// <param name="height">The number of rows in a frame.</param>
    /// <param name="pixels">One or more whole frames, top row first. It is not copied, so do not change it.</param>
    public LinearImage(string name, int width, int height, float[] pixels)
        : this(name, width, height, CountFrames(width, height, pixels)) => this.pixels = pixels;

    internal LinearImage(string name, int width, int height, int frames, MappedFloats mapped)
        : this(name, width, height, frames) => this.mapped = mapped;

    private LinearImage(string name, int width, int height, int frames)
    {
        Name = name;
        Width = width;
        Height = height;
        Frames = frames;
        hash = new Lazy<string>(ComputeHash);
        statistics = new Lazy<ImageStatistics>(ComputeStatistics);
    }

    /// <summary>What labels and messages call the image, such as its file's name. It is no part of the hash.</summary>
    public string Name { get; }

    /// <summary>The number of pixels in a row.</summary>
    public int Width { get; }

    /// <summary>The number of rows in a frame.</summary>
    public int Height { get; }

    /// <summary>The number of frames, which is 1 for a still image.</summary>
    public int Frames { get; }

    /// <summary>
    /// The content hash by which scenes and recordings refer to the image: the first 128 bits of SHA-256 over its shape
    /// and values, in hexadecimal.
    /// </summary>
    public string Hash => hash.Value;

    /// <summary>The mean, SD and range of the values. The first use reads every frame.</summary>
    public ImageStatistics Statistics => statistics.Value;

    /// <summary>Makes an image whose values stay in a file, so that a long movie need not fit in memory.</summary>
    /// <param name="name">What labels and messages will call it.</param>
    /// <param name="width">The number of pixels in a row.</param>
    /// <param name="height">The number of rows in a frame.</param>
    /// <param name="frames">The number of frames.</param>
    /// <param name="file">A file of float32 values with no header. The stream is closed once it is mapped.</param>
    public static LinearImage Map(string name, int width, int height, int frames, FileStream file)
    {
        var imageBytes = (long)sizeof(float) * width * height * frames;
        if (file.Length < imageBytes)
            throw new ArgumentException("The file is shorter than the image.", nameof(file));
        return new LinearImage(name, width, height, frames, MappedFloats.Open(file, offsetBytes: 0));
    }

    /// <summary>The values of one frame, top row first, without copying them.</summary>
    /// <param name="index">The frame, from 0 to one less than <see cref="Frames"/>.</param>
    public ReadOnlySpan<float> Frame(int index = 0)
    {
        var frameLength = Width * Height;
        if (mapped is null)
            return pixels.AsSpan(index * frameLength, frameLength);
        return mapped.Slice((long)index * frameLength, frameLength);
    }

    /// <summary>Writes the image as float32 values with the shape [frames, rows, columns].</summary>
    /// <param name="path">The <c>.npy</c> file to make. <see cref="ImageFiles.ReadSaved"/> reads it back.</param>
    public void Save(string path)
    {
        using var writer = new NpyWriter<float>(path, Height, Width);
        for (var frame = 0; frame < Frames; frame++)
            writer.Append(Frame(frame));
        writer.Flush(toDisk: true);
    }

    private static int CountFrames(int width, int height, float[] pixels)
    {
        var frameLength = width * height;
        var frames = frameLength == 0 ? 0 : pixels.Length / frameLength;
        if (frames == 0 || (long)frames * width * height != pixels.Length)
        {
            throw new ArgumentException(
                $"{pixels.Length} values do not make whole frames of {width} × {height}.",
                nameof(pixels)
            );
        }

        return frames;
    }

    private string ComputeHash()
    {
        using var sha = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        sha.AppendData(MemoryMarshal.AsBytes<int>([Frames, Height, Width]));
        for (var frame = 0; frame < Frames; frame++)
            sha.AppendData(MemoryMarshal.AsBytes(Frame(frame)));
        return Convert.ToHexStringLower(sha.GetHashAndReset(), offset: 0, length: HashBytes);
    }

    private ImageStatistics ComputeStatistics()
    {
        var sum = 0.0;
        var sumOfSquares = 0.0;
        var min = double.MaxValue;
        var max = double.MinValue;
        for (var frame = 0; frame < Frames; frame++)
        {
            var values = Frame(frame);
            foreach (double value in values)
            {
                sum += value;
                sumOfSquares += value * value;
            }

            min = Math.Min(min, TensorPrimitives.Min(values));
            max = Math.Max(max, TensorPrimitives.Max(values));
        }

        var count = (double)Frames * Width * Height;
        var mean = sum / count;

        // Rounding can take the variance of a uniform image just below 0.
        var variance = Math.Max(0, (sumOfSquares / count) - (mean * mean));
        return new ImageStatistics(mean, Math.Sqrt(variance), min, max);
    }
}
