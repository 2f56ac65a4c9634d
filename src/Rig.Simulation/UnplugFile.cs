using Rig.Core;
using Rig.Stimuli.Staging;

namespace Rig.Simulation;

/// <summary>Watches the file whose words say which of the simulated devices are unplugged.</summary>
/// <remarks>A timer reads the file, so the acquisition thread only ever looks at a flag.</remarks>
internal sealed class UnplugFile : IDisposable
{
    /// <summary>Only this much is read, whatever the file is.</summary>
    private const int MostLetters = 1024;

    private static readonly TimeSpan LookEvery = TimeSpan.FromMilliseconds(200);
    private static readonly char[] Separators = [' ', '\t', '\r', '\n', ',', ';', '"', '\''];

    private readonly string path;
    private readonly Presenter stage;
    private readonly Timer timer;
    private readonly Lock looking = new();
    private volatile bool isSourceUnplugged;
    private volatile bool isPhotodiodeUnplugged;

    /// <summary>Looks at the file now, and then starts to watch it.</summary>
    /// <exception cref="DeviceException">The source or the stage is unplugged.</exception>
    public UnplugFile(string path, Presenter stage)
    {
        this.path = path;
        this.stage = stage;
        Look();
        RequireSource();
        if (stage.Fault is { } fault)
            throw new DeviceException(fault);
        timer = new Timer(_ => Look(), state: null, LookEvery, LookEvery);
    }

    /// <summary>Whether the photodiode is to see only darkness.</summary>
    public bool IsPhotodiodeUnplugged => isPhotodiodeUnplugged;

    /// <summary>Throws if the source is unplugged.</summary>
    /// <exception cref="DeviceException">It is.</exception>
    public void RequireSource()
    {
        if (isSourceUnplugged)
            throw new DeviceException(FaultOf("source"));
    }

    /// <summary>Stops watching.</summary>
    public void Dispose() => timer.Dispose();

    private string FaultOf(string device) =>
        $"The simulated {device} is unplugged. To plug it in again, take '{device}' out of {path}.";

    private void Look()
    {
        lock (looking)
        {
            if (ReadWords() is not { } words)
                return;
            isSourceUnplugged = words.Contains("source");
            isPhotodiodeUnplugged = words.Contains("photodiode");
            stage.Fault = words.Contains("stage") ? FaultOf("stage") : null;
        }
    }

    /// <summary>
    /// The file's words in lower case; null if it cannot be read just now, as while it is being written.
    /// </summary>
    private string[]? ReadWords()
    {
        if (!File.Exists(path))
            return [];
        try
        {
            using var stream = new FileStream(
                path,
                FileMode.Open,
                FileAccess.Read,
                FileShare.ReadWrite | FileShare.Delete
            );
            using var reader = new StreamReader(stream);
            var letters = new char[MostLetters];
            var count = reader.ReadBlock(letters);
            return new string(letters, startIndex: 0, count).ToLowerInvariant().Split(Separators);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
