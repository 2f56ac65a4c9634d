using System.Numerics.Tensors;
using Rig.Models.Fitting;

namespace Rig.Models.Images;

/// <summary>Least squares for an <see cref="ImageModel"/>: the output's parameters, then the contrast weight if there is one more.</summary>
internal sealed class OutputProblem(ImageOutput output, ImageResponse[] images) : ILeastSquaresProblem
{
    private readonly double[] means = Array.ConvertAll(images, image => image.Features.Mean);
    private readonly double[] contrasts = Array.ConvertAll(images, image => image.Features.SpatialContrast);
    private readonly double[] responses = Array.ConvertAll(images, image => image.Response);
    private readonly double[] weights = Array.ConvertAll(images, image => Math.Sqrt(image.Trials));
    private readonly double[] drives = new double[images.Length],
        slopes = new double[images.Length];
    private readonly double[] arguments = new double[images.Length],
        scratch = new double[images.Length];

    public int Points => means.Length;

    public int OutputParameters => output == ImageOutput.Softplus ? 3 : 7;

    public void Evaluate(ReadOnlySpan<double> parameters, Span<double> residuals, Span<double> jacobian)
    {
        var hasWeight = parameters.Length > OutputParameters;
        TensorPrimitives.MultiplyAdd<double>(contrasts, hasWeight ? parameters[^1] : 0, means, drives);
        if (output == ImageOutput.Softplus)
            Softplus(parameters, residuals, jacobian);
        else
        {
            residuals.Fill(parameters[0]);
            jacobian[..Points].Fill(1);
            Array.Clear(slopes);
            AddLogistic(1, parameters[1..4], residuals, jacobian[Points..]);
            AddLogistic(-1, parameters[4..7], residuals, jacobian[(4 * Points)..]);
        }
        if (hasWeight)
            TensorPrimitives.Multiply<double>(slopes, contrasts, jacobian[(OutputParameters * Points)..]);
        TensorPrimitives.Subtract<double>(residuals, responses, residuals);
        TensorPrimitives.Multiply<double>(residuals, weights, residuals);
        for (var p = 0; p < parameters.Length; p++)
            TensorPrimitives.Multiply<double>(
                jacobian.Slice(p * Points, Points),
                weights,
                jacobian.Slice(p * Points, Points)
            );
    }

    private void Softplus(ReadOnlySpan<double> parameters, Span<double> values, Span<double> jacobian)
    {
        double sharpness = parameters[1],
            threshold = parameters[2],
            scale = Math.Exp(parameters[0]) / Math.Abs(sharpness);
        var points = Points;
        for (var i = 0; i < points; i++)
            arguments[i] = -Math.Min(100, Math.Abs(sharpness * (drives[i] - threshold)));
        TensorPrimitives.Exp<double>(arguments, arguments);
        TensorPrimitives.Add<double>(arguments, 1, scratch);
        TensorPrimitives.Log<double>(scratch, values);
        for (var i = 0; i < points; i++)
        {
            double above = drives[i] - threshold,
                z = sharpness * above,
                rise = scale * (z > 0 ? 1 : arguments[i]) / scratch[i];
            jacobian[i] = values[i] = scale * (values[i] + Math.Max(z, 0));
            jacobian[points + i] = (rise * above) - (values[i] / sharpness);
            jacobian[(2 * points) + i] = -(slopes[i] = rise * sharpness);
        }
    }

    private void AddLogistic(int sign, ReadOnlySpan<double> parameters, Span<double> values, Span<double> jacobian)
    {
        double height = parameters[0],
            steepness = sign * parameters[1],
            midpoint = parameters[2];
        var points = Points;
        TensorPrimitives.Subtract<double>(drives, midpoint, arguments);
        TensorPrimitives.Multiply<double>(arguments, -steepness, scratch);
        TensorPrimitives.Clamp<double>(scratch, -100, 100, scratch);
        TensorPrimitives.Exp<double>(scratch, scratch);
        for (var i = 0; i < points; i++)
        {
            double share = 1 / (1 + scratch[i]),
                rise = height * share * (1 - share);
            values[i] += height * share;
            slopes[i] += rise * steepness;
            jacobian[i] = share;
            jacobian[points + i] = sign * rise * arguments[i];
            jacobian[(2 * points) + i] = -rise * steepness;
        }
    }
}
