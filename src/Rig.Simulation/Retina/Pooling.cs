using System.Numerics;
using System.Runtime.CompilerServices;
using Rig.Core;
using Rig.Stimuli.Rendering;

namespace Rig.Simulation.Retina;

/// <summary>The weights with which a ganglion cell's centre or surround sums a window of the bipolar mosaic.</summary>
/// <remarks>
/// The window is a square around the cell, cut off at the mosaic's edges. The weights are scaled to sum to 1 over what
/// remains of it, so a weighted sum is a mean.
/// </remarks>
internal sealed class Pooling
{
    // Avoids a division by zero when the window holds no weight.
    private const double MinTotalWeight = 1e-9;

    // In columns and rows of the mosaic.
    private readonly PixelRect window;
    private readonly float[] weights;

    /// <summary>Gives a weight to each bipolar cell near a point.</summary>
    /// <param name="mosaic">The bipolar cells.</param>
    /// <param name="centre">The middle of the window, on the retina.</param>
    /// <param name="radiusUm">Half the side of the window.</param>
    /// <param name="weightAt">
    /// Gives a weight, at any scale, for an offset from the centre. It is called once for each cell, row by row.
    /// </param>
    public Pooling(BipolarMosaic mosaic, PointUm centre, double radiusUm, Func<PointUm, double> weightAt)
    {
        window = mosaic.CellsAround(centre, radiusUm);
        MosaicColumns = mosaic.Columns;

        var unscaledWeights = new List<double>(window.Area);
        for (var row = window.Top; row < window.Top + window.Height; row++)
        {
            for (var column = window.Left; column < window.Left + window.Width; column++)
                unscaledWeights.Add(weightAt(mosaic.PositionOf(column, row) - centre));
        }

        var totalWeight = Math.Max(MinTotalWeight, unscaledWeights.Sum());
        weights = [.. unscaledWeights.Select(weight => (float)(weight / totalWeight))];

        // The sum is 1 on the display and 0 off it.
        IsOnDisplay = weights.Sum() > 0.5;
    }

    /// <summary>Whether any bipolar cell feeds it. None does if the whole window lies off the display.</summary>
    public bool IsOnDisplay { get; }

    /// <summary>The weight of each bipolar cell in the window, row by row from the top left.</summary>
    public ReadOnlySpan<float> Weights => weights;

    /// <summary>The width of the whole mosaic, which is the step in index from a cell to the one below it.</summary>
    public int MosaicColumns { get; }

    /// <summary>Returns the index in the mosaic of the bipolar cell that a weight belongs to.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int MosaicIndex(int weightIndex)
    {
        var row = window.Top + (weightIndex / window.Width);
        var column = window.Left + (weightIndex % window.Width);
        return (row * MosaicColumns) + column;
    }

    /// <summary>Lists the place and weight of each bipolar cell in the window.</summary>
    public List<(PointUm Place, double Weight)> Inputs(BipolarMosaic mosaic)
    {
        var inputs = new List<(PointUm, double)>(weights.Length);
        for (var i = 0; i < weights.Length; i++)
        {
            var (row, column) = Math.DivRem(MosaicIndex(i), MosaicColumns);
            inputs.Add((mosaic.PositionOf(column, row), weights[i]));
        }
        return inputs;
    }

    /// <summary>Returns the weighted sum of the positive values, and the size of that of the negative ones.</summary>
    /// <param name="values">A value for every bipolar cell in the mosaic.</param>
    public (float Positive, float Negative) SumBySign(ReadOnlySpan<float> values)
    {
        // Each row is summed a vector at a time, and what is left over at its end one value at a time.
        var vectorPositives = Vector<float>.Zero;
        var vectorTotals = Vector<float>.Zero;
        var leftoverPositive = 0f;
        var leftoverTotal = 0f;

        for (var row = 0; row < window.Height; row++)
        {
            var rowValues = values.Slice(((window.Top + row) * MosaicColumns) + window.Left, window.Width);
            var rowWeights = weights.AsSpan(row * window.Width, window.Width);

            var i = 0;
            for (; i + Vector<float>.Count <= rowValues.Length; i += Vector<float>.Count)
            {
                var weighted = new Vector<float>(rowValues[i..]) * new Vector<float>(rowWeights[i..]);
                vectorPositives += Vector.MaxNative(weighted, Vector<float>.Zero);
                vectorTotals += weighted;
            }
            for (; i < rowValues.Length; i++)
            {
                var weighted = rowValues[i] * rowWeights[i];
                leftoverPositive += float.MaxNative(weighted, 0);
                leftoverTotal += weighted;
            }
        }

        var positive = leftoverPositive + Vector.Sum(vectorPositives);
        var negative = positive - leftoverTotal - Vector.Sum(vectorTotals);
        return (positive, negative);
    }
}
