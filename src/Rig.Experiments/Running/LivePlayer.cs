using System.Runtime.ExceptionServices;
using Rig.Experiments.Electrodes;
using Rig.Experiments.Live;
using Rig.Recordings.Log;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;

namespace Rig.Experiments.Running;

/// <summary>Plays epochs on an open rig.</summary>
internal sealed class LivePlayer(Pipeline pipeline, ProtocolLoop loop, CancellationToken stop) : IPlayer
{
    private readonly Lock queueing = new();

    public Screen Screen => pipeline.Screen;

    public LightPath Light => pipeline.Light;

    public Pipeline Pipeline => pipeline;

    public AmplifierBank Amplifiers => pipeline.Analysis.Amplifiers;

    public EpochProgress Queue(EpochQueued epoch, IReadOnlyDictionary<string, LinearImage> images)
    {
        loop.Heard();
        lock (queueing)
        {
            ThrowIfOver();
            epoch = epoch with { Epoch = ++pipeline.LastEpoch };
            foreach (var image in images.Values)
                pipeline.Save(writer => writer.Store(image));
            pipeline.Log(epoch);
            pipeline.Save(writer => writer.AwaitLog());
            ThrowIfOver();
            EpochProgress progress;
            lock (pipeline.Analysis.Gate)
                progress = pipeline.Analysis.Epochs.Expect(epoch);
            pipeline.Show(epoch, images);
            return progress;
        }
    }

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

    public Task Until(Func<bool> condition) => Until(() => condition() ? this : null);

    public void Release(EpochProgress epoch, bool stop)
    {
        if (stop)
            pipeline.Stage.StopThrough(epoch.Epoch.Epoch);
        lock (pipeline.Analysis.Gate)
            epoch.Released = true;
    }

    /// <summary>Brings back the background from the next frame, and every output's holding value. Safe from any thread.</summary>
    public void StopAll()
    {
        (pipeline.Source as Core.Devices.IOutputDevice)?.Outputs.Abort();
        pipeline.Stage.StopThrough(pipeline.LastEpoch);
        // Again, in case an epoch was being queued just then.
        if (queueing.TryEnter(TimeSpan.FromSeconds(2)))
        {
            pipeline.Stage.StopThrough(pipeline.LastEpoch);
            queueing.Exit();
        }
    }

    public Task<T> Compute<T>(Func<CancellationToken, T> work) => loop.Compute(() => work(stop));

    public void Log(LogRecord record) => pipeline.Log(record);

    private void ThrowIfOver()
    {
        if (pipeline.Failure is { } failure)
            ExceptionDispatchInfo.Throw(failure);
        stop.ThrowIfCancellationRequested();
    }
}
