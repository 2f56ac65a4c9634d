namespace Rig.Models.Images;

/// <summary>What turns a model's drive F into a response.</summary>
public enum ImageOutput
{
    /// <summary>Liu et al. 2022: (g ÷ |k|) ln(1 + exp(k (F − θ))). The parameters are ln g, k (negative for OFF) and θ.</summary>
    Softplus,

    /// <summary>Karamanlis and Gollisch 2021. The parameters are the baseline, then height, steepness and midpoint for ON and for OFF.</summary>
    BiLogistic,
}

/// <summary>An image's features, and the mean response over its trials.</summary>
public readonly record struct ImageResponse(ImageFeatures Features, double Response, int Trials = 1);

/// <summary>A fitted model: response = output(mean + weight × spatial contrast).</summary>
/// <param name="Parameters">Of the output, in the order that <see cref="ImageOutput"/> gives.</param>
/// <param name="ContrastWeight">0 in the LN model. It is negative for an OFF cell that spatial contrast excites.</param>
public sealed record ImageModel(ImageOutput Output, IReadOnlyList<Estimate> Parameters, Estimate ContrastWeight)
{
    public double Drive(ImageFeatures image) => image.Mean + (ContrastWeight.Value * image.SpatialContrast);

    /// <summary>The mean response to an image.</summary>
    public double Predict(ImageFeatures image) => ResponseTo(Drive(image));

    public double ResponseTo(double drive)
    {
        double P(int index) => Parameters[index].Value;
        if (Output == ImageOutput.BiLogistic)
            return P(0)
                + (P(1) / (1 + Math.Exp(-P(2) * (drive - P(3)))))
                + (P(4) / (1 + Math.Exp(P(5) * (drive - P(6)))));
        var z = P(1) * (drive - P(2));
        return Math.Exp(P(0)) / Math.Abs(P(1)) * (Math.Max(z, 0) + Math.Log(1 + Math.Exp(-Math.Abs(z))));
    }
}

/// <summary>The LN model and the spatial contrast model of one cell.</summary>
public sealed record ImageModelPair(ImageModel Ln, ImageModel SpatialContrast);

/// <summary>Each image's response as predicted by models that were fitted without it.</summary>
/// <param name="LnR2">The squared correlation with the responses; 0 if the correlation is negative.</param>
public sealed record HeldOutImages(Estimate LnR2, Estimate ScR2, double[] LnPredictions, double[] ScPredictions);
