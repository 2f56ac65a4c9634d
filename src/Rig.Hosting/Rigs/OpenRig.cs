using Rig.Core.Files;
using Rig.Core.Settings;
using Rig.Experiments.Live;
using Rig.Experiments.Scripts;
using Rig.Recordings;
using Rig.Simulation;
using Rig.Stimuli.Staging;

namespace Rig.Hosting;

/// <summary>The devices of a rig file, opened and joined to a pipeline.</summary>
public sealed class OpenRig : IDisposable
{
    private readonly IDisposable? claim;

    internal OpenRig(RigFile file, Pipeline pipeline, IDisposable? claim = null)
    {
        File = file;
        Pipeline = pipeline;
        this.claim = claim;
    }

    /// <summary>The rig file, without its frame marker if that is not being drawn.</summary>
    public RigFile File { get; }

    /// <summary>The flow of samples and frames, on which a <see cref="Experiments.Running.Run"/> can be made.</summary>
    public Pipeline Pipeline { get; }

    /// <summary>Opens every device of a rig. If one fails, the others are closed again.</summary>
    /// <param name="file">The rig.</param>
    /// <param name="options">How to open it.</param>
    /// <param name="tell">
    /// Takes lines for the operator while it opens. Later ones become alarms of the pipeline.
    /// </param>
    /// <param name="cancel">Gives up waiting for a device.</param>
    /// <exception cref="Core.DeviceException">A device cannot be reached, or another process has the rig.</exception>
    public static OpenRig Open(RigFile file, DeviceOptions options, Action<string> tell, CancellationToken cancel) =>
        new RigOpener(options, tell, cancel).Open(file);

    /// <summary>
    /// Starts a recording, with all that is known of the rig and copies of the files that define the run.
    /// </summary>
    /// <param name="folder">A folder that is new or empty.</param>
    /// <param name="what">What will be run.</param>
    /// <param name="seed">The run's seed.</param>
    /// <param name="specimen">What is being recorded from.</param>
    /// <exception cref="IOException">The disk is full or has failed.</exception>
    public RecordingWriter StartRecording(string folder, Procedure what, long seed, Specimen specimen)
    {
        var writer = new RecordingWriter(folder, MetadataFor(what, seed, specimen));
        try
        {
            StoreSources(writer, what);
            return writer;
        }
        catch
        {
            writer.Dispose();
            throw;
        }
    }

    /// <summary>On a virtual rig, writes the simulator's ground truth into a recording's folder.</summary>
    public void WriteTruth(string folder)
    {
        if (Pipeline.Source is VirtualRig simulated)
            JsonFile.Write(Path.Combine(folder, Truth.FileName), simulated.Truth);
    }

    /// <summary>
    /// Leaves every output safe, and closes the devices. It returns within seconds even if a driver has hung, and the
    /// rig can then be opened again.
    /// </summary>
    public void Dispose()
    {
        using (claim)
            Pipeline.Dispose();
    }

    private void StoreSources(RecordingWriter writer, Procedure what)
    {
        foreach (var path in what.Files.Prepend(File.Path))
            writer.StoreSource(path, TextFile.Read(path));
        if (what.Protocol is not Script script)
            return;

        foreach (var (path, text) in script.Sources)
            writer.StoreSource(path, text);
        foreach (var library in script.Libraries)
        {
            var copy = Path.Combine(writer.Files.Sources, Path.GetFileName(library.Path));
            OutputFile.WriteBytes(OutputFile.FirstFree(copy), library.Image.ToArray());
        }
    }

    /// <summary>Real samples with frames that went nowhere must not pass for an experiment.</summary>
    private StageInfo StageAsRecorded()
    {
        var stage = Pipeline.Stage.Info;
        return Pipeline.Source is OffscreenSource
            ? stage with
            {
                Renderer = $"{stage.Renderer}, offscreen, no light",
            }
            : stage;
    }

    private RecordingMetadata MetadataFor(Procedure what, long seed, Specimen specimen)
    {
        var plugins = File.Lab.Registry.Plugins;
        var scriptLibraries = (what.Protocol as Script)?.Libraries ?? [];
        var libraries = scriptLibraries.Concat(plugins.SelectMany(plugin => plugin.Dependencies));
        var equipment = File.Equipment.Select(entry => new DeviceSettings(
            entry.Name,
            entry.Kind,
            Parameter.Values(entry.Settings)
        ));

        return new RecordingMetadata
        {
            SoftwareVersion = Shipped.Version,
            Started = DateTimeOffset.Now,
            What = what.Protocol.Name,
            Seed = seed,
            RigName = File.Description.Name,
            Simulated = Pipeline.Source is VirtualRig,
            Specimen = specimen,
            Display = File.Description.Display,
            Stage = StageAsRecorded(),
            Acquisition = Pipeline.Source.Layout,
            Gamma = File.Gamma,
            Light = File.Light.Calibration,
            Source = new DeviceSettings("acquisition", File.AcquisitionKind, Parameter.Values(File.Acquisition)),
            Equipment = [.. equipment],
            Plugins = [.. plugins.Select(plugin => plugin.Identity)],
            Libraries = [.. libraries.Select(library => library.Identity)],
        };
    }
}
