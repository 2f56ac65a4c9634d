using System.Numerics.Tensors;

namespace Rig.Signals.Sorting;

/// <summary>The form in which the sorter holds a spike's waveform.</summary>
/// <remarks>
/// A snippet is the filtered voltage around a spike, in µV, on the spike's own electrode and then on its nearest
/// neighbours. Each electrode has the same 24 points in time, whatever the sample rate, and the electrodes lie end to
/// end in one array. The trough on the first electrode falls exactly on point 9. An electrode's place in a snippet is
/// called its slot, and <see cref="SnippetLayout"/> says which channel is in which slot.
/// </remarks>
internal static class Snippet
{
    /// <summary>The number of points in time on each electrode.</summary>
    public const int Points = 24;

    /// <summary>The point of the trough, which leaves about 0.7 ms before it and 1 ms after.</summary>
    public const int TroughPoint = 9;

    /// <summary>The time from one point to the next.</summary>
    public const double PointMs = 0.075;

    /// <summary>The most electrodes in a snippet. On a square grid, this many lie within two pitches.</summary>
    public const int MaxChannels = 13;

    /// <summary>The most values in a snippet.</summary>
    public const int MaxLength = MaxChannels * Points;

    /// <summary>Finds the deepest point on one electrode of a snippet, leaving out its first and last points.</summary>
    public static SnippetTrough FindTrough(ReadOnlySpan<float> snippet, int slot)
    {
        var waveform = snippet.Slice(slot * Points, Points);
        var point = TensorPrimitives.IndexOfMin(waveform[1..^1]) + 1;
        var fraction = Interpolation.MinimumOffset(waveform[point - 1], waveform[point], waveform[point + 1]);
        return new SnippetTrough(waveform[point], DelayPoints: point - TroughPoint + fraction);
    }
}

/// <summary>The deepest point on one electrode of a snippet.</summary>
/// <param name="Uv">The voltage there.</param>
/// <param name="DelayPoints">How long after <see cref="Snippet.TroughPoint"/> it comes; negative if before.</param>
internal readonly record struct SnippetTrough(float Uv, double DelayPoints);
