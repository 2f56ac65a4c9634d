using System.Runtime.ExceptionServices;
using Rig.Devices;
using Rig.Experiments.Electrodes;
using Rig.Experiments.Live;
using Rig.Recordings.Log;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Scenes;

namespace Rig.Experiments.Running;

/// <summary>Plays epochs on an open rig.</summary>
/// <remarks>
/// Every wait of a protocol goes through <see cref="Until{T}"/>, which throws once the run has been stopped, or the rig
/// or its disk has failed. That exception is how a protocol ends early, without having to check for anything itself.
/// </remarks>
internal sealed class LivePlayer(Pipeline pipeline, ProtocolLoop loop, CancellationToken stop) : IPlayer
{
    private readonly SharedValues<Scene> scenes = new();
    private readonly SharedValues<LightLevel> lights = new();
    private readonly SharedValues<IReadOnlyDictionary<string, object>> conditions = new();

    /// <summary>Says whether the step is a search, which goes back over its trials for each choice.</summary>
    public Func<bool> IsSearching { get; set; } = () => false;

    /// <summary>The calling thread is the one on which the protocol runs.</summary>
    public bool IsProtocolThread => SynchronizationContext.Current == loop;

    /// <inheritdoc/>
    public Screen Screen => pipeline.Screen;

    /// <inheritdoc/>
    public LightPath Light => pipeline.Light;

    /// <inheritdoc/>
    public Pipeline Pipeline => pipeline;

    /// <inheritdoc/>
    public AmplifierBank Amplifiers => pipeline.Analysis.Amplifiers;

    /// <inheritdoc/>
    public IReadOnlyList<EquipmentEntry> Equipment => pipeline.Equipment.Entries;

    /// <inheritdoc/>
    public EpochProgress Queue(EpochQueued epoch, IReadOnlyDictionary<string, LinearImage> images)
    {
        loop.NoteActivity();
        ThrowIfOver();

        // The recording takes these without waiting for the disk, and writes no later sample until it has them.
        foreach (var image in images.Values)
            pipeline.Store(image);

        var shared = epoch with
        {
            Scene = scenes.Share(epoch.Scene),
            Conditions = conditions.Share(epoch.Conditions),
            Light = epoch.Light is { } light ? lights.Share(light) : null,
        };

        // The id comes before the check. A stop is then either seen here, or covers this id on the stage.
        var numbered = shared with { Epoch = pipeline.NumberEpoch() };
        ThrowIfOver();
        pipeline.Log(numbered);

        EpochProgress progress;
        lock (pipeline.Analysis.Gate)
            progress = pipeline.Analysis.Epochs.Expect(numbered);
        pipeline.Show(numbered, images);
        return progress;
    }

    /// <inheritdoc/>
    public Task<Trial> Take(EpochProgress epoch, int frames)
    {
        // Old trials read their samples back from the disk, which a search on a patched cell must never wait for.
        var staysInMemory = IsSearching() && Amplifiers.States.Count > 0;
        return Until(() => pipeline.TryTake(epoch, frames, staysInMemory));
    }

    /// <summary>Polls under the analysis's lock as time passes, until there is a result or the run is over.</summary>
    public Task<T> Until<T>(Func<T?> poll)
        where T : class =>
        loop.Until(() =>
        {
            ThrowIfOver();
            lock (pipeline.Analysis.Gate)
                return poll();
        });

    /// <summary>Lets time pass until the condition holds or the run is over.</summary>
    public Task Until(Func<bool> condition) => Until(() => condition() ? this : null);

    /// <inheritdoc cref="ProtocolLoop.Block"/>
    public void Block(Task task) => loop.Block(task);

    /// <summary>Has the protocol's thread do something when it is next free. Safe from any thread.</summary>
    public void Post(Action action) => loop.Post(_ => action(), state: null);

    /// <inheritdoc/>
    public void Release(EpochProgress epoch, bool stop)
    {
        if (stop)
            pipeline.Stage.StopThrough(epoch.Epoch.Epoch);
        lock (pipeline.Analysis.Gate)
            epoch.Released = true;
    }

    /// <summary>
    /// Brings back the background from the next frame, and every holding value. Safe from any thread.
    /// </summary>
    public void StopAll() => pipeline.StopAll();

    /// <inheritdoc/>
    public Task<T> Compute<T>(Func<CancellationToken, T> work) => loop.Compute(() => work(stop));

    /// <inheritdoc/>
    public void Log(LogRecord record) => pipeline.Log(record);

    private void ThrowIfOver()
    {
        if (pipeline.RunFault is { } fault)
            ExceptionDispatchInfo.Throw(fault);
        stop.ThrowIfCancellationRequested();
    }
}
