using Rig.Devices;
using Rig.Experiments.Electrodes;
using Rig.Experiments.Live;
using Rig.Recordings.Log;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;

namespace Rig.Experiments.Running;

/// <summary>Plays epochs on no rig: it counts them, and at once gives back trials with no response.</summary>
/// <remarks>It ends a preview early by throwing <see cref="OperationCanceledException"/>, as a stop would.</remarks>
/// <param name="rig">The rig that is being stood in for.</param>
/// <param name="isScript">Whether to apply the tighter limits for scripts.</param>
/// <param name="visit">Sees each epoch, and returns false to end the preview there.</param>
internal sealed class PreviewPlayer(RigOutline rig, bool isScript, Func<PreviewedEpoch, bool>? visit) : IPlayer
{
    private const int MostEpochs = 100_000;

    // No cell answers here, so a script that waits for one would go on for ever.
    private const int MostScriptEpochs = 3000;
    private const double MostScriptSeconds = 12 * 3600;

    private readonly List<string> warnings = [];
    private volatile bool isVisiting;
    private double commandSeconds;

    /// <inheritdoc/>
    public Screen Screen => rig.Screen;

    /// <inheritdoc/>
    public LightPath Light => rig.Light;

    /// <inheritdoc/>
    public Pipeline? Pipeline => null;

    /// <inheritdoc/>
    public AmplifierBank Amplifiers { get; } = new(rig.Amplifiers, source: null, log: _ => { });

    /// <inheritdoc/>
    public IReadOnlyList<EquipmentEntry> Equipment => rig.Equipment;

    /// <summary>The epochs queued so far.</summary>
    public int Epochs { get; private set; }

    /// <summary>Their frames.</summary>
    public long Frames { get; private set; }

    /// <summary>The length of those frames, and of the amplifiers' commands.</summary>
    public double Seconds => (Frames / Screen.FrameHz) + commandSeconds;

    /// <summary>The warnings that the operator would have been given.</summary>
    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>Some command needs a board that reads and writes one sample at a time.</summary>
    public bool NeedsSinglePoint { get; private set; }

    /// <summary>The time is being spent by whoever looks at the epochs, not by the protocol.</summary>
    public bool IsVisiting => isVisiting;

    /// <summary>Counts time in which an amplifier is commanded and nothing is shown.</summary>
    public void CountCommand(double seconds, bool needsSinglePoint)
    {
        if (isScript && Seconds >= MostScriptSeconds)
            throw new OperationCanceledException();
        commandSeconds += seconds;
        NeedsSinglePoint |= needsSinglePoint;
    }

    /// <inheritdoc/>
    public EpochProgress Queue(EpochQueued epoch, IReadOnlyDictionary<string, LinearImage> images)
    {
        if (isScript && (Epochs >= MostScriptEpochs || Seconds >= MostScriptSeconds))
            throw new OperationCanceledException();
        Frames += epoch.Scene.Frames;

        isVisiting = true;
        var goesOn = visit?.Invoke(new PreviewedEpoch(epoch.Scene, images)) ?? true;
        isVisiting = false;
        if (!goesOn || Epochs >= MostEpochs)
            throw new OperationCanceledException();

        var numbered = epoch with { Epoch = Epochs };
        Epochs++;
        return new EpochProgress(numbered);
    }

    /// <inheritdoc/>
    public Task<Trial> Take(EpochProgress epoch, int frames)
    {
        var queued = epoch.Epoch;
        var firstFrame = epoch.TakenFrames;
        epoch.TakenFrames += frames;

        // There is no sample clock, so frames stand in for samples. One frame more marks the trial's end.
        var shown = Enumerable
            .Range(firstFrame, frames + 1)
            .Select(frame => new ShownFrame(frame, queued.Epoch, frame, OnsetSample: frame, FrameMarks.None))
            .ToArray();
        var trial = new Trial(
            queued,
            shown,
            framesPerRefresh: 1,
            onsetSample: queued.OnsetFrame,
            spikes: [],
            sampleRateHz: Screen.FrameHz,
            timingFault: false
        );
        return Task.FromResult(trial);
    }

    /// <inheritdoc/>
    public void Release(EpochProgress epoch, bool stop)
    {
        // Nothing is held, and the whole length has been counted.
    }

    /// <inheritdoc/>
    public Task<T> Compute<T>(Func<CancellationToken, T> work) => Task.FromResult(work(CancellationToken.None));

    /// <inheritdoc/>
    public void Log(LogRecord record)
    {
        if (record is Note { Kind: NoteKind.Warning } warning)
            warnings.Add(warning.Text);
    }
}
