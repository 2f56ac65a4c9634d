using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using MathNet.Numerics.Distributions;
using Rig.Core.Generators;
using Rig.Stimuli.Scenes;

namespace Rig.Stimuli.Noise;

/// <summary>Regenerates the values of a <see cref="NoisePattern"/>, one update at a time and with no allocation.</summary>
public sealed class NoiseSequence
{
    private const int QuantileCount = 1 << 16;

    private static readonly Lazy<float[]> Quantiles = new(() =>
        [.. Enumerable.Range(0, QuantileCount).Select(k => (float)Normal.InvCDF(0, 1, (k + 0.5) / QuantileCount))]
    );

    private static readonly float[] SignsOfBytes =
    [
        .. Enumerable.Range(0, 256 * 8).Select(i => ((i / 8 >> (i % 8)) & 1) == 1 ? 1f : -1f),
    ];

    private readonly NoisePattern pattern;
    private readonly float[] quantiles;
    private readonly float[] checks;
    private readonly float[] cells;
    private readonly float[] byColumn;
    private readonly int checkColumns;
    private readonly int checkRows;
    private readonly Ran1[] generators;
    private readonly int[] nextUpdate = [0, 0];
    private int current = -1;

    public NoiseSequence(NoisePattern pattern)
    {
        this.pattern = pattern;
        var span = pattern.CellsPerCheck;
        // Shifted checks need one more to cover the grid at every shift.
        (checkColumns, checkRows) =
            span == 1
                ? (pattern.Columns, pattern.Rows)
                : (((pattern.Columns + span - 1) / span) + 1, ((pattern.Rows + span - 1) / span) + 1);
        checks = new float[(checkColumns * checkRows) + 64];
        cells = span == 1 ? checks : new float[pattern.Columns * pattern.Rows];
        byColumn = new float[pattern.Generator == NoiseGenerator.Ran1 ? checkColumns * checkRows : 0];
        quantiles = pattern.Distribution == NoiseDistribution.Gaussian ? Quantiles.Value : [];
        generators = [new Ran1(pattern.Seed), new Ran1(pattern.FrozenSeed)];
    }

    /// <summary>One value a cell, bottom row first, left to right. Valid until the next call.</summary>
    public ReadOnlySpan<float> At(int update)
    {
        if (update != current)
        {
            var (frozen, index) = pattern.Locate(update);
            var seed = frozen ? pattern.FrozenSeed : pattern.Seed;
            var key = SplitMix.At(SplitMix.At((ulong)seed, 0), (ulong)index);
            if (pattern.Generator == NoiseGenerator.Ran1)
                DrawRan1(frozen ? 1 : 0, seed, index);
            else if (pattern.Distribution == NoiseDistribution.Binary)
                DrawBinary(key);
            else
                DrawGaussian(key);
            if (pattern.CellsPerCheck > 1)
                Spread(SplitMix.At(key, ulong.MaxValue - 1));
            current = update;
        }
        return cells.AsSpan(0, pattern.Columns * pattern.Rows);
    }

    private void DrawBinary(ulong key)
    {
        var signs = MemoryMarshal.Cast<float, Vector256<float>>(SignsOfBytes.AsSpan());
        var target = MemoryMarshal.Cast<float, Vector256<float>>(checks.AsSpan());
        for (var word = 0; word * 64 < checkColumns * checkRows; word++)
        {
            var bits = SplitMix.At(key, (ulong)word);
            for (var part = 0; part < 8; part++, bits >>= 8)
                target[(word * 8) + part] = signs[(byte)bits];
        }
    }

    private void DrawGaussian(ulong key)
    {
        for (var word = 0; word * 4 < checkColumns * checkRows; word++)
        {
            var bits = SplitMix.At(key, (ulong)word);
            for (var part = 0; part < 4; part++, bits >>= 16)
                checks[(word * 4) + part] = quantiles[(ushort)bits];
        }
    }

    private void DrawRan1(int stream, long seed, int index)
    {
        var generator = generators[stream];
        if (index < nextUpdate[stream])
        {
            generator.Restart(seed);
            nextUpdate[stream] = 0;
        }
        for (; nextUpdate[stream] <= index; nextUpdate[stream]++)
        {
            if (pattern.Distribution == NoiseDistribution.Binary)
                generator.FillSigns(byColumn);
            else
                generator.FillGaussians(byColumn);
        }
        for (var y = 0; y < checkRows; y++)
        {
            var row = checks.AsSpan(y * checkColumns, checkColumns);
            for (int x = 0, draw = y; x < row.Length; x++, draw += checkRows)
                row[x] = byColumn[draw];
        }
    }

    private void Spread(ulong shiftBits)
    {
        var span = pattern.CellsPerCheck;
        int shiftX = (int)((uint)shiftBits % span),
            shiftY = (int)((uint)(shiftBits >> 32) % span);
        for (var y = 0; y < pattern.Rows; y++)
        {
            var row = cells.AsSpan(y * pattern.Columns, pattern.Columns);
            if (y > 0 && (y + shiftY) % span != 0)
            {
                cells.AsSpan((y - 1) * pattern.Columns, pattern.Columns).CopyTo(row);
                continue;
            }
            var check = (y + shiftY) / span * checkColumns;
            for (int x = 0, left = span - shiftX; x < row.Length; x++)
            {
                row[x] = checks[check];
                if (--left == 0)
                    (left, check) = (span, check + 1);
            }
        }
    }
}
