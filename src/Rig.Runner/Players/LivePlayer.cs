using System.Runtime.ExceptionServices;
using Rig.Core.Devices;
using Rig.Devices;
using Rig.Experiments.Electrodes;
using Rig.Experiments.Live;
using Rig.Recordings.Log;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;

namespace Rig.Experiments.Running;

/// <summary>Plays epochs on an open rig.</summary>
/// <remarks>
/// Every wait of a protocol goes through <see cref="Until{T}"/>, which throws once the run has been stopped or the rig
/// has failed. That exception is how a protocol ends early, without having to check for anything itself.
/// </remarks>
internal sealed class LivePlayer(Pipeline pipeline, ProtocolLoop loop, CancellationToken stop) : IPlayer
{
    /// <summary>
    /// Queueing waits for the disk, which may be stalled; a stop does not wait longer than this for it.
    /// </summary>
    private static readonly TimeSpan LongestWaitForQueueing = TimeSpan.FromSeconds(2);

    private readonly Lock queueing = new();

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
        lock (queueing)
        {
            ThrowIfOver();
            pipeline.LastEpoch++;
            var numbered = epoch with { Epoch = pipeline.LastEpoch };

            // Stored before it is shown, so that even after a crash every frame can be rebuilt.
            foreach (var image in images.Values)
                pipeline.Save(writer => writer.Store(image));
            pipeline.Log(numbered);
            pipeline.Save(writer => writer.AwaitLog());
            ThrowIfOver();

            EpochProgress progress;
            lock (pipeline.Analysis.Gate)
                progress = pipeline.Analysis.Epochs.Expect(numbered);
            pipeline.Show(numbered, images);
            return progress;
        }
    }

    /// <inheritdoc/>
    public Task<Trial> Take(EpochProgress epoch, int frames) =>
        Until(() => pipeline.Analysis.Epochs.TryTake(epoch, frames));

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
    public void StopAll()
    {
        (pipeline.Source as IOutputDevice)?.Outputs.Abort();
        pipeline.Stage.StopThrough(pipeline.LastEpoch);

        // Again, in case an epoch was being queued just then.
        if (queueing.TryEnter(LongestWaitForQueueing))
        {
            pipeline.Stage.StopThrough(pipeline.LastEpoch);
            queueing.Exit();
        }
    }

    /// <inheritdoc/>
    public Task<T> Compute<T>(Func<CancellationToken, T> work) => loop.Compute(() => work(stop));

    /// <inheritdoc/>
    public void Log(LogRecord record) => pipeline.Log(record);

    private void ThrowIfOver()
    {
        if (pipeline.Failure is { } failure)
            ExceptionDispatchInfo.Throw(failure);
        stop.ThrowIfCancellationRequested();
    }
}
