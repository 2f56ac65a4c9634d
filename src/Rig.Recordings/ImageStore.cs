using Rig.Core;
using Rig.Recordings.Log;
using Rig.Stimuli.Images;

namespace Rig.Recordings;

/// <summary>Keeps one copy of each image and movie that a recording's scenes show.</summary>
/// <remarks>
/// An image is queued with the log's records, so the caller does not wait and the file comes before its scene. A long
/// movie would keep the samples and spikes behind it from the disk for seconds, which a crash would then cost. So it
/// is written by the caller, before it is shown.
/// </remarks>
internal sealed class ImageStore(RecordingLayout files, LogWriter log)
{
    private const long LargestQueuedBytes = 32_000_000;

    private readonly HashSet<string> storedHashes = [];

    /// <summary>Stores an image, or has it stored, unless that has been done.</summary>
    /// <exception cref="IOException">The disk is full or has failed.</exception>
    public void Store(LinearImage image)
    {
        var isNew = storedHashes.Add(image.Hash);
        if (!isNew)
            return;

        var bytes = (long)sizeof(float) * image.Width * image.Height * image.Frames;
        if (bytes <= LargestQueuedBytes)
            log.PostFile(() => Save(image), bytes);
        else
            Save(image);
    }

    private void Save(LinearImage image)
    {
        try
        {
            image.Save(files.Image(image.Hash));
        }
        catch (InputException error)
        {
            // Nobody typed this path, so a folder that has gone or is forbidden is the disk's fault.
            throw new IOException(error.Message, error);
        }
    }
}
