using Rig.Core;

namespace Rig.Acquisition.Files;

/// <summary>A format that is costly to read in small pieces, so many rows are decoded at once.</summary>
internal abstract class SlabFile(string path, string format) : SampleFile(path, format)
{
    private const int SlabValues = 1 << 20;

    /// <summary>Rescaled samples stay below the level that counts as saturation.</summary>
    private const double PeakSteps = 32_000;

    private short[] slab = [];
    private long slabRow;
    private int slabLength;
    private int segment;

    public override (long Sample, int Rows) Locate(long row, int most)
    {
        while (row >= Segments[segment].EndRow)
            segment++;
        return (row + Segments[segment].Shift, (int)Math.Min(most, Segments[segment].EndRow - row));
    }

    public sealed override void Read(long row, Span<short> samples)
    {
        var channels = Channels.Count;
        while (!samples.IsEmpty)
        {
            if ((row - slabRow) * channels >= slabLength)
            {
                (slabRow, slabLength) = (row, channels * (int)Math.Min(SlabRows(channels), Rows - row));
                if (slab.Length < slabLength)
                    slab = new short[slabLength];
                Decode(row, slab.AsSpan(0, slabLength));
            }
            var start = (int)(row - slabRow) * channels;
            var count = Math.Min(samples.Length, slabLength - start);
            slab.AsSpan(start, count).CopyTo(samples);
            samples = samples[count..];
            row += count / channels;
        }
    }

    /// <summary>Stretches without a gap: the row after each, and what its rows need added to become sample indices.</summary>
    protected (long EndRow, long Shift)[] Segments { get; init; } = [(long.MaxValue, 0)];

    /// <summary>Rows that are stored together, and best read together.</summary>
    protected long ChunkRows { get; init; } = 1;

    protected int SlabRows(int channels) =>
        (int)(
            ChunkRows > 16 * SlabValues / channels
                ? 16 * SlabValues / channels
                : Math.Max(1, SlabValues / channels / ChunkRows) * ChunkRows
        );

    protected abstract void Decode(long row, Span<short> samples);

    /// <summary>
    /// Reads every value once, and returns how many of the file's units one step of int16 must be worth: 1 if they fit as they are.
    /// </summary>
    protected double FindStep(
        int channels,
        Func<long, int, ReadOnlyMemory<double>> read,
        double uvPerUnit,
        FileListener listener
    )
    {
        var (least, most, whole) = (0.0, 0.0, true);
        for (long row = 0; row < Rows; row += SlabRows(channels))
        {
            listener.Cancel.ThrowIfCancellationRequested();
            foreach (var value in read(row, (int)Math.Min(SlabRows(channels), Rows - row)).Span)
            {
                if (!double.IsFinite(value))
                    throw new InputException(
                        Path,
                        $"it holds {value} at or after sample {row:N0}; every sample must be a finite number"
                    );
                (least, most, whole) = (
                    double.MinNative(least, value),
                    double.MaxNative(most, value),
                    whole & (value == Math.Floor(value))
                );
            }
        }
        if (whole && least >= short.MinValue && most <= short.MaxValue)
            return 1;
        var peak = Math.Max(-least, most);
        var step = whole ? Math.Ceiling(peak / PeakSteps) : peak / PeakSteps;
        listener.Tell(
            $"{Path} reaches {peak * uvPerUnit:G4} µV, so to fit 16 bits its values are rounded to steps of {step * uvPerUnit:G3} µV."
        );
        return step;
    }

    /// <summary>Rounds values to steps, and interleaves them if they come a channel at a time.</summary>
    protected void ToSteps(ReadOnlySpan<double> values, bool channelMajor, double step, Span<short> samples)
    {
        var (lanes, perUnit) = (channelMajor ? Channels.Count : 1, 1 / step);
        var length = values.Length / lanes;
        for (var lane = 0; lane < lanes; lane++)
        {
            for (var i = 0; i < length; i++)
                samples[(i * lanes) + lane] = (short)Math.Round(values[(lane * length) + i] * perUnit);
        }
    }
}
