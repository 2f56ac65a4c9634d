using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Core.Settings;
using Rig.Experiments.Running;
using Rig.Recordings.Log;

namespace Rig.Experiments.Electrodes;

/// <summary>What an amplifier measured during a command. Time 0 is the command's first sample. Empty in a preview.</summary>
public sealed record ElectrodeSweep(Trace Trace, IReadOnlyList<double> SpikeTimes);

/// <summary>One patch amplifier, as protocols and scripts use it. Commands are in mV in voltage clamp and in pA in current clamp.</summary>
public sealed class Amplifier
{
    /// <summary>The longest command that is played and kept in one piece.</summary>
    internal const double LongestSeconds = 60;

    private const double NominalRateHz = 10_000;

    // Long enough that the next trial's baseline is free of the change.
    private const double SettleSeconds = 2 * Trial.BaselineSeconds;

    private readonly Experiment rig;
    private readonly IPlayer player;

    internal Amplifier(Experiment rig, IPlayer player, int unit) => (this.rig, this.player, Unit) = (rig, player, unit);

    /// <summary>The unit by which trials know its cell.</summary>
    public int Unit { get; }

    public string Name => State.Name;

    /// <summary>Null after a change of mode that nobody confirmed.</summary>
    public AmplifierMode? Mode => State.Mode;

    public double Holding => State.Holding;

    public double SampleRateHz => player.Pipeline?.Source.Layout.SampleRateHz ?? NominalRateHz;

    internal AmplifierDescription Description => player.Amplifiers.Descriptions[Unit];

    internal AmplifierState State => player.Amplifiers.States[Unit];

    public int SamplesIn(TimeSpan duration) => (int)Math.Round(duration.TotalSeconds * SampleRateHz);

    /// <summary>Refuses the step unless the amplifier has an output and is in one of these modes.</summary>
    public Amplifier Require(params AmplifierMode[] modes)
    {
        if (Mode is not { } mode || !modes.Contains(mode))
        {
            throw Error(
                $"must be in {string.Join(" or ", modes.Select(word => Parameter.Format(word)))} mode, but is in "
                    + $"{(Mode is null ? "no known" : Parameter.Format(Mode))} mode; put a set-amplifier step before this one, or change the rig file"
            );
        }
        return Description.Output is null ? throw Error("needs an output in the rig file") : this;
    }

    /// <summary>Changes the command between signals, for this step and those after it.</summary>
    public Task Hold(double value)
    {
        Require(AmplifierMode.CellAttached, AmplifierMode.VoltageClamp, AmplifierMode.CurrentClamp)
            .RequireWithinLimits([value]);
        player.Amplifiers.Set(Unit, Mode, value);
        return Pass(SettleSeconds);
    }

    /// <summary>Takes the command to 0 V, has the amplifier switched, and only then holds again.</summary>
    /// <param name="holding">By default, the rig file's for that mode.</param>
    public async Task SetMode(AmplifierMode mode, double? holding = null)
    {
        holding ??= Description.Holding(mode);
        RequireWithinLimits([holding.Value], mode);
        if (holding != 0 && Description.Output is null)
            throw Error("needs an output in the rig file");
        if (mode != Mode)
        {
            player.Amplifiers.Outputs?.Abort();
            player.Amplifiers.Set(Unit, null, 0);
            await Pass(0);
            if (!await player.Compute(cancel => player.Amplifiers.Switch(Unit, mode, cancel)))
                throw new DeviceException(
                    $"Nobody confirmed that amplifier '{Name}' is in {Parameter.Format(mode)} mode, so its command stays at 0 V."
                );
            await Pass(0);
        }
        player.Amplifiers.Set(Unit, mode, holding.Value);
        await Pass(SettleSeconds);
    }

    /// <summary>Plays a command, one value a sample, in place of the holding value. The retina sees whatever else is being shown.</summary>
    public Task<ElectrodeSweep> Play(IReadOnlyList<double> command) =>
        command.Count > 0
            ? Play(ToWaveform(command, command.Count), () => [.. command.Select(value => (float)value)])
            : throw Error("cannot play an empty command");

    internal void RequireWithinLimits(IEnumerable<double> command, AmplifierMode? mode = null)
    {
        var known = mode ?? Mode!.Value;
        var limit = Description.Limit(known);
        foreach (var value in command.Where(value => !(Math.Abs(value) <= limit)))
            throw Error(
                $"is limited to ±{limit} {known.CommandUnits()} in {Parameter.Format(known)} mode, so {value} {known.CommandUnits()} is refused"
            );
    }

