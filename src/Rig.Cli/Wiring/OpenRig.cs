using Rig.Acquisition.Files;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Files;
using Rig.Display.Gl;
using Rig.Experiments.Live;
using Rig.Experiments.Scripts;
using Rig.Recordings;
using Rig.Recordings.Log;
using Rig.Simulation;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Staging;

namespace Rig.Cli.Wiring;

internal enum RendererKind
{
    Gl,
    Reference,
}

/// <param name="Renderer">Null for OpenGL if there is any, and else the reference rasteriser.</param>
/// <param name="HideMarker">Leaves the marker undrawn, so that the photodiode measures whatever a scene puts there.</param>
/// <param name="AllowNoVsync">Goes on with a real display whose frames are not locked to its refresh.</param>
internal sealed record DeviceOptions(
    long Seed,
    bool RealTime = false,
    RendererKind? Renderer = null,
    bool HideMarker = false,
    bool AllowNoVsync = false
);

/// <summary>The devices of a rig file, opened and joined to a pipeline. This is the only place that knows them all.</summary>
internal sealed class OpenRig(RigFile file, Pipeline pipeline, IDisposable? claim = null) : IDisposable
{
    public RigFile File => file;

    public Pipeline Pipeline => pipeline;

    public static OpenRig Open(RigFile file, DeviceOptions options, Terminal terminal)
    {
        if (file.Acquisition is FileAcquisition recorded)
            return OpenReplay(file, recorded, options, terminal);
        var optics = file.Screen;
        if (options.HideMarker)
            file = file with
            {
                Description = file.Description with { Display = file.Description.Display with { Marker = null } },
            };
        if (file.Acquisition is not VirtualAcquisition simulated)
            return OpenReal(file, options, terminal);
        var renderer = OffscreenRenderer(options.Renderer, file.Screen, file.Gamma, terminal);
        var stage = new Presenter(renderer, file.Screen);
        var source = new VirtualRig(
            simulated,
            file.Simulation,
            stage,
            renderer,
            optics,
            options.Seed,
            options.RealTime,
            file.Description.Amplifier
        );
        return new OpenRig(file, new Pipeline(file.Description, source, stage));
    }

    public static IRenderer OffscreenRenderer(RendererKind? kind, Screen screen, GammaTable gamma, Terminal terminal)
    {
        try
        {
            return kind == RendererKind.Reference
                ? new ReferenceRasteriser(screen, gamma)
                : GlRenderer.Offscreen(screen, gamma);
        }
        catch (DeviceException error) when (kind is null)
        {
            terminal.Tell($"There is no OpenGL here, so the reference rasteriser draws the frames. {error.Message}");
            return new ReferenceRasteriser(screen, gamma);
        }
    }

    public RecordingWriter StartRecording(string folder, Procedure what, long seed, Specimen specimen)
    {
        var writer = new RecordingWriter(
            folder,
            new RecordingMetadata
            {
                SoftwareVersion = Shipped.Version,
                Started = DateTimeOffset.Now,
                What = what.Protocol.Name,
                Seed = seed,
                RigName = file.Description.Name,
                Simulated = pipeline.Source is VirtualRig,
                Specimen = specimen,
                Display = file.Description.Display,
                Stage = pipeline.Stage.Info,
                Acquisition = pipeline.Source.Layout,
                Gamma = file.Gamma,
                Light = file.Light.Calibration,
            }
        );
        foreach (var path in what.Files.Prepend(file.Path))
            writer.StoreSource(path, TextFile.Read(path));
        foreach (var (path, text) in (what.Protocol as Script)?.Sources.AsEnumerable() ?? [])
            writer.StoreSource(path, text);
        return writer;
    }

    public void WriteTruth(string folder)
    {
        if (pipeline.Source is VirtualRig simulated)
            JsonFile.Write(Path.Combine(folder, Truth.FileName), simulated.Truth);
    }

    public void Dispose()
    {
        using (claim)
            pipeline.Dispose();
    }

    private static OpenRig OpenReplay(RigFile file, FileAcquisition recorded, DeviceOptions options, Terminal terminal)
    {
        // Any marker in the file belongs to other frames.
        file = file with
        {
            Description = file.Description with { Display = file.Description.Display with { Marker = null } },
        };
        var source = FileSource.Open(
            recorded,
            options.RealTime,
            line => terminal.Tell($"Note: {line}"),
            terminal.Interrupted
        );
        try
        {
            var stage = new Presenter(
                OffscreenRenderer(options.Renderer, file.Screen, file.Gamma, terminal),
                file.Screen
            );
            return new OpenRig(file, new Pipeline(file.Description, new Replay(source, stage), stage));
        }
        catch
        {
            source.Dispose();
            throw;
        }
    }

    private static OpenRig OpenReal(RigFile file, DeviceOptions options, Terminal terminal)
    {
        Pipeline? pipeline = null;
        void Tell(string line)
        {
            if (pipeline is null)
                terminal.Tell(line);
            else
                pipeline.Log(new Note(NoteKind.Alarm, line));
        }
        var claim = RigClaim.Take(file.Path);
        ISampleSource? source = null;
        try
        {
            source = ((IDeviceSettings)file.Acquisition).Open(Tell, terminal.Interrupted);
            return new OpenRig(
                file,
                pipeline = new Pipeline(
                    file.Description,
                    source,
                    StageLink.Attach(file, options.AllowNoVsync, terminal)
                ),
                claim
            );
        }
        catch
        {
            using (claim)
                source?.Dispose();
            throw;
        }
    }
}
