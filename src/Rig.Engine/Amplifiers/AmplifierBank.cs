using Rig.Core;
using Rig.Core.Devices;
using Rig.Core.Rigs;
using Rig.Core.Settings;
using Rig.Recordings.Log;

namespace Rig.Experiments.Electrodes;

/// <summary>The modes, holding values and spike criteria of a rig's patch amplifiers, which outlive a run.</summary>
/// <remarks>
/// Each change goes to the board's outputs, with the limits of the new mode, and then to the log. The list of states is
/// replaced whole, so any thread can read it with no lock.
/// </remarks>
public sealed class AmplifierBank
{
    /// <summary>The error for a command that the board cannot play.</summary>
    internal const string NoSinglePoint = "a dynamic clamp needs the acquisition device in single-point mode";

    private const int NoOutput = -1;

    private readonly ISampleSource? source;
    private readonly Action<LogRecord> log;
    private readonly int[] outputByUnit;
    private volatile AmplifierState[] states;

    /// <summary>Finds each amplifier's channels, and holds its output as the rig file says.</summary>
    /// <param name="descriptions">The rig file's amplifiers.</param>
    /// <param name="source">The board; null in a preview.</param>
    /// <param name="log">Takes each change.</param>
    internal AmplifierBank(
        IReadOnlyList<AmplifierDescription> descriptions,
        ISampleSource? source,
        Action<LogRecord> log
    )
    {
        Descriptions = descriptions;
        this.source = source;
        this.log = log;
        if (descriptions.Count > 0 && source?.Layout.ElectrodePositions.Count > 0)
            throw new InputException("[[amplifier]]", "a rig has either an array or amplifiers, not both");

        outputByUnit = [.. descriptions.Select(OutputOf)];
        states = [.. descriptions.Select(InitialState)];
        foreach (var state in states)
            HoldOutput(state);
    }

    /// <summary>Each amplifier as it is now, by unit.</summary>
    public IReadOnlyList<AmplifierState> States => states;

    /// <summary>
    /// Asks the operator to do something at the amplifier, and waits. It gives true if that was done.
    /// </summary>
    public Func<string, CancellationToken, bool>? AskOperator { get; set; }

    /// <summary>The rig file's amplifiers, by unit.</summary>
    internal IReadOnlyList<AmplifierDescription> Descriptions { get; }

    /// <summary>The board's outputs; null if it has none.</summary>
    internal OutputSchedule? Outputs => (source as IOutputDevice)?.Outputs;

    /// <summary>
    /// Takes up the modes and holding values that the amplifiers were left in. Call it before the source starts, so
    /// that the rig file's values never reach a cell. The operator is not asked to switch an amplifier, which is taken
    /// to be as it was left.
    /// </summary>
    /// <param name="earlier">The states, which are matched by name. Channels and gains stay the rig file's.</param>
    /// <param name="tell">Is told of a state whose amplifier the rig file no longer has.</param>
    /// <exception cref="InputException">The rig file does not allow a holding value. Nothing is changed.</exception>
    public void Resume(IReadOnlyList<AmplifierState> earlier, Action<string> tell)
    {
        AmplifierState[] resumed = [.. states];
        foreach (var left in earlier)
        {
            var unit = Array.FindIndex(resumed, now => now.Name.Equals(left.Name, StringComparison.OrdinalIgnoreCase));
            if (unit < 0)
            {
                tell($"Note: The rig file has no amplifier '{left.Name}' now, so its state was not taken up.");
                continue;
            }
            var holding = left.Mode is null ? 0 : left.Holding;
            resumed[unit] = Changed(unit, left.Mode, holding);
            RequireAllowed(resumed[unit]);
        }

        foreach (var state in resumed)
        {
            if (state.Mode is { } mode && mode != states[state.Unit].Mode)
                (source as IAmplifierSwitch)?.SetMode(state.Unit, mode);
            HoldOutput(state);
        }
        states = resumed;
    }

    /// <summary>Sets the mode, and the holding value in mV or pA. With no mode, the output can only be 0 V.</summary>
    internal void Set(int unit, AmplifierMode? mode, double holding)
    {
        var changed = Changed(unit, mode, holding);
        HoldOutput(changed);
        states = [.. states.Select(state => state.Unit == unit ? changed : state)];
        log(changed);
    }