    /// <param name="played">Gives the signal's values in mV or pA, once it is over.</param>
    internal async Task<ElectrodeSweep> Play(OutputSignal signal, Func<float[]> played)
    {
        if (signal.Samples > LongestSeconds * SampleRateHz)
            throw Error($"plays at most {LongestSeconds} s at a time");
        if (player is not LivePlayer live)
        {
            (player as Preview)?.Pass(signal.Samples / SampleRateHz, signal.NeedsInputs);
            return new ElectrodeSweep(new Trace([], "", 0, SampleRateHz), []);
        }
        if (signal.NeedsInputs && player.Amplifiers.Outputs is not { ClosesLoop: true })
            throw new InputException(rig.Place, AmplifierBank.NoSinglePoint);
        var (analysis, state) = (live.Pipeline.Analysis, State);
        var keptFrom = analysis.Sample;
        lock (analysis.Gate)
            analysis.Epochs.Sweeps.Add(keptFrom);
        try
        {
            player.Amplifiers.Play(Unit, signal);
            await live.Until(() =>
                signal.Ended
                && (signal.Fault is not null || analysis.Epochs.CompleteSample >= signal.StartSample + signal.Samples)
            );
            if (signal.Fault is not null || signal.StartSample is not { } start)
                throw new DeviceException(
                    $"The command of amplifier '{Name}' went back to its holding value early, because {signal.Fault}."
                );
            lock (analysis.Gate)
            {
                return new ElectrodeSweep(
                    analysis.Epochs.InputsBetween(start, start + signal.Samples).Measured(state, 0),
                    [
                        .. from spike in analysis.Epochs.SpikesSince(start)
                        where spike.Unit == Unit && spike.Sample < start + signal.Samples
                        select (spike.Sample - start) / SampleRateHz,
                    ]
                );
            }
        }
        finally
        {
            Finish(signal, played());
            lock (analysis.Gate)
                analysis.Epochs.Sweeps.Remove(keptFrom);
        }
    }

    /// <summary>Plays a command over and over while other work is done. The work is given the sample at which it began.</summary>
    internal async Task<T> Repeating<T>(IReadOnlyList<double> cycle, Func<long, Task<T>> work)
    {
        var signal = ToWaveform(cycle, long.MaxValue);
        if (player is not LivePlayer live)
            return await work(0);
        try
        {
            player.Amplifiers.Play(Unit, signal);
            await live.Until(() => signal.Ended || live.Pipeline.Analysis.Sample > signal.StartSample);
            return await work(
                signal.StartSample
                    ?? throw new DeviceException(
                        $"The command of amplifier '{Name}' did not start, because {signal.Fault}."
                    )
            );
        }
        finally
        {
            Finish(signal, [.. cycle.Select(value => (float)value)]);
        }
    }

    /// <summary>Waits until the holding value has left the board, which may have older values in its buffer, and then a while longer.</summary>
    internal async Task Pass(double seconds = SettleSeconds)
    {
        if (player is not LivePlayer live)
        {
            (player as Preview)?.Pass(seconds, needsSinglePoint: false);
            return;
        }
        var from = live.Pipeline.Analysis.Sample;
        if (Description.Output is not null)
        {
            var marker = new Waveform([Mode is { } mode ? Holding / Description.CommandPerVolt(mode) : 0]);
            player.Amplifiers.Play(Unit, marker);
            await live.Until(() => marker.Ended);
            from = marker.StartSample
                ?? throw new DeviceException(
                    $"The command of amplifier '{Name}' was not sent, because {marker.Fault}."
                );
        }
        await live.Until(() => live.Pipeline.Analysis.Sample > from + 1 + (seconds * SampleRateHz));
    }

    private Waveform ToWaveform(IReadOnlyList<double> command, long samples)
    {
        Require(AmplifierMode.CellAttached, AmplifierMode.VoltageClamp, AmplifierMode.CurrentClamp)
            .RequireWithinLimits(command);
        var perVolt = Description.CommandPerVolt(Mode!.Value);
        return new Waveform([.. command.Select(value => value / perVolt)], samples);
    }

    private void Finish(OutputSignal signal, float[] values)
    {
        if (!signal.Ended)
            player.Amplifiers.Outputs?.Abort();
        if (signal.StartSample is { } start)
            player.Log(
                new CommandPlayed(Unit, start, signal is { Ended: true, Fault: null } ? signal.Samples : null, values)
            );
    }

    private InputException Error(string cause) => new(rig.Place, $"amplifier '{Name}' {cause}");
}
