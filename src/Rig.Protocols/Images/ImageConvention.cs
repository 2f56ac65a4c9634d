namespace Rig.Experiments.Protocols;

/// <summary>Whose numbers and definitions to follow, where the two studies of flashed images differ.</summary>
public enum ImageConvention
{
    /// <summary>
    /// Liu et al. 2022: images 256 pixels wide with a contrast SD of 50%, responses counted for 300 ms, and models with
    /// a softplus output.
    /// </summary>
    Liu,

    /// <summary>
    /// Karamanlis and Gollisch 2021: images 512 pixels wide with a contrast SD of 40%, responses counted for 250 ms,
    /// and models with a bi-logistic output.
    /// </summary>
    Karamanlis,
}
