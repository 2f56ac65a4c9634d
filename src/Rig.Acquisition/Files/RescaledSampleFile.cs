using Rig.Core;

namespace Rig.Acquisition.Files;

/// <summary>The reader of a format whose values may be fractional, or too large for int16.</summary>
/// <remarks>
/// The derived class reads values as doubles, in the file's own units. As it opens the file, it sets
/// <see cref="UnitsPerStep"/> to what <see cref="FindUnitsPerStep"/> returns. Whole numbers that fit into 16 bits are
/// then kept exactly. Other values are rounded to steps of a size at which the largest of them fits.
/// </remarks>
internal abstract class RescaledSampleFile(string filePath, string format) : BufferedSampleFile(filePath, format)
{
    /// <summary>The most steps that a rescaled value takes. It is below the level that counts as saturation.</summary>
    private const double PeakSteps = 32_000;

    /// <summary>A file that never reaches this is in another unit than was assumed.</summary>
    private const double LeastPeakUv = 0.1;

    /// <summary>What one step of int16 is worth in the file's own units.</summary>
    protected double UnitsPerStep { get; init; } = 1;

    /// <summary>
    /// True if <see cref="ReadValues"/> gives one channel after another; false if it interleaves them.
    /// </summary>
    protected abstract bool IsChannelMajor { get; }

    /// <summary>Reads whole rows in the file's own units. The result is valid until the next call.</summary>
    protected abstract ReadOnlySpan<double> ReadValues(long firstRow, int rowCount);

    /// <summary>Reads the whole file once, and returns the size of a step: 1 if the values fit as they are.</summary>
    /// <param name="channelCount">The number of values in a row.</param>
    /// <param name="uvPerUnit">What the file's unit is worth in µV, for the line that reports any rounding.</param>
    /// <param name="context">Takes that line, and can stop the reading.</param>
    protected double FindUnitsPerStep(int channelCount, double uvPerUnit, ReadContext context)
    {
        var range = MeasureValues(channelCount, context.Cancel);
        if (range.AreAllWhole && range.Min >= short.MinValue && range.Max <= short.MaxValue)
            return 1;

        var peak = Math.Max(-range.Min, range.Max);
        var unitsPerStep = peak / PeakSteps;
        if (range.AreAllWhole)
            unitsPerStep = Math.Ceiling(unitsPerStep);

        context.Tell(
            $"{FilePath} reaches {peak * uvPerUnit:G4} µV, so to fit 16 bits its values are rounded to "
                + $"steps of {unitsPerStep * uvPerUnit:G3} µV."
        );
        if (peak * uvPerUnit < LeastPeakUv)
            context.Tell("That is less than any electrode's noise. If the values are volts, give --uv-per-step 1e6.");
        return unitsPerStep;
    }

    /// <inheritdoc/>
    protected sealed override void Decode(long firstRow, Span<short> samples)
    {
        var channelCount = Channels.Count;
        var rowCount = samples.Length / channelCount;
        var values = ReadValues(firstRow, rowCount);
        var stepsPerUnit = 1 / UnitsPerStep;

        if (!IsChannelMajor)
        {
            for (var i = 0; i < values.Length; i++)
                samples[i] = (short)Math.Round(values[i] * stepsPerUnit);
            return;
        }

        for (var channel = 0; channel < channelCount; channel++)
        {
            var trace = values.Slice(channel * rowCount, rowCount);
            for (var row = 0; row < trace.Length; row++)
                samples[(row * channelCount) + channel] = (short)Math.Round(trace[row] * stepsPerUnit);
        }
    }

    private ValueRange MeasureValues(int channelCount, CancellationToken cancel)
    {
        var min = 0.0;
        var max = 0.0;
        var areAllWhole = true;
        var rowsPerBuffer = RowsPerBuffer(channelCount);
        for (long row = 0; row < Rows; row += rowsPerBuffer)
        {
            cancel.ThrowIfCancellationRequested();

            var rowCount = (int)Math.Min(rowsPerBuffer, Rows - row);
            foreach (var value in ReadValues(row, rowCount))
            {
                if (!double.IsFinite(value))
                {
                    throw new InputException(
                        FilePath,
                        $"it holds {value} at or after sample {row:N0}; every sample must be a finite number"
                    );
                }

                min = double.MinNative(min, value);
                max = double.MaxNative(max, value);
                areAllWhole &= value == Math.Floor(value);
            }
        }

        return new ValueRange(min, max, areAllWhole);
    }

    /// <summary>The smallest range that holds zero and every value of the file, in the file's own units.</summary>
    private readonly record struct ValueRange(double Min, double Max, bool AreAllWhole);
}
