using System.Numerics;

namespace Rig.Simulation.Arrays;

/// <summary>The next few milliseconds of every electrode, in µV, to which spikes are added as they start.</summary>
/// <remarks>It is a ring with a row for each sample. Rows are padded so that any channel can start a vector.</remarks>
internal sealed class ComingSamples
{
    /// <summary>No spike lasts longer than this, its journey along the axon included.</summary>
    public const double LongestSpikeMs = 5;

    // With this padding, the rows of a chip with 4,096 channels also fall into different sets of the cache.
    private const int PaddingChannels = 16;

    private readonly float[] values;
    private readonly int stride;
    private int present;

    /// <summary>Makes a ring of zeros.</summary>
    public ComingSamples(int channels, double sampleRateHz)
    {
        stride = channels + Math.Max(PaddingChannels, Vector<float>.Count);
        Rows = (int)(LongestSpikeMs * sampleRateHz / 1000) + 2;
        values = new float[Rows * stride];
    }

    /// <summary>The number of samples that it holds.</summary>
    public int Rows { get; }

    /// <summary>Returns the row that lies a number of samples after the present one.</summary>
    public Span<float> Row(int ahead) => values.AsSpan(StartOf(ahead), stride);

    /// <summary>Adds a multiple of a waveform to one channel, from a number of samples after the present one.</summary>
    public void Add(int channel, int ahead, ReadOnlySpan<float> waveform, float scale)
    {
        var ring = values;
        var index = StartOf(ahead) + channel;
        foreach (var value in waveform)
        {
            ring[index] += scale * value;
            index += stride;
            if (index >= ring.Length)
                index -= ring.Length;
        }
    }

    /// <summary>Drops the present row, and makes the next one the present.</summary>
    public void Advance()
    {
        Row(ahead: 0).Clear();
        present = (present + 1) % Rows;
    }

    private int StartOf(int ahead)
    {
        var row = present + ahead;
        return (row < Rows ? row : row - Rows) * stride;
    }
}
