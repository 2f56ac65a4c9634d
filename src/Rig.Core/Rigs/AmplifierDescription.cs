using Rig.Core.Settings;

namespace Rig.Core.Rigs;

/// <summary>An <c>[[amplifier]]</c> table of a rig file: how a patch amplifier is wired, and its scales.</summary>
/// <remarks>
/// Input and output are named from the acquisition board's side: Rig records the amplifier on an input and commands it
/// from an output. Scales that are left out are those of a MultiClamp 700B with the gain and feedback resistor given.
/// </remarks>
public sealed record AmplifierDescription : ICheckedSettings
{
    // A MultiClamp 700B at gain 1, with its 500 MΩ feedback resistor: 0.5 V/nA, 10 mV/mV, 20 mV/V and 400 pA/V.
    private const double PresetFeedbackMohm = 500;
    private const double PresetInputPaPerVolt = 2000;
    private const double PresetInputMvPerVolt = 100;
    private const double PresetCommandMvPerVolt = 20;
    private const double PresetCommandPaPerVolt = 400;

    // A board's analog outputs span ±10 V.
    private const double MaxCommandVolts = 10;
    private const int MaxAmplifiers = 2;

    private static readonly double[] VoltageClampResistorsMohm = [50, 500, 5000, 50_000];
    private static readonly double[] CurrentClampResistorsMohm = [50, 500, 5000];

    /// <summary>The amplifier's name. Two amplifiers need names that differ in more than letter case.</summary>
    [Parameter("What protocols and scripts call it.")]
    public string Name { get; init; } = "cell";

    /// <summary>The name of the acquisition device's channel that records the amplifier, in any letter case.</summary>
    [Parameter("The input channel that carries its primary output.")]
    public required string Input { get; init; }

    /// <summary>The name of the device's output that commands it; null if none. A holding value needs one.</summary>
    [Parameter("The analog output that drives its command input; without one, Rig only listens.")]
    public string? Output { get; init; }

    /// <summary>The first mode, cell-attached by default. It must match what is set on the amplifier itself.</summary>
    [Parameter("The mode that it is in when Rig starts.")]
    public AmplifierMode Mode { get; init; }

    /// <summary>The gain in voltage clamp, as a factor. With a 500 MΩ resistor, a gain of 1 gives 0.5 V/nA.</summary>
    [Parameter("MultiClamp 700B: the output gain in voltage clamp.", min: 1, max: 2000)]
    public double VoltageClampGain { get; init; } = 1;

    /// <summary>The gain in current clamp, as a factor. A gain of 1 gives 10 mV for each mV in the cell.</summary>
    [Parameter("MultiClamp 700B: the output gain in current clamp.", min: 1, max: 2000)]
    public double CurrentClampGain { get; init; } = 1;

    /// <summary>The resistor in MΩ. With one ten times larger, a recorded volt means a tenth of the current.</summary>
    [Parameter(
        "MultiClamp 700B: the feedback resistor in voltage clamp: 50, 500, 5000 or 50000.",
        min: 50,
        max: 50_000
    )]
    public double VoltageClampFeedbackMohm { get; init; } = PresetFeedbackMohm;

    /// <summary>The resistor in MΩ. With one ten times larger, a volt of command gives a tenth the current.</summary>
    [Parameter("MultiClamp 700B: the feedback resistor in current clamp: 50, 500 or 5000.", min: 50, max: 5000)]
    public double CurrentClampFeedbackMohm { get; init; } = PresetFeedbackMohm;

    /// <summary>The recording scale in voltage clamp, in pA/V; null to take it from the gain and resistor.</summary>
    [Parameter(
        "The current that one volt of its output means, in place of the preset and its gain.",
        min: 0.001,
        max: 1e6
    )]
    public double? InputPaPerVolt { get; init; }

    /// <summary>The recording scale in current clamp and I = 0, in mV/V; null to take it from the gain.</summary>
    [Parameter(
        "The voltage that one volt of its output means, in place of the preset and its gain.",
        min: 0.001,
        max: 1e4
    )]
    public double? InputMvPerVolt { get; init; }

    /// <summary>The mV that each volt from the board commands. At 20 mV/V, −3 V holds the cell at −60 mV.</summary>
    [Parameter("Command sensitivity in voltage clamp; a MultiClamp 700B has 20 or 100.", min: 0.1, max: 1000)]
    public double CommandMvPerVolt { get; init; } = PresetCommandMvPerVolt;

    /// <summary>The pA that each volt from the board injects; null to take it from the resistor.</summary>
    [Parameter("Command sensitivity in current clamp, in place of the preset's 400 at 500 MΩ.", min: 0.1, max: 1e6)]
    public double? CommandPaPerVolt { get; init; }

    /// <summary>The holding potential in mV, with no correction for the junction potential.</summary>
    [Parameter(
        "The command between protocols in voltage clamp. It adds to any holding set on the amplifier.",
        min: -1000,
        max: 1000
    )]
    public double HoldingMv { get; init; }

    /// <summary>The holding current in pA. It adds to any that is set on the amplifier.</summary>
    [Parameter("The command between protocols in current clamp.", min: -100_000, max: 100_000)]
    public double HoldingPa { get; init; }

    /// <summary>The safety limit in voltage clamp, in mV from zero, not from the holding potential.</summary>
    [Parameter("No command voltage goes beyond this, either way.", min: 0, max: 1000)]
    public double LimitMv { get; init; } = 120;

