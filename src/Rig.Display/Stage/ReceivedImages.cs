using Rig.Stimuli.Images;

namespace Rig.Display.Stage;

/// <summary>The images that a controller has sent. They lie in temporary files, where they give the collector no work.</summary>
internal sealed class ReceivedImages : IDisposable
{
    private readonly Dictionary<string, LinearImage> whole = [];
    private FileStream? arriving;

    public IReadOnlyDictionary<string, LinearImage> ByHash => whole;

    public void Add(ImagePart part)
    {
        arriving ??= new FileStream(
            Path.GetTempFileName(),
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.None,
            0,
            FileOptions.DeleteOnClose
        );
        arriving.Write(part.Bytes.Span);
        if (arriving.Length < (long)sizeof(float) * part.Width * part.Height * part.Frames)
            return;
        whole[part.Hash] = LinearImage.Map(part.Hash, part.Width, part.Height, part.Frames, arriving);
        arriving = null;
    }

    public void Dispose() => arriving?.Dispose();
}