    /// <summary>Sets the polarity and thresholds by which spikes are found, from the next block on.</summary>
    internal void SetSpikeCriteria(int unit, SpikeCriteria criteria)
    {
        var changed = WithCriteria(states[unit], criteria);
        states = [.. states.Select(state => state.Unit == unit ? changed : state)];
        log(changed);
    }

    /// <summary>Queues a signal on an amplifier's output.</summary>
    internal void Play(int unit, OutputSignal signal) => Outputs?.Play(outputByUnit[unit], signal);

    /// <summary>Has the amplifier itself switched. It gives false if nobody confirms that it was.</summary>
    internal bool Switch(int unit, AmplifierMode mode, CancellationToken cancel)
    {
        if (source is null)
            return true;
        if (source is IAmplifierSwitch remoteControl)
        {
            remoteControl.SetMode(unit, mode);
            return true;
        }

        var request = $"The command is at 0 V. Switch amplifier '{states[unit].Name}' to {Parameter.Format(mode)}.";
        return AskOperator?.Invoke(request, cancel) ?? false;
    }

    private static AmplifierState WithCriteria(AmplifierState state, SpikeCriteria criteria) =>
        state with
        {
            SpikePolarity = criteria.Polarity,
            SpikeThresholdSd = criteria.ThresholdSd,
            SpikeThresholdPa = criteria.ThresholdPa,
            SpikeThresholdMv = criteria.ThresholdMv,
        };

    private static int FindChannel(AmplifierDescription amplifier, string direction, string name, List<string> names)
    {
        var index = names.FindIndex(other => other.Equals(name, StringComparison.OrdinalIgnoreCase));
        if (index >= 0)
            return index;

        var suggestion = names.Count > 0 ? $"; {Spelling.Suggest(name, names)}" : "";
        throw new InputException(
            $"amplifier '{amplifier.Name}'",
            $"the acquisition device has no {direction} '{name}'{suggestion}"
        );
    }

    private AmplifierState Changed(int unit, AmplifierMode? mode, double holding)
    {
        var inputPerVolt = mode is { } known ? Descriptions[unit].InputPerVolt(known) : double.NaN;
        return states[unit] with { Mode = mode, Holding = holding, InputPerVolt = inputPerVolt };
    }

    private void RequireAllowed(AmplifierState state)
    {
        if (state.Mode is not { } mode || state.Holding == 0)
            return;

        var amplifier = Descriptions[state.Unit];
        var place = $"amplifier '{amplifier.Name}'";
        var left = $"it was left holding {state.Holding} {mode.CommandUnits()} in {Parameter.Format(mode)} mode";
        if (amplifier.Output is null)
            throw new InputException(place, $"{left}, but the rig file gives it no output");

        var limit = amplifier.Limit(mode);
        if (double.IsNaN(state.Holding) || Math.Abs(state.Holding) > limit)
            throw new InputException(place, $"{left}, which is beyond the rig file's limit of ±{limit}");
    }

    private int OutputOf(AmplifierDescription amplifier)
    {
        if (source is null || amplifier.Output is null)
            return NoOutput;
        return FindChannel(amplifier, "output", amplifier.Output, [.. Outputs?.Names ?? []]);
    }

    private AmplifierState InitialState(AmplifierDescription amplifier, int unit)
    {
        var inputNames = source?.Layout.Channels.Select(input => input.Name).ToList();
        var channel = inputNames is null ? unit : FindChannel(amplifier, "input", amplifier.Input, inputNames);
        var mode = amplifier.Mode;
        var state = new AmplifierState(
            unit,
            amplifier.Name,
            channel,
            mode,
            amplifier.InputPerVolt(mode),
            amplifier.Holding(mode)
        );
        return WithCriteria(state, amplifier.SpikeCriteria());
    }

    private void HoldOutput(AmplifierState state)
    {
        var output = outputByUnit[state.Unit];
        if (output == NoOutput)
            return;
        if (state.Mode is not { } mode)
        {
            Outputs?.Hold(output, state.Holding, lowVolts: 0, highVolts: 0);
            return;
        }

        var amplifier = Descriptions[state.Unit];
        var commandPerVolt = amplifier.CommandPerVolt(mode);
        var limitVolts = amplifier.Limit(mode) / commandPerVolt;
        Outputs?.Hold(output, state.Holding / commandPerVolt, -limitVolts, limitVolts);
    }
}
