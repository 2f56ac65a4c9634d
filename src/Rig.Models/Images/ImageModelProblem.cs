using System.Numerics.Tensors;
using Rig.Models.Fitting;

namespace Rig.Models.Images;

/// <summary>The residuals of an <see cref="ImageModel"/> over a set of images, and their derivatives.</summary>
/// <remarks>
/// The parameters are those of the output nonlinearity. If there is one more, it is the weight of spatial contrast.
/// Exponentials and logarithms take most of the time, so they are done for all the images at once, in buffers that
/// every evaluation reuses. Use it from one thread at a time.
/// </remarks>
/// <param name="output">The form of the output nonlinearity.</param>
/// <param name="images">Each image's features, and the mean response to it.</param>
internal sealed class ImageModelProblem(ImageOutput output, ImageResponse[] images) : ILeastSquaresProblem
{
    // Exponents are limited to this size, so that exponentials neither overflow nor vanish.
    private const double LargestExponent = 100;

    private readonly double[] means = Array.ConvertAll(images, image => image.Features.Mean);
    private readonly double[] contrasts = Array.ConvertAll(images, image => image.Features.SpatialContrast);
    private readonly double[] responses = Array.ConvertAll(images, image => image.Response);

    // The error of a mean falls with the root of its number of trials.
    private readonly double[] weights = Array.ConvertAll(images, image => Math.Sqrt(image.Trials));

    private readonly double[] drives = new double[images.Length];
    private readonly double[] outputSlopes = new double[images.Length];
    private readonly double[] exponentials = new double[images.Length];
    private readonly double[] scratch = new double[images.Length];

    /// <inheritdoc/>
    public int Points => means.Length;

    /// <inheritdoc/>
    public void Evaluate(ReadOnlySpan<double> parameters, Span<double> residuals, Span<double> jacobian)
    {
        var outputParameters = output == ImageOutput.Softplus ? SoftplusParameters.Count : BiLogisticParameters.Count;
        var hasContrastWeight = parameters.Length > outputParameters;
        var contrastWeight = hasContrastWeight ? parameters[^1] : 0;
        TensorPrimitives.MultiplyAdd<double>(contrasts, contrastWeight, means, drives);

        // The predictions are written where the residuals will be.
        var predictions = residuals;
        if (output == ImageOutput.Softplus)
            EvaluateSoftplus(parameters, predictions, jacobian);
        else
            EvaluateBiLogistic(parameters, predictions, jacobian);
        if (hasContrastWeight)
            TensorPrimitives.Multiply<double>(outputSlopes, contrasts, Derivatives(jacobian, outputParameters));

        TensorPrimitives.Subtract<double>(predictions, responses, residuals);
        TensorPrimitives.Multiply<double>(residuals, weights, residuals);
        for (var p = 0; p < parameters.Length; p++)
        {
            var derivatives = Derivatives(jacobian, p);
            TensorPrimitives.Multiply<double>(derivatives, weights, derivatives);
        }
    }

    /// <summary>The part of the Jacobian that holds one parameter's derivative for each image.</summary>
    private Span<double> Derivatives(Span<double> jacobian, int parameter) =>
        jacobian.Slice(parameter * Points, Points);

    /// <summary>Writes the predictions, their derivatives, and the output's slope at each drive.</summary>
    private void EvaluateSoftplus(ReadOnlySpan<double> parameters, Span<double> predictions, Span<double> jacobian)
    {
        var sharpness = parameters[SoftplusParameters.Sharpness];
        var threshold = parameters[SoftplusParameters.Threshold];
        var scale = Math.Exp(parameters[SoftplusParameters.LogGain]) / Math.Abs(sharpness);
        var points = Points;

        // For an input z, ln(1 + exp z) = ln(1 + exp(−|z|)) + max(z, 0). This is the first term.
        var onePlusExponentials = scratch;
        var logTerms = predictions;
        for (var i = 0; i < points; i++)
            exponentials[i] = -Math.Min(LargestExponent, Math.Abs(sharpness * (drives[i] - threshold)));
        TensorPrimitives.Exp<double>(exponentials, exponentials);
        TensorPrimitives.Add<double>(exponentials, 1, onePlusExponentials);
        TensorPrimitives.Log<double>(onePlusExponentials, logTerms);

        var byLogGain = Derivatives(jacobian, SoftplusParameters.LogGain);
        var bySharpness = Derivatives(jacobian, SoftplusParameters.Sharpness);
        var byThreshold = Derivatives(jacobian, SoftplusParameters.Threshold);
        for (var i = 0; i < points; i++)
        {
            var aboveThreshold = drives[i] - threshold;
            var input = sharpness * aboveThreshold;
            var prediction = scale * (logTerms[i] + Math.Max(input, 0));
            var slopeByInput = scale * (input > 0 ? 1 : exponentials[i]) / onePlusExponentials[i];
            var slopeByDrive = slopeByInput * sharpness;

            predictions[i] = prediction;
            outputSlopes[i] = slopeByDrive;
            byLogGain[i] = prediction;
            bySharpness[i] = (slopeByInput * aboveThreshold) - (prediction / sharpness);
            byThreshold[i] = -slopeByDrive;
        }
    }

    /// <summary>Writes the predictions, their derivatives, and the output's slope at each drive.</summary>
    private void EvaluateBiLogistic(ReadOnlySpan<double> parameters, Span<double> predictions, Span<double> jacobian)
    {
        predictions.Fill(parameters[BiLogisticParameters.Baseline]);
        Derivatives(jacobian, BiLogisticParameters.Baseline).Fill(1);
        Array.Clear(outputSlopes);
        AddLobe(BiLogisticParameters.OnLobe, sign: 1, parameters, predictions, jacobian);
        AddLobe(BiLogisticParameters.OffLobe, sign: -1, parameters, predictions, jacobian);
    }

    /// <summary>Adds the lobe whose parameters begin at an index. It rises for a sign of 1, and falls for −1.</summary>
    private void AddLobe(
        int start,
        int sign,
        ReadOnlySpan<double> parameters,
        Span<double> predictions,
        Span<double> jacobian
    )
    {
        var (height, steepness, midpoint) = BiLogisticParameters.LobeAt(parameters, start);
        var signedSteepness = sign * steepness;
        var points = Points;

        var aboveMidpoint = scratch;
        TensorPrimitives.Subtract<double>(drives, midpoint, aboveMidpoint);
        TensorPrimitives.Multiply<double>(aboveMidpoint, -signedSteepness, exponentials);
        TensorPrimitives.Clamp<double>(exponentials, -LargestExponent, LargestExponent, exponentials);
        TensorPrimitives.Exp<double>(exponentials, exponentials);

        var byHeight = Derivatives(jacobian, start);
        var bySteepness = Derivatives(jacobian, start + 1);
        var byMidpoint = Derivatives(jacobian, start + 2);
        for (var i = 0; i < points; i++)
        {
            var shareOfHeight = 1 / (1 + exponentials[i]);
            var slopeByInput = height * shareOfHeight * (1 - shareOfHeight);

            predictions[i] += height * shareOfHeight;
            outputSlopes[i] += slopeByInput * signedSteepness;
            byHeight[i] = shareOfHeight;
            bySteepness[i] = sign * slopeByInput * aboveMidpoint[i];
            byMidpoint[i] = -slopeByInput * signedSteepness;
        }
    }
}
