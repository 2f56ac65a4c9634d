using Rig.Models.Images;

namespace Rig.Experiments.Protocols;

/// <summary>The numbers that an <see cref="ImageConvention"/> stands for.</summary>
/// <param name="SizePx">The side of the square that is cut from each image, in the image's pixels.</param>
/// <param name="ContrastSd">The SD of each image's Weber contrast, before clipping.</param>
/// <param name="CountMs">How long the response is counted from a flash's onset.</param>
/// <param name="Output">The output nonlinearity of the models.</param>
/// <param name="Folds">The number of folds in cross-validation.</param>
internal sealed record ConventionSettings(int SizePx, double ContrastSd, double CountMs, ImageOutput Output, int Folds)
{
    private static readonly ConventionSettings Liu = new(
        SizePx: 256,
        ContrastSd: 0.5,
        CountMs: 300,
        ImageOutput.Softplus,
        Folds: 5
    );

    private static readonly ConventionSettings Karamanlis = new(
        SizePx: 512,
        ContrastSd: 0.4,
        CountMs: 250,
        ImageOutput.BiLogistic,
        Folds: 10
    );

    /// <summary>Looks up the numbers of one study.</summary>
    public static ConventionSettings Of(ImageConvention convention) =>
        convention == ImageConvention.Liu ? Liu : Karamanlis;
}
