using System.Numerics.Tensors;
using Rig.Core;
using Rig.Stimuli.Rendering;

namespace Rig.Simulation.Retina;

/// <summary>A square grid of bipolar cells. Each sees a small Gaussian of the display's light, through a biphasic filter.</summary>
internal sealed class BipolarMosaic
{
    public const double SigmaUm = 12;
    private const double AdaptationSeconds = 3;

    private readonly Screen screen;
    private readonly double spacingPx;
    private readonly (int First, float[] Weights)[] columnTaps;
    private readonly (int First, float[] Weights)[] rowTaps;
    private readonly float[] line;
    private readonly float[] light;
    private readonly float[] contrast;
    private readonly BiphasicFilter filter;
    private double meanLight;
    private double? adaptedLight;

    /// <param name="pixels">The part of the display that the mosaic lies under.</param>
    public BipolarMosaic(Screen screen, PixelRect pixels)
    {
        (this.screen, Pixels, spacingPx) = (screen, pixels, Math.Max(1, 2 * SigmaUm / screen.UmPerPx));
        (columnTaps, rowTaps) = (Taps(pixels.Width), Taps(pixels.Height));
        (line, light, contrast) = (new float[pixels.Width], new float[Columns * Rows], new float[Columns * Rows]);
        filter = new BiphasicFilter(light.Length);
    }

    public PixelRect Pixels { get; }

    public int Columns => columnTaps.Length;

    public int Rows => rowTaps.Length;

    /// <summary>The light on each bipolar cell, as a share of full light.</summary>
    public ReadOnlySpan<float> Light => light;

    /// <summary>The light to which the retina has adapted.</summary>
    public double AdaptedLight => adaptedLight ?? 1;

    /// <summary>Each cell's response. A step of contrast c makes it peak at c.</summary>
    public ReadOnlySpan<float> Response => filter.Output;

    public PointUm PositionOf(int column, int row) =>
        screen.ToRetina(Pixels.Left + ((column + 0.5) * spacingPx), Pixels.Top + ((row + 0.5) * spacingPx));

    /// <summary>The bipolar cells within a distance of a point, in x and in y.</summary>
    public PixelRect Around(PointUm centre, double radiusUm)
    {
        var (column, row) = screen.ToPixels(centre);
        int Index(double pixel, int count) => (int)Math.Clamp(Math.Round(pixel / spacingPx), 0, count);
        var radiusPx = radiusUm / screen.UmPerPx;
        int left = Index(column - Pixels.Left - radiusPx, Columns),
            top = Index(row - Pixels.Top - radiusPx, Rows);
        return new PixelRect(
            left,
            top,
            Index(column - Pixels.Left + radiusPx, Columns) - left,
            Index(row - Pixels.Top + radiusPx, Rows) - top
        );
    }

    /// <summary>Pools a frame's pixels, top row first, into one value a bipolar cell.</summary>
    public void Pool(ReadOnlySpan<float> pixelLight, Span<float> pooled)
    {
        for (var row = 0; row < Rows; row++)
        {
            Array.Clear(line);
            var (first, weights) = rowTaps[row];
            for (var i = 0; i < weights.Length; i++)
                TensorPrimitives.MultiplyAdd(
                    pixelLight.Slice((first + i) * line.Length, line.Length),
                    weights[i],
                    line,
                    line
                );
            for (var column = 0; column < Columns; column++)
                pooled[(row * Columns) + column] = TensorPrimitives.Dot(
                    line.AsSpan(columnTaps[column].First, columnTaps[column].Weights.Length),
                    columnTaps[column].Weights
                );
        }
    }

    public void Illuminate(ReadOnlySpan<float> pooled)
    {
        pooled.CopyTo(light);
        meanLight = Math.Max(1e-3, TensorPrimitives.Sum(pooled) / Math.Max(1, pooled.Length));
        adaptedLight ??= meanLight;
    }

    public void Step()
    {
        if (adaptedLight is not { } adapted)
            return;
        adaptedLight = adapted + ((meanLight - adapted) * VirtualRetina.StepSeconds / AdaptationSeconds);
        TensorPrimitives.Multiply(light, (float)(1 / adapted), contrast);
        TensorPrimitives.Subtract(contrast, 1, contrast);
        filter.Step(contrast);
    }

    private (int, float[])[] Taps(int pixels) =>
        [
            .. Enumerable
                .Range(0, (int)(pixels / spacingPx))
                .Select(index =>
                {
                    double centre = (index + 0.5) * spacingPx,
                        sigma = SigmaUm / screen.UmPerPx;
                    int first = (int)Math.Max(0, centre - (3.5 * sigma)),
                        end = (int)Math.Min(pixels, Math.Ceiling(centre + (3.5 * sigma)));
                    double Below(double pixel) => MathNet.Numerics.Distributions.Normal.CDF(centre, sigma, pixel);
                    return (
                        first,
                        Enumerable
                            .Range(first, end - first)
                            .Select(pixel => (float)((Below(pixel + 1) - Below(pixel)) / (Below(end) - Below(first))))
                            .ToArray()
                    );
                }),
        ];
}
