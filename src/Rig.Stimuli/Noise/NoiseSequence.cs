using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using MathNet.Numerics.Distributions;
using Rig.Core.Generators;
using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Noise;

/// <summary>Generates the values of a <see cref="NoisePattern"/>, one update at a time, with no allocation.</summary>
/// <remarks>
/// <para>
/// Renderers and analyses both use this class, so an analysis sees exactly the noise that was shown. An instance is for
/// one thread at a time.
/// </para>
/// <para>
/// The counter generator hashes the seed and the update's index into a key, from which it draws 64-bit words. A word
/// gives 64 binary checks, or four Gaussian ones by looking up 16 bits each in a table of quantiles. The <c>ran1</c>
/// generator must make all draws in order, so going back to an earlier update is slow. With shifts, each check is then
/// copied to the cells that it covers.
/// </para>
/// </remarks>
public sealed class NoiseSequence
{
    private const int BitsPerByte = 8;
    private const int BitsPerWord = 64;
    private const int BytesPerWord = BitsPerWord / BitsPerByte;
    private const int BitsPerGaussian = 16;
    private const int GaussiansPerWord = BitsPerWord / BitsPerGaussian;

    // The word that gives an update's shift lies far beyond those that give its checks.
    private const ulong ShiftWordIndex = ulong.MaxValue - 1;

    private static readonly Lazy<float[]> GaussianQuantiles = new(TabulateGaussianQuantiles);
    private static readonly float[] SignsOfBytes = TabulateSignsOfBytes();

    private readonly NoisePattern pattern;
    private readonly int checkColumns;
    private readonly int checkRows;
    private readonly float[] checks;
    private readonly float[] cells;
    private readonly float[] quantiles;
    private readonly float[] ran1Draws;
    private readonly Ran1Updates runningRan1;
    private readonly Ran1Updates frozenRan1;
    private int currentUpdate = -1;

    /// <summary>Allocates all that the sequence will need.</summary>
    /// <param name="pattern">The noise, from a layer of a scene.</param>
    public NoiseSequence(NoisePattern pattern)
    {
        this.pattern = pattern;
        checkColumns = ChecksAcross(pattern.Columns, pattern.CellsPerCheck);
        checkRows = ChecksAcross(pattern.Rows, pattern.CellsPerCheck);
        var checkCount = checkColumns * checkRows;

        // Checks are written a whole word at a time, so the last word needs room to spare.
        checks = new float[checkCount + BitsPerWord];
        cells = pattern.CellsPerCheck == 1 ? checks : new float[pattern.Columns * pattern.Rows];

        quantiles = pattern.Distribution == NoiseDistribution.Gaussian ? GaussianQuantiles.Value : [];
        ran1Draws = pattern.Generator == NoiseGenerator.Ran1 ? new float[checkCount] : [];
        runningRan1 = new Ran1Updates(pattern.Seed, pattern.Distribution);
        frozenRan1 = new Ran1Updates(pattern.FrozenSeed, pattern.Distribution);
    }

    /// <summary>The values of one update, before the layer's contrast multiplies them.</summary>
    /// <param name="update">The update, counted from 0 at the layer's first frame.</param>
    /// <returns>A value for each cell, bottom row first and left to right. The next call overwrites them.</returns>
    public ReadOnlySpan<float> At(int update)
    {
        if (update != currentUpdate)
        {
            Generate(update);
            currentUpdate = update;
        }

        return cells.AsSpan(0, pattern.Columns * pattern.Rows);
    }

    private static int ChecksAcross(int cellCount, int cellsPerCheck)
    {
        if (cellsPerCheck == 1)
            return cellCount;

        // One more check is needed to cover the grid at every shift.
        var unshiftedChecks = (cellCount + cellsPerCheck - 1) / cellsPerCheck;
        return unshiftedChecks + 1;
    }

    /// <summary>A standard normal value for each 16-bit number, at evenly spaced probabilities.</summary>
    private static float[] TabulateGaussianQuantiles()
    {
        var table = new float[1 << BitsPerGaussian];
        for (var i = 0; i < table.Length; i++)
        {
            var probability = (i + 0.5) / table.Length;
            table[i] = (float)Normal.InvCDF(mean: 0, stddev: 1, probability);
        }

        return table;
    }

