using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Experiments.Electrodes;
using Rig.Experiments.Live;
using Rig.Experiments.Scripts;
using Rig.Models;
using Rig.Models.Fields;
using Rig.Recordings.Log;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Images;
using Rig.Stimuli.Rendering;
using Rig.Stimuli.Scenes;

namespace Rig.Experiments.Running;

/// <summary>A scene with the images that it shows.</summary>
public sealed record PreviewedEpoch(Scene Scene, IReadOnlyDictionary<string, LinearImage> Images);

/// <summary>
/// A run with no light and no cells, to find its errors, warnings, length and frames beforehand.
/// Steps that a response would steer go on with nominal values, for their longest time.
/// </summary>
public sealed class Preview : IPlayer
{
    private const int MostEpochs = 100_000;

    // No cell answers here, so a script that waits for one would go on for ever.
    private const int MostScriptEpochs = 3000;
    private const double MostScriptSeconds = 12 * 3600;

    private readonly Screen screen;
    private readonly LightPath light;
    private readonly Func<PreviewedEpoch, bool>? visit;
    private readonly List<string> warnings = [];
    private readonly bool isScript;
    private readonly AmplifierBank amplifiers;
    private volatile bool visiting;
    private double commandSeconds;
    private bool needsSinglePoint;

    private Preview(
        Screen screen,
        LightPath light,
        Func<PreviewedEpoch, bool>? visit,
        bool isScript,
        AmplifierBank amplifiers
    ) =>
        (this.screen, this.light, this.visit, this.isScript, this.amplifiers) = (
            screen,
            light,
            visit,
            isScript,
            amplifiers
        );

    public int Epochs { get; private set; }

    public long Frames { get; private set; }

    public double Seconds => (Frames / screen.FrameHz) + commandSeconds;

    /// <summary>False if it was cut short, as a script that loops until a cell answers must be.</summary>
    public bool ReachedEnd { get; private set; }

    /// <summary>Some step's stimuli or length will depend on the responses.</summary>
    public bool IsClosedLoop { get; private set; }

    public IReadOnlyList<string> Warnings => warnings;

    Screen IPlayer.Screen => screen;

    LightPath IPlayer.Light => light;

    Pipeline? IPlayer.Pipeline => null;

    AmplifierBank IPlayer.Amplifiers => amplifiers;

    /// <param name="visit">Sees each epoch, and returns false to end the preview there.</param>
    /// <param name="hangLimit">By default, a minute.</param>
    /// <param name="light">By default, a linear display with no light calibration.</param>
    public static Preview Of(
        Protocol what,
        Screen screen,
        long seed,
        Func<PreviewedEpoch, bool>? visit = null,
        TimeSpan? hangLimit = null,
        LightPath? light = null,
        IReadOnlyList<AmplifierDescription>? amplifiers = null
    )
    {
        var preview = new Preview(
            screen,
            light ?? LightPath.Unknown,
            visit,
            what is Script,
            new AmplifierBank(amplifiers ?? [], null, _ => { })
        );
        return preview.Rehearse(what, new Experiment(preview, seed), hangLimit);
    }

    /// <summary>A preview on an open rig, from the centre, light and amplifier modes that it has now.</summary>
    public static Preview Of(Protocol what, Pipeline pipeline, Experiment now, Func<PreviewedEpoch, bool> visit)
    {
        var amplifiers = new AmplifierBank(pipeline.Description.Amplifier, null, _ => { });
        foreach (var state in pipeline.Analysis.Amplifiers.States)
            amplifiers.Set(state.Unit, state.Mode, state.Holding);
        var preview = new Preview(pipeline.Screen, pipeline.Light, visit, what is Script, amplifiers);
        var experiment = new Experiment(preview, seed: 0);
        experiment.ContinueFrom(now);
        preview.Rehearse(what, experiment, hangLimit: null).RequireOf(pipeline.Source, what.Name);
        return preview;
    }

