namespace Rig.Stimuli.Images;

/// <summary>How the numbers in an image file relate to light.</summary>
public enum ImageEncoding
{
    /// <summary>PNG, JPEG and 8-bit TIFF are sRGB; van Hateren, deeper TIFF and <c>.npy</c> are linear.</summary>
    ByFormat,

    /// <summary>The numbers are proportional to light.</summary>
    Linear,

    /// <summary>The numbers are gamma-encoded as sRGB, as those of ordinary photographs are.</summary>
    Srgb,
}
