using System.Numerics.Tensors;
using MathNet.Numerics.Distributions;
using Rig.Core;
using Rig.Stimuli.Rendering;

namespace Rig.Simulation.Retina;

/// <summary>A square grid of bipolar cells, which turn the display's light into filtered contrast.</summary>
/// <remarks>
/// The grid is aligned with the display's pixels. Its cells are 2σ apart, or one pixel if that is more, and are listed
/// row by row from the top left. Each cell averages the light under a small Gaussian. It takes the Weber contrast of
/// that against the mean light to which the whole mosaic has slowly adapted, and passes the contrast through a
/// <see cref="BiphasicFilter"/>. Responses are linear and of either sign; any rectification comes later, in a
/// <see cref="Circuit"/>.
/// </remarks>
internal sealed class BipolarMosaic
{
    /// <summary>The SD of each bipolar cell's Gaussian receptive field.</summary>
    public const double SigmaUm = 12;

    private const double SpacingUm = 2 * SigmaUm;
    private const double ReachInSigmas = 3.5;
    private const double AdaptationSeconds = 3;

    // Keeps contrast finite in darkness.
    private const double MinMeanLight = 1e-3;

    private readonly Screen screen;
    private readonly double spacingPx;
    private readonly Kernel[] columnKernels;
    private readonly Kernel[] rowKernels;
    private readonly float[] pooledLine;
    private readonly float[] light;
    private readonly float[] contrast;
    private readonly BiphasicFilter filter;
    private double meanLight;

    // Null until the first light arrives.
    private double? adaptedLight;

    /// <summary>Fills a part of the display with bipolar cells.</summary>
    /// <param name="screen">Says where the pixels land on the retina.</param>
    /// <param name="pixels">The part of <see cref="Screen.Canvas"/> that the mosaic lies under.</param>
    public BipolarMosaic(Screen screen, PixelRect pixels)
    {
        this.screen = screen;
        Pixels = pixels;
        spacingPx = Math.Max(1, SpacingUm / screen.UmPerPx);
        columnKernels = MakeKernels(pixels.Width);
        rowKernels = MakeKernels(pixels.Height);

        pooledLine = new float[pixels.Width];
        light = new float[CellCount];
        contrast = new float[CellCount];
        filter = new BiphasicFilter(CellCount);
    }

    /// <summary>The part of the display that the mosaic lies under. It is empty if the retina is off it.</summary>
    public PixelRect Pixels { get; }

    /// <summary>The number of cells in each row.</summary>
    public int Columns => columnKernels.Length;

    /// <summary>The number of cells in each column.</summary>
    public int Rows => rowKernels.Length;

    /// <summary>The number of cells in the whole mosaic.</summary>
    public int CellCount => Columns * Rows;

    /// <summary>The light on each cell, as a share of the display's full light.</summary>
    public ReadOnlySpan<float> Light => light;

    /// <summary>
    /// The light to which the retina has adapted, as a share of full light. It is 1 before any light.
    /// </summary>
    public double AdaptedLight => adaptedLight ?? 1;

    /// <summary>Each cell's response. After a step of Weber contrast c, it peaks at c.</summary>
    public ReadOnlySpan<float> Response => filter.Output;

    /// <summary>Returns where a cell's centre lies on the retina.</summary>
    public PointUm PositionOf(int column, int row) =>
        screen.ToRetina(Pixels.Left + CentrePx(column), Pixels.Top + CentrePx(row));

    /// <summary>Returns the columns and rows of the cells that lie in a square around a point.</summary>
    /// <param name="centre">The middle of the square, on the retina.</param>
    /// <param name="radiusUm">Half the side of the square.</param>
    public PixelRect CellsAround(PointUm centre, double radiusUm)
    {
        var (canvasColumn, canvasRow) = screen.ToPixels(centre);
        var centreXPx = canvasColumn - Pixels.Left;
        var centreYPx = canvasRow - Pixels.Top;
        var radiusPx = radiusUm / screen.UmPerPx;

        var left = NearestBoundary(centreXPx - radiusPx, Columns);
        var right = NearestBoundary(centreXPx + radiusPx, Columns);
        var top = NearestBoundary(centreYPx - radiusPx, Rows);
        var bottom = NearestBoundary(centreYPx + radiusPx, Rows);
        return new PixelRect(left, top, right - left, bottom - top);
    }

