using Rig.Stimuli.Images;

namespace Rig.Experiments.Protocols;

/// <summary>The parameters that say where a protocol's images come from.</summary>
public interface IImageSettings
{
    /// <summary>The path of an image file or of a folder of them. Null asks for synthetic dead-leaves images.</summary>
    string? Images { get; }

    /// <summary>How the files' pixel values are turned into light. Synthetic images are linear already.</summary>
    ImageEncoding Encoding { get; }
}
