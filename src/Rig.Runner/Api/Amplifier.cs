using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Core.Settings;
using Rig.Experiments.Live;
using Rig.Experiments.Running;
using Rig.Recordings.Log;

namespace Rig.Experiments.Electrodes;

/// <summary>
/// One patch amplifier, as protocols and scripts use it. Commands are in mV in voltage clamp and in pA in current
/// clamp.
/// </summary>
/// <remarks>
/// Between commands the output rests at the holding value. A command is checked against the rig file's limits, turned
/// into volts, and queued on the board's output, which plays it on the sample clock. The protocol waits until the
/// samples of that stretch have been analysed. However a command ends, the output goes back to the holding value.
/// </remarks>
public sealed class Amplifier
{
    /// <summary>The longest command that is played and kept in one piece, in seconds.</summary>
    public const double LongestCommandSeconds = 60;

    /// <summary>A preview has no board, so it counts samples at this rate.</summary>
    private const double PreviewRateHz = 10_000;

    /// <summary>Long enough that the next trial's baseline is free of a change.</summary>
    private const double SettleSeconds = 2 * Trial.BaselineSeconds;

    private readonly Experiment rig;
    private readonly IPlayer player;

    internal Amplifier(Experiment rig, IPlayer player, int unit)
    {
        this.rig = rig;
        this.player = player;
        Unit = unit;
    }

    /// <summary>The unit by which trials know its cell.</summary>
    public int Unit { get; }

    /// <summary>Its name in the rig file.</summary>
    public string Name => State.Name;

    /// <summary>Its present mode; null after a change of mode that nobody confirmed.</summary>
    public AmplifierMode? Mode => State.Mode;

    /// <summary>The command between signals, in mV or pA.</summary>
    public double Holding => State.Holding;

    /// <summary>How many values a second a command has.</summary>
    public double SampleRateHz => player.Pipeline?.Source.Layout.SampleRateHz ?? PreviewRateHz;

    /// <summary>Its table in the rig file, with its gains and limits.</summary>
    public AmplifierDescription Description => player.Amplifiers.Descriptions[Unit];

    /// <summary>Its present mode, holding value and scale, as they are recorded.</summary>
    public AmplifierState State => player.Amplifiers.States[Unit];

    /// <summary>The number of samples nearest to a duration.</summary>
    public int SamplesIn(TimeSpan duration) => (int)Math.Round(duration.TotalSeconds * SampleRateHz);

    /// <summary>Refuses the step unless the amplifier has an output and is in one of these modes.</summary>
    /// <returns>This amplifier.</returns>
    public Amplifier Require(params AmplifierMode[] modes)
    {
        if (Mode is not { } mode || !modes.Contains(mode))
        {
            var wanted = string.Join(" or ", modes.Select(allowed => Parameter.Format(allowed)));
            var present = Mode is null ? "no known" : Parameter.Format(Mode);
            throw Error(
                $"must be in {wanted} mode, but is in {present} mode; "
                    + "put a set-amplifier step before this one, or change the rig file"
            );
        }
        RequireOutput();
        return this;
    }

    /// <summary>
    /// Refuses the step if any of these commands, in mV or pA, is beyond the limit of the present mode.
    /// </summary>
    public void RequireWithinLimits(IEnumerable<double> command)
    {
        Require(AmplifierMode.CellAttached, AmplifierMode.VoltageClamp, AmplifierMode.CurrentClamp);
        RequireWithinLimits(command, Mode!.Value);
    }

    /// <summary>Changes the command between signals, in mV or pA, for this step and those after it.</summary>
    public Task Hold(double value)
    {
        RequireWithinLimits([value]);
        player.Amplifiers.Set(Unit, Mode, value);
        return Settle();
    }

    /// <summary>Takes the command to 0 V, has the amplifier switched, and only then holds again.</summary>
    /// <param name="mode">The new mode.</param>
    /// <param name="holding">In mV or pA; by default, the rig file's for that mode.</param>
    public async Task SetMode(AmplifierMode mode, double? holding = null)
    {
        var newHolding = holding ?? Description.Holding(mode);
        RequireWithinLimits([newHolding], mode);
        if (newHolding != 0)
            RequireOutput();

        if (mode != Mode)
            await SwitchAtZeroVolts(mode);
        player.Amplifiers.Set(Unit, mode, newHolding);
        await Settle();
    }