    /// <summary>Eight values for each byte, lowest bit first: +1 for a bit that is set, and otherwise −1.</summary>
    private static float[] TabulateSignsOfBytes()
    {
        var table = new float[(byte.MaxValue + 1) * BitsPerByte];
        for (var value = 0; value <= byte.MaxValue; value++)
        {
            for (var bit = 0; bit < BitsPerByte; bit++)
            {
                var isSet = ((value >> bit) & 1) == 1;
                table[(value * BitsPerByte) + bit] = isSet ? 1f : -1f;
            }
        }

        return table;
    }

    private void Generate(int update)
    {
        var (isFrozen, index) = pattern.Locate(update);
        var seed = isFrozen ? pattern.FrozenSeed : pattern.Seed;
        var seedKey = SplitMix.At((ulong)seed, index: 0);
        var updateKey = SplitMix.At(seedKey, (ulong)index);

        if (pattern.Generator == NoiseGenerator.Ran1)
            DrawRan1Checks(isFrozen ? frozenRan1 : runningRan1, index);
        else if (pattern.Distribution == NoiseDistribution.Binary)
            DrawBinaryChecks(updateKey);
        else
            DrawGaussianChecks(updateKey);

        if (pattern.CellsPerCheck > 1)
            CopyChecksToCells(shiftBits: SplitMix.At(updateKey, ShiftWordIndex));
    }

    private void DrawBinaryChecks(ulong updateKey)
    {
        // A vector holds eight floats, so each random byte sets eight checks in one step.
        var signsOfByte = MemoryMarshal.Cast<float, Vector256<float>>(SignsOfBytes.AsSpan());
        var checkVectors = MemoryMarshal.Cast<float, Vector256<float>>(checks.AsSpan());
        for (var word = 0; word * BitsPerWord < checkColumns * checkRows; word++)
        {
            var bits = SplitMix.At(updateKey, (ulong)word);
            for (var i = 0; i < BytesPerWord; i++)
            {
                checkVectors[(word * BytesPerWord) + i] = signsOfByte[(byte)bits];
                bits >>= BitsPerByte;
            }
        }
    }

    private void DrawGaussianChecks(ulong updateKey)
    {
        for (var word = 0; word * GaussiansPerWord < checkColumns * checkRows; word++)
        {
            var bits = SplitMix.At(updateKey, (ulong)word);
            for (var i = 0; i < GaussiansPerWord; i++)
            {
                checks[(word * GaussiansPerWord) + i] = quantiles[(ushort)bits];
                bits >>= BitsPerGaussian;
            }
        }
    }

    private void DrawRan1Checks(Ran1Updates updates, int index)
    {
        updates.Fill(index, ran1Draws);

        // The published order runs up each column in turn, and the checks are kept row by row.
        for (var y = 0; y < checkRows; y++)
        {
            var row = checks.AsSpan(y * checkColumns, checkColumns);
            var draw = y;
            for (var x = 0; x < row.Length; x++)
            {
                row[x] = ran1Draws[draw];
                draw += checkRows;
            }
        }
    }

    /// <summary>Shifts the checks by random numbers of cells, which the two halves of a word give.</summary>
    private void CopyChecksToCells(ulong shiftBits)
    {
        var cellsPerCheck = pattern.CellsPerCheck;
        var shiftX = (int)((uint)shiftBits % cellsPerCheck);
        var shiftY = (int)((uint)(shiftBits >> (BitsPerWord / 2)) % cellsPerCheck);

        for (var y = 0; y < pattern.Rows; y++)
        {
            var row = cells.AsSpan(y * pattern.Columns, pattern.Columns);
            var repeatsRowBelow = y > 0 && (y + shiftY) % cellsPerCheck != 0;
            if (repeatsRowBelow)
            {
                cells.AsSpan((y - 1) * pattern.Columns, pattern.Columns).CopyTo(row);
                continue;
            }

            var checkRow = (y + shiftY) / cellsPerCheck;
            var check = checkRow * checkColumns;
            var cellsLeftInCheck = cellsPerCheck - shiftX;
            for (var x = 0; x < row.Length; x++)
            {
                row[x] = checks[check];
                cellsLeftInCheck--;
                if (cellsLeftInCheck == 0)
                {
                    cellsLeftInCheck = cellsPerCheck;
                    check++;
                }
            }
        }
    }
}
