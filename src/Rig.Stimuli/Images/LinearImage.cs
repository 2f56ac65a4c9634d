using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Rig.Core.Files;

namespace Rig.Stimuli.Images;

/// <summary>A grey image, or a movie, whose values are proportional to light. Top row first.</summary>
public sealed class LinearImage
{
    private readonly float[]? pixels;
    private readonly MappedFloats? mapped;
    private readonly Lazy<string> hash;
    private readonly Lazy<ImageStatistics> statistics;

    /// <param name="pixels">Owned by the image from now on; do not change it.</param>
    public LinearImage(string name, int width, int height, float[] pixels)
        : this(name, width, height, width * height == 0 ? 0 : pixels.Length / (width * height))
    {
        if (Frames == 0 || (long)Frames * width * height != pixels.Length)
            throw new ArgumentException(
                $"{pixels.Length} values do not make whole frames of {width} × {height}.",
                nameof(pixels)
            );
        this.pixels = pixels;
    }

    internal LinearImage(string name, int width, int height, int frames, MappedFloats mapped)
        : this(name, width, height, frames) => this.mapped = mapped;

    private LinearImage(string name, int width, int height, int frames)
    {
        (Name, Width, Height, Frames) = (name, width, height, frames);
        hash = new Lazy<string>(ComputeHash);
        statistics = new Lazy<ImageStatistics>(ComputeStatistics);
    }

    /// <summary>For people; it is not part of the content.</summary>
    public string Name { get; }

    public int Width { get; }

    public int Height { get; }

    public int Frames { get; }

    /// <summary>Names the content: the first 128 bits of SHA-256 over the shape and the values.</summary>
    public string Hash => hash.Value;

    public ImageStatistics Statistics => statistics.Value;

    /// <summary>An image that stays in a file of bare float32 values. The stream is closed.</summary>
    public static LinearImage Map(string name, int width, int height, int frames, FileStream file) =>
        file.Length >= (long)sizeof(float) * width * height * frames
            ? new(name, width, height, frames, MappedFloats.Open(file, 0))
            : throw new ArgumentException("The file is shorter than the image.", nameof(file));

    public ReadOnlySpan<float> Frame(int index = 0) =>
        mapped is null
            ? pixels.AsSpan(index * Width * Height, Width * Height)
            : mapped.Slice((long)index * Width * Height, Width * Height);

    /// <summary>Writes float32 <c>.npy</c> of shape [frames, rows, columns].</summary>
    public void Save(string path)
    {
        using var writer = new NpyWriter<float>(path, Height, Width);
        for (var frame = 0; frame < Frames; frame++)
            writer.Append(Frame(frame));
        writer.Flush(toDisk: true);
    }

    private string ComputeHash()
    {
        using var sha = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        sha.AppendData(MemoryMarshal.AsBytes<int>([Frames, Height, Width]));
        for (var frame = 0; frame < Frames; frame++)
            sha.AppendData(MemoryMarshal.AsBytes(Frame(frame)));
        return Convert.ToHexStringLower(sha.GetHashAndReset(), 0, 16);
    }

    private ImageStatistics ComputeStatistics()
    {
        double sum = 0,
            squares = 0,
            min = double.MaxValue,
            max = double.MinValue,
            count = (double)Frames * Width * Height;
        for (var frame = 0; frame < Frames; frame++)
        {
            foreach (double value in Frame(frame))
                (sum, squares) = (sum + value, squares + (value * value));
            (min, max) = (
                Math.Min(min, TensorPrimitives.Min(Frame(frame))),
                Math.Max(max, TensorPrimitives.Max(Frame(frame)))
            );
        }
        var mean = sum / count;
        return new ImageStatistics(mean, Math.Sqrt(Math.Max(0, (squares / count) - (mean * mean))), min, max);
    }
}

/// <summary>Over all pixels of all frames.</summary>
public readonly record struct ImageStatistics(double Mean, double Sd, double Min, double Max);