    private Preview Rehearse(Protocol what, Experiment experiment, TimeSpan? hangLimit)
    {
        if (what is Script && experiment.Fields.Count == 0)
            experiment.Known = experiment.Known.With(0, NominalField(screen));
        var run = Task
            .Factory.StartNew(
                () => experiment.Run(what),
                default,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            )
            .Unwrap();
        for (var before = 0; Task.WaitAny([run], hangLimit ?? Run.DefaultHangLimit) < 0; before = Epochs)
        {
            if (!visiting && Epochs == before)
                throw new InputException(
                    (what as Script)?.LastPlace ?? what.Name,
                    "it hangs: it has stopped presenting stimuli, and does not end"
                );
        }
        try
        {
            run.GetAwaiter().GetResult();
            ReachedEnd = true;
        }
        catch (OperationCanceledException)
        {
            ReachedEnd = false;
        }
        IsClosedLoop = experiment.IsSteered;
        return this;
    }

    /// <summary>Refuses, before anything is shown, a device that cannot do all that was previewed.</summary>
    public void RequireOf(ISampleSource source, string place)
    {
        if (needsSinglePoint && source is not IOutputDevice { Outputs.ClosesLoop: true })
            throw new InputException(place, AmplifierBank.NoSinglePoint);
    }

    /// <summary>Counts time in which an amplifier is commanded and nothing is shown.</summary>
    internal void Pass(double seconds, bool needsSinglePoint)
    {
        if (isScript && Seconds >= MostScriptSeconds)
            throw new OperationCanceledException();
        commandSeconds += seconds;
        this.needsSinglePoint |= needsSinglePoint;
    }

    EpochProgress IPlayer.Queue(EpochQueued epoch, IReadOnlyDictionary<string, LinearImage> images)
    {
        if (isScript && (Epochs >= MostScriptEpochs || Seconds >= MostScriptSeconds))
            throw new OperationCanceledException();
        Frames += epoch.Scene.Frames;
        visiting = true;
        var goOn = visit?.Invoke(new PreviewedEpoch(epoch.Scene, images)) ?? true;
        visiting = false;
        return goOn && Epochs < MostEpochs
            ? new EpochProgress(epoch with { Epoch = Epochs++ })
            : throw new OperationCanceledException();
    }

    Task<Trial> IPlayer.Take(EpochProgress epoch, int frames)
    {
        var first = epoch.TakenFrames;
        epoch.TakenFrames += frames;
        ShownFrame[] shown =
        [
            .. Enumerable
                .Range(first, frames + 1)
                .Select(frame => new ShownFrame(frame, epoch.Epoch.Epoch, frame, frame, FrameMarks.None)),
        ];
        return Task.FromResult(
            new Trial(epoch.Epoch, shown, 1, epoch.Epoch.OnsetFrame, [], screen.FrameHz, timingFault: false)
        );
    }

    void IPlayer.Release(EpochProgress epoch, bool stop)
    {
        // Nothing is held, and the whole length has been counted.
    }

    Task<T> IPlayer.Compute<T>(Func<CancellationToken, T> work) => Task.FromResult(work(CancellationToken.None));

    void IPlayer.Log(LogRecord record)
    {
        if (record is Note { Kind: NoteKind.Warning } warning)
            warnings.Add(warning.Text);
    }

    /// <summary>Stands in for a mapped cell, so that a script that picks one needs no special case.</summary>
    private static ReceptiveField NominalField(Screen screen) =>
        new()
        {
            Shape = new Gaussian2D(default, 50, 50, 0),
            DiameterUm = new Estimate(200, 0),
            CentreErrorUm = 0,
            Polarity = Polarity.On,
            PeakLagSeconds = 0,
            PeakZ = 0,
            MapGrid = new CheckGrid(1, 1, 200, default),
            Map = [1],
            TimeCourse = [1],
            FrameSeconds = 1 / screen.FrameHz,
        };
}
