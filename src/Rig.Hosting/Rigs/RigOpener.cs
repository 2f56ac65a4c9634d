using Rig.Acquisition.Files;
using Rig.Core;
using Rig.Core.Devices;
using Rig.Devices;
using Rig.Experiments.Live;
using Rig.Recordings.Log;
using Rig.Simulation;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Staging;

namespace Rig.Hosting;

/// <summary>Opens the source, the stage and the equipment of one rig, and joins them.</summary>
/// <remarks>
/// A driver's source is opened by its own settings, and is joined to the stage process of a real display. The simulator
/// and a replayed file have no display: they draw the frames themselves as their time passes, so they are opened here
/// together with an offscreen stage. Until the pipeline takes the devices over, each is kept on a stack, to be closed
/// if a later one fails.
/// </remarks>
internal sealed class RigOpener(DeviceOptions options, Action<string> tell, CancellationToken cancel)
{
    private readonly Stack<IDisposable> opened = new();
    private volatile Action<string>? raiseAlarm;

    /// <summary>Opens the rig. Call it once.</summary>
    public OpenRig Open(RigFile file)
    {
        try
        {
            var hasHardware = file.Acquisition is IDeviceSettings || file.Equipment.Count > 0;
            var claim = hasHardware ? Keep(file.Claim()) : null;

            // Any marker in a replayed file belongs to other frames.
            var hidesMarker = options.HideMarker || file.Acquisition is FileAcquisition;
            var shown = hidesMarker ? file.WithoutMarker() : file;
            var (source, stage) = file.Acquisition switch
            {
                VirtualAcquisition simulated => OpenVirtual(shown, simulated, optics: file.Screen),
                FileAcquisition recorded => OpenReplay(shown, recorded),
                _ => OpenDriver(shown, (IDeviceSettings)file.Acquisition),
            };
            var equipment = Keep(EquipmentRack.Open(file.Equipment, TellOrRaiseAlarm, cancel));

            var pipeline = new Pipeline(shown.Description, source, stage) { Equipment = equipment };
            pipeline.Analysis.Amplifiers.Resume(options.Amplifiers ?? [], tell);
            raiseAlarm = line => pipeline.Log(new Note(NoteKind.Alarm, line));
            return new OpenRig(shown, pipeline, claim);
        }
        catch
        {
            CloseAll();
            throw;
        }
    }

    /// <summary>Closes the newest device first, and the others even if that one throws.</summary>
    private void CloseAll()
    {
        if (!opened.TryPop(out var newest))
            return;
        try
        {
            newest.Dispose();
        }
        finally
        {
            CloseAll();
        }
    }

    private T Keep<T>(T device)
        where T : IDisposable
    {
        opened.Push(device);
        return device;
    }

    private void TellOrRaiseAlarm(string line)
    {
        var report = raiseAlarm ?? tell;
        report(line);
    }

    /// <summary>
    /// The optics keep the marker's place even when it is not drawn, since the photodiode is still there.
    /// </summary>
    private (ISampleSource, IStage) OpenVirtual(RigFile file, VirtualAcquisition settings, Screen optics)
    {
        var renderer = OpenRenderer(file);
        var stage = Keep(new Presenter(renderer, file.Screen));
        var source = new VirtualRig(
            settings,
            file.Simulation,
            stage,
            renderer,
            optics,
            options.Seed,
            options.RealTime,
            file.Description.Amplifier
        );
        return (Keep(source), stage);
    }

    private (ISampleSource, IStage) OpenReplay(RigFile file, FileAcquisition settings)
    {
        var samples = Keep(FileSource.Open(settings, options.RealTime, line => tell($"Note: {line}"), cancel));
        var stage = Keep(new Presenter(OpenRenderer(file), file.Screen));
        return (new Replay(samples, stage), stage);
    }

    private (ISampleSource, IStage) OpenDriver(RigFile file, IDeviceSettings settings)
    {
        var source = Keep(Drivers.Open(file.AcquisitionKind, settings, TellOrRaiseAlarm, cancel));
        if (file.Description.Stage.Offscreen)
        {
            tell("Note: The stage is offscreen, so no light is shown.");
            var offscreen = Keep(new Presenter(OpenRenderer(file), file.Screen));
            return (OffscreenSource.Join(source, offscreen), offscreen);
        }
        if (!source.IsRealTime)
        {
            throw new InputException(
                file.Path,
                "its source does not run on the wall clock, so it cannot time a real display; "
                    + "set offscreen = true under [stage]"
            );
        }

        var stage = Keep(StageLink.Attach(file.Path, file.Description, file.Gamma, tell, cancel));
        if (stage.VsyncProblem is { } problem && !options.AllowNoVsync)
        {
            throw new DeviceException(
                $"The display has no working vsync ({problem}), so frames would tear and drift. Turn vsync on in the "
                    + "graphics driver and turn the compositor off, or go on with --allow-no-vsync."
            );
        }
        return (source, stage);
    }

    private IRenderer OpenRenderer(RigFile file) =>
        OffscreenRenderer.Open(options.Renderer, file.Screen, file.Gamma, tell);
}
