using Rig.Stimuli.Images;

namespace Rig.Display.Stage;

/// <summary>The images and movies that a controller has sent to the stage.</summary>
/// <remarks>
/// The parts of an image arrive in order, one image at a time. They are written to a temporary file, which is mapped
/// into memory once it is complete. Images thus stay off the managed heap, and cannot bring on a garbage collection.
/// </remarks>
internal sealed class ReceivedImages : IDisposable
{
    private readonly Dictionary<string, LinearImage> completeImages = [];
    private FileStream? incompleteFile;

    /// <summary>The images that have arrived in full, by the hash of their content.</summary>
    public IReadOnlyDictionary<string, LinearImage> ByHash => completeImages;

    /// <summary>Adds the next part of the image that is arriving, or the first part of a new one.</summary>
    public void Add(ImagePart part)
    {
        incompleteFile ??= CreateTemporaryFile();
        incompleteFile.Write(part.Bytes.Span);

        var imageBytes = (long)sizeof(float) * part.Width * part.Height * part.Frames;
        if (incompleteFile.Length < imageBytes)
            return;

        // The image takes over the file.
        completeImages[part.Hash] = LinearImage.Map(part.Hash, part.Width, part.Height, part.Frames, incompleteFile);
        incompleteFile = null;
    }

    /// <summary>Drops any incomplete image. Complete ones stay valid, since a frame may still be using one.</summary>
    public void Dispose() => incompleteFile?.Dispose();

    private static FileStream CreateTemporaryFile() =>
        new(
            Path.GetTempFileName(),
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.None,
            bufferSize: 0,
            FileOptions.DeleteOnClose
        );
}
