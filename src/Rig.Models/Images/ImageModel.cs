namespace Rig.Models.Images;

/// <summary>A model of the response to a flashed image: output(mean + weight × spatial contrast).</summary>
/// <param name="Output">The form of the output nonlinearity.</param>
/// <param name="Parameters">The output's parameters, in the order that <see cref="ImageOutput"/> gives.</param>
/// <param name="ContrastWeight">
/// The weight of spatial contrast, which is 0 in the LN model. It is negative for an OFF cell that spatial contrast
/// excites.
/// </param>
public sealed record ImageModel(ImageOutput Output, IReadOnlyList<Estimate> Parameters, Estimate ContrastWeight)
{
    /// <summary>The input to the output nonlinearity, in Weber contrast: mean + weight × spatial contrast.</summary>
    public double Drive(ImageFeatures image) => image.Mean + (ContrastWeight.Value * image.SpatialContrast);

    /// <summary>The mean response to an image, in the units of the responses that were fitted.</summary>
    public double Predict(ImageFeatures image) => ResponseTo(Drive(image));

    /// <summary>The output nonlinearity: the mean response to a given <see cref="Drive"/>.</summary>
    public double ResponseTo(double drive) => Output == ImageOutput.BiLogistic ? BiLogistic(drive) : Softplus(drive);

    /// <summary>An LN model, from the parameters of its output.</summary>
    internal static ImageModel Ln(ImageOutput output, Estimate[] parameters) =>
        new(output, parameters, ContrastWeight: default);

    /// <summary>A spatial contrast model, from the parameters of its output followed by its contrast weight.</summary>
    internal static ImageModel WithSpatialContrast(ImageOutput output, Estimate[] parameters) =>
        new(output, parameters[..^1], ContrastWeight: parameters[^1]);

    /// <summary>Parameters whose errors have not been worked out, and so are given as infinite.</summary>
    internal static Estimate[] WithoutErrors(double[] parameters) =>
        Array.ConvertAll(parameters, value => new Estimate(value, double.PositiveInfinity));

    private double Softplus(double drive)
    {
        var gain = Math.Exp(Parameters[SoftplusParameters.LogGain].Value);
        var sharpness = Parameters[SoftplusParameters.Sharpness].Value;
        var threshold = Parameters[SoftplusParameters.Threshold].Value;

        // This form of ln(1 + exp(input)) cannot overflow.
        var input = sharpness * (drive - threshold);
        var softplus = Math.Max(input, 0) + Math.Log(1 + Math.Exp(-Math.Abs(input)));
        return gain / Math.Abs(sharpness) * softplus;
    }

    private double BiLogistic(double drive)
    {
        Span<double> values = stackalloc double[BiLogisticParameters.Count];
        for (var i = 0; i < values.Length; i++)
            values[i] = Parameters[i].Value;

        var on = BiLogisticParameters.LobeAt(values, BiLogisticParameters.OnLobe);
        var off = BiLogisticParameters.LobeAt(values, BiLogisticParameters.OffLobe);
        var onResponse = on.Height / (1 + Math.Exp(-on.Steepness * (drive - on.Midpoint)));
        var offResponse = off.Height / (1 + Math.Exp(off.Steepness * (drive - off.Midpoint)));
        return values[BiLogisticParameters.Baseline] + onResponse + offResponse;
    }
}
