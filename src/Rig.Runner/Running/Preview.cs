using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Experiments.Electrodes;
using Rig.Experiments.Live;
using Rig.Models;
using Rig.Models.Fields;
using Rig.Stimuli.Calibration;
using Rig.Stimuli.Rendering;

namespace Rig.Experiments.Running;

/// <summary>A run with no light and no cells, to find its errors, warnings, length and frames beforehand.</summary>
/// <remarks>
/// The protocol's own code runs, but each trial comes back at once with no response. Steps that a response would steer
/// go on with nominal values, for their longest time. The code runs on a thread of its own, so that a script that hangs
/// can be left behind and reported.
/// </remarks>
public sealed class Preview
{
    private const double NominalFieldDiameterUm = 200;

    private readonly PreviewPlayer player;

    private Preview(PreviewPlayer player, bool reachedEnd, bool isClosedLoop)
    {
        this.player = player;
        ReachedEnd = reachedEnd;
        IsClosedLoop = isClosedLoop;
    }

    /// <summary>How many epochs it would show.</summary>
    public int Epochs => player.Epochs;

    /// <summary>How many frames those epochs have.</summary>
    public long Frames => player.Frames;

    /// <summary>How long its stimuli and its amplifier commands would take.</summary>
    public double Seconds => player.Seconds;

    /// <summary>False if it was cut short, as a script that loops until a cell answers must be.</summary>
    public bool ReachedEnd { get; }

    /// <summary>Some step's stimuli or length will depend on the responses.</summary>
    public bool IsClosedLoop { get; }

    /// <summary>Where what would be shown differs from what was asked for, such as by rounding to frames.</summary>
    public IReadOnlyList<string> Warnings => player.Warnings;

    /// <summary>Previews a protocol on a rig that has not been opened.</summary>
    /// <param name="what">The plan, script or protocol.</param>
    /// <param name="rig">What its rig file says.</param>
    /// <param name="seed">The seed of the run, which fixes its shuffles and noise.</param>
    /// <param name="visit">Sees each epoch, and returns false to end the preview there.</param>
    /// <param name="hangLimit">How long it may go without presenting anything; by default, a minute.</param>
    /// <exception cref="InputException">It cannot run on this rig, or it hangs.</exception>
    public static Preview Of(
        Protocol what,
        RigOutline rig,
        long seed,
        Func<PreviewedEpoch, bool>? visit = null,
        TimeSpan? hangLimit = null
    )
    {
        var player = new PreviewPlayer(rig, what.IsScript, visit);
        return Rehearse(what, player, new Experiment(player, seed), hangLimit ?? Run.DefaultHangLimit);
    }

    /// <summary>Previews a protocol on a display, for a rig that has no other equipment.</summary>
    /// <param name="what">The plan, script or protocol.</param>
    /// <param name="screen">The display's geometry and frame rate.</param>
    /// <param name="seed">The seed of the run, which fixes its shuffles and noise.</param>
    /// <param name="visit">Sees each epoch, and returns false to end the preview there.</param>
    /// <param name="hangLimit">How long it may go without presenting anything; by default, a minute.</param>
    /// <param name="light">By default, a linear display with no light calibration.</param>
    /// <param name="amplifiers">By default, none.</param>
    /// <exception cref="InputException">It cannot run on this rig, or it hangs.</exception>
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
        var rig = new RigOutline(screen) { Light = light ?? LightPath.Unknown, Amplifiers = amplifiers ?? [] };
        return Of(what, rig, seed, visit, hangLimit);
    }

    /// <summary>
    /// Previews a protocol on an open rig, from the centre, light and amplifier modes that it has now.
    /// </summary>
    /// <param name="what">The plan, script or protocol.</param>
    /// <param name="pipeline">The open rig, which is not disturbed.</param>
    /// <param name="now">The running experiment, or the last one.</param>
    /// <param name="visit">Sees each epoch, and returns false to end the preview there.</param>
    /// <exception cref="InputException">It cannot run on this rig, or it hangs.</exception>
    public static Preview Of(Protocol what, Pipeline pipeline, Experiment now, Func<PreviewedEpoch, bool> visit)
    {
        var rig = new RigOutline(pipeline.Screen)
        {
            Light = pipeline.Light,
            Amplifiers = pipeline.Description.Amplifier,
            Equipment = pipeline.Equipment.Entries,
        };
        var player = new PreviewPlayer(rig, what.IsScript, visit);
        foreach (var state in pipeline.Analysis.Amplifiers.States)
            player.Amplifiers.Set(state.Unit, state.Mode, state.Holding);

        var experiment = new Experiment(player, seed: 0);
        experiment.ContinueFrom(now);
        var preview = Rehearse(what, player, experiment, Run.DefaultHangLimit);
        preview.RequireOf(pipeline.Source, what.Name);
        return preview;
    }

    /// <summary>Refuses, before anything is shown, a device that cannot do all that was previewed.</summary>
    /// <param name="source">The open device.</param>
    /// <param name="place">What the error names.</param>
    public void RequireOf(ISampleSource source, string place)
    {
        var closesLoop = source is IOutputDevice { Outputs.ClosesLoop: true };
        if (player.NeedsSinglePoint && !closesLoop)
            throw new InputException(place, AmplifierBank.NoSinglePoint);
    }

    private static Preview Rehearse(Protocol what, PreviewPlayer player, Experiment experiment, TimeSpan hangLimit)
    {
        if (what.IsScript && experiment.Fields.Count == 0)
            experiment.Known = experiment.Known.With(unit: 0, NominalField(player.Screen));

        var started = Task.Factory.StartNew(
            () => experiment.Run(what),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        var run = started.Unwrap();
        WaitUnlessHung(run, what, player, hangLimit);

        try
        {
            run.GetAwaiter().GetResult();
            return new Preview(player, reachedEnd: true, experiment.IsClosedLoop);
        }
        catch (OperationCanceledException)
        {
            return new Preview(player, reachedEnd: false, experiment.IsClosedLoop);
        }
    }

    private static void WaitUnlessHung(Task run, Protocol what, PreviewPlayer player, TimeSpan hangLimit)
    {
        var epochsBefore = 0;
        while (Task.WaitAny([run], hangLimit) < 0)
        {
            if (!player.IsVisiting && player.Epochs == epochsBefore)
            {
                throw new InputException(
                    what.LastPlace,
                    "it hangs: it has stopped presenting stimuli, and does not end"
                );
            }
            epochsBefore = player.Epochs;
        }
    }

    /// <summary>Stands in for a mapped cell, so that a script that picks one needs no special case.</summary>
    private static ReceptiveField NominalField(Screen screen)
    {
        // A field's diameter is that of its 2σ contour.
        const double sigmaUm = NominalFieldDiameterUm / 4;
        return new ReceptiveField
        {
            Shape = new Gaussian2D(Centre: default, sigmaUm, sigmaUm, AngleDeg: 0),
            DiameterUm = new Estimate(NominalFieldDiameterUm, StandardError: 0),
            CentreErrorUm = 0,
            Polarity = Polarity.On,
            PeakLagSeconds = 0,
            PeakZ = 0,
            MapGrid = new CheckGrid(Columns: 1, Rows: 1, NominalFieldDiameterUm, Centre: default),
            Map = [1],
            TimeCourse = [1],
            FrameSeconds = 1 / screen.FrameHz,
        };
    }
}