    /// <summary>The safety limit in current clamp, in pA from zero, not from the holding current.</summary>
    [Parameter("No command current goes beyond this, either way.", min: 0, max: 100_000)]
    public double LimitPa { get; init; } = 2000;

    /// <summary>Which way spikes point when cell-attached; by default Rig finds out.</summary>
    [Parameter("Which way spikes point when cell-attached.")]
    public SpikePolarity SpikePolarity { get; init; }

    /// <summary>The spike threshold in SDs of the filtered trace's noise; null for automatic.</summary>
    [Parameter("The spike threshold in SDs of the noise, in any mode; automatic if left out.", min: 1, max: 1000)]
    public double? SpikeThresholdSd { get; init; }

    /// <summary>
    /// The cell-attached spike threshold in pA from the baseline, without a sign; null to use the SDs.
    /// </summary>
    [Parameter("How far a cell-attached spike must reach from the baseline, in place of the SDs.", 0.1, 100_000)]
    public double? SpikeThresholdPa { get; init; }

    /// <summary>The whole-cell spike threshold in mV from the baseline; null to use the SDs.</summary>
    [Parameter("How far a whole-cell spike must reach from the baseline, in place of the SDs.", 0.1, 200)]
    public double? SpikeThresholdMv { get; init; }

    /// <summary>The polarity and thresholds with which Rig starts.</summary>
    public SpikeCriteria SpikeCriteria() => new(SpikePolarity, SpikeThresholdSd, SpikeThresholdPa, SpikeThresholdMv);

    /// <summary>What one volt at the board's input means: pA if the mode clamps the voltage, or else mV.</summary>
    public double InputPerVolt(AmplifierMode mode)
    {
        if (!mode.ClampsVoltage())
            return InputMvPerVolt ?? (PresetInputMvPerVolt / CurrentClampGain);

        var paPerVoltAtUnitGain = PresetInputPaPerVolt * PresetFeedbackMohm / VoltageClampFeedbackMohm;
        return InputPaPerVolt ?? (paPerVoltAtUnitGain / VoltageClampGain);
    }

    /// <summary>What one volt at the board's output commands: mV if the mode clamps the voltage, or else pA.</summary>
    public double CommandPerVolt(AmplifierMode mode)
    {
        if (mode.ClampsVoltage())
            return CommandMvPerVolt;
        return CommandPaPerVolt ?? (PresetCommandPaPerVolt * PresetFeedbackMohm / CurrentClampFeedbackMohm);
    }

    /// <summary>
    /// The largest command either way, in mV or pA. It is the rig file's limit, or what the board's 10 V can command if
    /// that is less. In I = 0 it is zero.
    /// </summary>
    public double Limit(AmplifierMode mode)
    {
        if (mode == AmplifierMode.IZero)
            return 0;

        var safetyLimit = mode.ClampsVoltage() ? LimitMv : LimitPa;
        var boardLimit = MaxCommandVolts * CommandPerVolt(mode);
        return Math.Min(safetyLimit, boardLimit);
    }

    /// <summary>The command on entering a mode, in mV or pA. It is zero when cell-attached and in I = 0.</summary>
    public double Holding(AmplifierMode mode) =>
        mode switch
        {
            AmplifierMode.VoltageClamp => HoldingMv,
            AmplifierMode.CurrentClamp => HoldingPa,
            _ => 0,
        };

    /// <inheritdoc/>
    public IEnumerable<(string Property, string Cause)> Problems()
    {
        if (!VoltageClampResistorsMohm.Contains(VoltageClampFeedbackMohm))
            yield return (nameof(VoltageClampFeedbackMohm), "the feedback resistor must be 50, 500, 5000 or 50000 MΩ");
        if (!CurrentClampResistorsMohm.Contains(CurrentClampFeedbackMohm))
            yield return (nameof(CurrentClampFeedbackMohm), "the feedback resistor must be 50, 500 or 5000 MΩ");

        foreach (var cause in HoldingProblems(AmplifierMode.VoltageClamp))
            yield return (nameof(HoldingMv), cause);
        foreach (var cause in HoldingProblems(AmplifierMode.CurrentClamp))
            yield return (nameof(HoldingPa), cause);
    }

    /// <summary>What is wrong with a rig's amplifiers taken together; null if nothing is.</summary>
    internal static string? Problem(IReadOnlyList<AmplifierDescription> all)
    {
        if (all.Count > MaxAmplifiers)
            return $"there are {all.Count} amplifiers, but a rig has at most {MaxAmplifiers}";
        if (all is [var first, var second] && first.ClashesWith(second))
            return "each amplifier needs a name, an input and an output of its own";
        return null;
    }

    private IEnumerable<string> HoldingProblems(AmplifierMode mode)
    {
        var holding = Holding(mode);
        var limit = Limit(mode);
        if (Math.Abs(holding) > limit)
            yield return $"a holding value of {holding} is beyond the limit of ±{limit} {mode.CommandUnits()}";
        if (holding != 0 && Output is null)
            yield return "a holding value needs an output";
    }

    private bool ClashesWith(AmplifierDescription other) =>
        IsSameName(Name, other.Name) || IsSameName(Input, other.Input) || IsSameName(Output, other.Output);

    private static bool IsSameName(string? first, string? second) =>
        first is not null && first.Equals(second, StringComparison.OrdinalIgnoreCase);
}