    /// <summary>Works out the light on each cell from the light of the pixels.</summary>
    /// <param name="pixelLight">The light of each of <see cref="Pixels"/>, top row first.</param>
    /// <param name="pooled">Receives one value for each cell.</param>
    public void Pool(ReadOnlySpan<float> pixelLight, Span<float> pooled)
    {
        // A Gaussian is separable, so each row of cells is pooled vertically into one line, and then along that line.
        var widthPx = pooledLine.Length;
        for (var row = 0; row < Rows; row++)
        {
            var vertical = rowKernels[row];
            Array.Clear(pooledLine);
            for (var i = 0; i < vertical.Weights.Length; i++)
            {
                var pixelRow = pixelLight.Slice((vertical.FirstPixel + i) * widthPx, widthPx);
                TensorPrimitives.MultiplyAdd(
                    pixelRow,
                    vertical.Weights[i],
                    addend: pooledLine,
                    destination: pooledLine
                );
            }

            for (var column = 0; column < Columns; column++)
            {
                var horizontal = columnKernels[column];
                var underCell = pooledLine.AsSpan(horizontal.FirstPixel, horizontal.Weights.Length);
                pooled[(row * Columns) + column] = TensorPrimitives.Dot(underCell, horizontal.Weights);
            }
        }
    }

    /// <summary>Sets the light on each cell, as <see cref="Pool"/> gave it. It holds until the next call.</summary>
    public void Illuminate(ReadOnlySpan<float> pooled)
    {
        pooled.CopyTo(light);
        meanLight = Math.Max(MinMeanLight, TensorPrimitives.Sum(pooled) / Math.Max(1, pooled.Length));

        // The retina starts out adapted to the first light that it sees.
        adaptedLight ??= meanLight;
    }

    /// <summary>Advances the responses by one step of the retina. They stay at 0 until there has been light.</summary>
    public void Step()
    {
        if (adaptedLight is not { } background)
            return;

        TensorPrimitives.Multiply(light, (float)(1 / background), destination: contrast);
        TensorPrimitives.Subtract(contrast, 1, destination: contrast);
        filter.Step(contrast);

        adaptedLight = background + ((meanLight - background) * VirtualRetina.StepSeconds / AdaptationSeconds);
    }

    /// <summary>Returns the centre of a column or row of cells, in pixels from the mosaic's edge.</summary>
    private double CentrePx(int index) => (index + 0.5) * spacingPx;

    /// <summary>Returns the boundary between cells that is nearest to a position, from 0 to the count.</summary>
    private int NearestBoundary(double positionPx, int cellCount) =>
        (int)Math.Clamp(Math.Round(positionPx / spacingPx), 0, cellCount);

    /// <summary>Makes the kernel of each cell that fits along one side of the mosaic.</summary>
    private Kernel[] MakeKernels(int lengthPx)
    {
        var kernels = new Kernel[(int)(lengthPx / spacingPx)];
        for (var i = 0; i < kernels.Length; i++)
            kernels[i] = MakeKernel(CentrePx(i), lengthPx);
        return kernels;
    }

    /// <summary>Weights each pixel by the area of the Gaussian over it, which holds for pixels of any size.</summary>
    private Kernel MakeKernel(double centrePx, int lengthPx)
    {
        var sigmaPx = SigmaUm / screen.UmPerPx;
        var reachPx = ReachInSigmas * sigmaPx;
        var firstPixel = (int)Math.Max(0, centrePx - reachPx);
        var endPixel = (int)Math.Min(lengthPx, Math.Ceiling(centrePx + reachPx));

        double AreaBetween(int fromPx, int toPx) =>
            Normal.CDF(centrePx, sigmaPx, toPx) - Normal.CDF(centrePx, sigmaPx, fromPx);

        var totalArea = AreaBetween(firstPixel, endPixel);
        var weights = new float[endPixel - firstPixel];
        for (var pixel = firstPixel; pixel < endPixel; pixel++)
            weights[pixel - firstPixel] = (float)(AreaBetween(pixel, pixel + 1) / totalArea);
        return new Kernel(firstPixel, weights);
    }

    /// <summary>A cell's weights on consecutive pixels along one axis. They sum to 1.</summary>
    private readonly record struct Kernel(int FirstPixel, float[] Weights);
}
