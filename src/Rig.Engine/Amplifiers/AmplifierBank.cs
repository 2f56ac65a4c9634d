using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Core.Settings;
using Rig.Recordings.Log;

namespace Rig.Experiments.Electrodes;

/// <summary>The state of a rig's amplifiers, which outlives a run. Each change goes to the outputs and to the log.</summary>
public sealed class AmplifierBank
{
    internal const string NoSinglePoint = "a dynamic clamp needs the acquisition device in single-point mode";

    private readonly ISampleSource? source;
    private readonly Action<LogRecord> log;
    private readonly int[] outputs;
    private volatile AmplifierState[] states;

    /// <param name="source">Null in a preview.</param>
    internal AmplifierBank(
        IReadOnlyList<AmplifierDescription> descriptions,
        ISampleSource? source,
        Action<LogRecord> log
    )
    {
        (Descriptions, this.source, this.log) = (descriptions, source, log);
        if (descriptions.Count > 0 && source?.Layout.ElectrodePositions.Count > 0)
            throw new InputException("[[amplifier]]", "a rig has either an array or amplifiers, not both");
        outputs =
        [
            .. descriptions.Select(it =>
                source is null || it.Output is null ? -1 : Find(it, "output", it.Output, Outputs?.Names ?? [])
            ),
        ];
        states =
        [
            .. descriptions.Select(
                (it, unit) =>
                    new AmplifierState(
                        unit,
                        it.Name,
                        source is null
                            ? unit
                            : Find(it, "input", it.Input, [.. source.Layout.Channels.Select(channel => channel.Name)]),
                        it.Mode,
                        it.InputPerVolt(it.Mode),
                        it.Holding(it.Mode)
                    )
            ),
        ];
        Array.ForEach(states, Drive);
    }

    /// <summary>By unit.</summary>
    public IReadOnlyList<AmplifierState> States => states;

    /// <summary>Asks the operator to do something at the amplifier, and blocks until the answer: true if it is done.</summary>
    public Func<string, CancellationToken, bool>? AskOperator { get; set; }

    internal IReadOnlyList<AmplifierDescription> Descriptions { get; }

    internal OutputSchedule? Outputs => (source as IOutputDevice)?.Outputs;

    /// <summary>Sets the mode and holding value. With no mode, the output can be nothing but 0 V.</summary>
    internal void Set(int unit, AmplifierMode? mode, double holding)
    {
        var state = states[unit] with
        {
            Mode = mode,
            Holding = holding,
            InputPerVolt = mode is { } known ? Descriptions[unit].InputPerVolt(known) : double.NaN,
        };
        Drive(state);
        states = [.. states.Select(other => other.Unit == unit ? state : other)];
        log(state);
    }

    internal void Play(int unit, OutputSignal signal) => Outputs?.Play(outputs[unit], signal);

    /// <summary>Has the amplifier itself switched. Returns false if nobody confirms that it was.</summary>
    internal bool Switch(int unit, AmplifierMode mode, CancellationToken cancel)
    {
        (source as IAmplifierSwitch)?.SetMode(unit, mode);
        return source is null or IAmplifierSwitch
            || AskOperator?.Invoke(
                $"The command is at 0 V. Switch amplifier '{states[unit].Name}' to {Parameter.Format(mode)}.",
                cancel
            ) == true;
    }

    private static int Find(AmplifierDescription amplifier, string what, string name, IReadOnlyList<string> names) =>
        names.ToList().FindIndex(other => other.Equals(name, StringComparison.OrdinalIgnoreCase)) is >= 0 and var index
            ? index
            : throw new InputException(
                $"amplifier '{amplifier.Name}'",
                $"the acquisition device has no {what} '{name}'{(names.Count > 0 ? $"; {Spelling.Suggest(name, names)}" : "")}"
            );

    private void Drive(AmplifierState state)
    {
        if (outputs[state.Unit] < 0)
            return;
        var amplifier = Descriptions[state.Unit];
        var (limit, perVolt) = state.Mode is { } mode
            ? (amplifier.Limit(mode), amplifier.CommandPerVolt(mode))
            : (0, 1);
        Outputs?.Hold(outputs[state.Unit], state.Holding / perVolt, -limit / perVolt, limit / perVolt);
    }
}