    /// <summary>Sets the polarity and thresholds of its cell's spikes, for this step and those after it.</summary>
    public Task SetSpikeCriteria(SpikeCriteria criteria)
    {
        if (criteria.Problem() is { } problem)
            throw new InputException(rig.Place, problem);
        player.Amplifiers.SetSpikeCriteria(Unit, criteria);
        return Settle();
    }

    /// <summary>Plays a command in place of the holding value. The retina sees whatever else is being shown.</summary>
    /// <param name="command">One value for each sample, in mV or pA.</param>
    public Task<ElectrodeSweep> Play(IReadOnlyList<double> command)
    {
        if (command.Count == 0)
            throw Error("cannot play an empty command");
        return Play(ToWaveform(command, command.Count), () => ToFloats(command));
    }

    /// <summary>Plays a signal that works out its own values, such as the current of a dynamic clamp.</summary>
    /// <param name="signal">It gives volts at the board's output, which are clamped to the rig file's limits.</param>
    /// <param name="played">Gives the signal's values in mV or pA once it is over, for the recording.</param>
    public async Task<ElectrodeSweep> Play(OutputSignal signal, Func<float[]> played)
    {
        Require(AmplifierMode.CellAttached, AmplifierMode.VoltageClamp, AmplifierMode.CurrentClamp);
        if (signal.Samples > LongestCommandSeconds * SampleRateHz)
            throw Error($"plays at most {LongestCommandSeconds} s at a time");
        if (player is not LivePlayer live)
        {
            CountInPreview(signal.Samples / SampleRateHz, signal.NeedsInputs);
            return new ElectrodeSweep(new Trace([], Units: "", StartSeconds: 0, SampleRateHz), [])
            {
                HasSpikes = Mode != AmplifierMode.VoltageClamp,
            };
        }
        if (signal.NeedsInputs && player.Amplifiers.Outputs is not { ClosesLoop: true })
            throw new InputException(rig.Place, AmplifierBank.NoSinglePoint);

        // The analysis forgets old samples unless it is told that a sweep still needs them.
        var analysis = live.Pipeline.Analysis;
        var stateAtStart = State;
        var keptFromSample = analysis.Sample;
        lock (analysis.Gate)
            analysis.Epochs.Sweeps.Add(keptFromSample);
        try
        {
            player.Amplifiers.Play(Unit, signal);
            await live.Until(() => IsOverAndAnalysed(signal, analysis));
            return CutSweep(signal, analysis, stateAtStart);
        }
        finally
        {
            EndAndRecord(signal, played());
            lock (analysis.Gate)
                analysis.Epochs.Sweeps.Remove(keptFromSample);
        }
    }

    /// <summary>Plays a command over and over while other work, such as showing stimuli, is done.</summary>
    /// <param name="cycle">One period of the command: a value for each sample, in mV or pA.</param>
    /// <param name="work">It is given the sample at which the first period began.</param>
    public async Task<T> PlayRepeatedly<T>(IReadOnlyList<double> cycle, Func<long, Task<T>> work)
    {
        var signal = ToWaveform(cycle, samples: long.MaxValue);
        if (player is not LivePlayer live)
            return await work(0);
        try
        {
            player.Amplifiers.Play(Unit, signal);
            await live.Until(() => signal.Ended || live.Pipeline.Analysis.Sample > signal.StartSample);
            var startSample = signal.StartSample ?? throw CommandFailure("did not start", signal);
            return await work(startSample);
        }
        finally
        {
            EndAndRecord(signal, ToFloats(cycle));
        }
    }

    /// <summary>
    /// Waits until the holding value has left the board, whose buffer may have older values in it, and then a while
    /// longer.
    /// </summary>
    /// <param name="seconds">How much longer; by default, enough to keep the change out of the next baseline.</param>
    public async Task Settle(double seconds = SettleSeconds)
    {
        if (player is not LivePlayer live)
        {
            CountInPreview(seconds, needsSinglePoint: false);
            return;
        }

        var analysis = live.Pipeline.Analysis;
        var heldFromSample = analysis.Sample;
        if (Description.Output is not null)
        {
            // One sample of the holding value, played only to learn when it goes out.
            var holdingVolts = Mode is { } mode ? Holding / Description.CommandPerVolt(mode) : 0;
            var marker = new Waveform([holdingVolts]);
            player.Amplifiers.Play(Unit, marker);
            await live.Until(() => marker.Ended);
            heldFromSample = marker.StartSample ?? throw CommandFailure("was not sent", marker);
        }
        await live.Until(() => analysis.Sample > heldFromSample + 1 + (seconds * SampleRateHz));
    }

    private static float[] ToFloats(IReadOnlyList<double> values) => [.. values.Select(value => (float)value)];

    private static bool IsOverAndAnalysed(OutputSignal signal, LiveAnalysis analysis)
    {
        if (!signal.Ended)
            return false;
        return signal.Fault is not null || analysis.Epochs.CompleteSample >= signal.StartSample + signal.Samples;
    }

    /// <summary>
    /// The same voltage at the command input means mV in one mode and pA in another, so only 0 V is safe.
    /// </summary>
    private async Task SwitchAtZeroVolts(AmplifierMode mode)
    {
        player.Amplifiers.Outputs?.Abort();
        player.Amplifiers.Set(Unit, mode: null, holding: 0);
        await Settle(seconds: 0);

        // After a crash the rig is opened as the journal has it, which must by then have forgotten the old mode.
        var isSwitched = await player.Compute(cancel =>
        {
            rig.Handover.RequireJournalled?.Invoke();
            return player.Amplifiers.Switch(Unit, mode, cancel);
        });
        if (!isSwitched)
        {
            throw new DeviceException(
                $"Nobody confirmed that amplifier '{Name}' is in {Parameter.Format(mode)} mode, "
                    + "so its command stays at 0 V."
            );
        }
        await Settle(seconds: 0);
    }

    private ElectrodeSweep CutSweep(OutputSignal signal, LiveAnalysis analysis, AmplifierState state)
    {
        if (signal.Fault is not null || signal.StartSample is not { } startSample)
            throw CommandFailure("went back to its holding value early", signal);

        var endSample = startSample + signal.Samples;
        lock (analysis.Gate)
        {
            var trace = analysis.Epochs.InputsBetween(startSample, endSample).Measured(state, 0);
            var spikeTimes = analysis
                .Epochs.SpikesSince(startSample)
                .Where(spike => spike.Unit == Unit && spike.Sample < endSample)
                .Select(spike => (spike.Sample - startSample) / SampleRateHz);
            return new ElectrodeSweep(trace, [.. spikeTimes])
            {
                HasSpikes = state.Mode != AmplifierMode.VoltageClamp,
                HasGap = analysis.Epochs.HasGapBetween(startSample, endSample),
            };
        }
    }

    private Waveform ToWaveform(IReadOnlyList<double> command, long samples)
    {
        RequireWithinLimits(command);
        var commandPerVolt = Description.CommandPerVolt(Mode!.Value);
        return new Waveform([.. command.Select(value => value / commandPerVolt)], samples);
    }

    private void EndAndRecord(OutputSignal signal, float[] values)
    {
        if (!signal.Ended)
            player.Amplifiers.Outputs?.Abort();
        if (signal.StartSample is not { } startSample)
            return;

        var wasPlayedWhole = signal.Ended && signal.Fault is null;
        player.Log(new CommandPlayed(Unit, startSample, wasPlayedWhole ? signal.Samples : null, values));
    }

    private void CountInPreview(double seconds, bool needsSinglePoint) =>
        (player as PreviewPlayer)?.CountCommand(seconds, needsSinglePoint);

    private void RequireOutput()
    {
        if (Description.Output is null)
            throw Error("needs an output in the rig file");
    }

    private void RequireWithinLimits(IEnumerable<double> command, AmplifierMode mode)
    {
        var limit = Description.Limit(mode);
        var units = mode.CommandUnits();
        foreach (var value in command)
        {
            if (double.IsNaN(value) || Math.Abs(value) > limit)
            {
                throw Error(
                    $"is limited to ±{limit} {units} in {Parameter.Format(mode)} mode, so {value} {units} is refused"
                );
            }
        }
    }

    private InputException Error(string cause) => new(rig.Place, $"amplifier '{Name}' {cause}");

    private DeviceException CommandFailure(string what, OutputSignal signal) =>
        new($"The command of amplifier '{Name}' {what}, because {signal.Fault}.");
}
