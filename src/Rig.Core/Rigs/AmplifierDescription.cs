using Rig.Core.Settings;

namespace Rig.Core.Rigs;

/// <summary>An <c>[[amplifier]]</c> table of a rig file. Scales that are left out are those of a MultiClamp 700B.</summary>
public sealed record AmplifierDescription : ICheckedSettings
{
    // A MultiClamp 700B at gain 1, with its 500 MΩ feedback resistor: 0.5 V/nA, 10 mV/mV, 20 mV/V and 400 pA/V.
    private const double PresetMohm = 500;
    private const double PresetPaPerVolt = 2000;
    private const double PresetMvPerVolt = 100;
    private const double PresetCommandMvPerVolt = 20;
    private const double PresetCommandPaPerVolt = 400;
    private const double MostCommandVolts = 10;

    [Parameter("What protocols and scripts call it.")]
    public string Name { get; init; } = "cell";

    [Parameter("The input channel that carries its primary output.")]
    public required string Input { get; init; }

    [Parameter("The analog output that drives its command input; without one, Rig only listens.")]
    public string? Output { get; init; }

    [Parameter("The mode that it is in when Rig starts.")]
    public AmplifierMode Mode { get; init; }

    [Parameter("MultiClamp 700B: the output gain in voltage clamp.", 1, 2000)]
    public double VoltageClampGain { get; init; } = 1;

    [Parameter("MultiClamp 700B: the output gain in current clamp.", 1, 2000)]
    public double CurrentClampGain { get; init; } = 1;

    [Parameter("MultiClamp 700B: the feedback resistor in voltage clamp: 50, 500, 5000 or 50000.", 50, 50_000)]
    public double VoltageClampFeedbackMohm { get; init; } = PresetMohm;

    [Parameter("MultiClamp 700B: the feedback resistor in current clamp: 50, 500 or 5000.", 50, 5000)]
    public double CurrentClampFeedbackMohm { get; init; } = PresetMohm;

    [Parameter("The current that one volt of its output means, in place of the preset and its gain.", 0.001, 1e6)]
    public double? InputPaPerVolt { get; init; }

    [Parameter("The voltage that one volt of its output means, in place of the preset and its gain.", 0.001, 1e4)]
    public double? InputMvPerVolt { get; init; }

    [Parameter("Command sensitivity in voltage clamp; a MultiClamp 700B has 20 or 100.", 0.1, 1000)]
    public double CommandMvPerVolt { get; init; } = PresetCommandMvPerVolt;

    [Parameter("Command sensitivity in current clamp, in place of the preset's 400 at 500 MΩ.", 0.1, 1e6)]
    public double? CommandPaPerVolt { get; init; }

    [Parameter(
        "The command between protocols in voltage clamp. It adds to any holding set on the amplifier.",
        -1000,
        1000
    )]
    public double HoldingMv { get; init; }

    [Parameter("The command between protocols in current clamp.", -100_000, 100_000)]
    public double HoldingPa { get; init; }

    [Parameter("No command voltage goes beyond this, either way.", 0, 1000)]
    public double LimitMv { get; init; } = 120;

    [Parameter("No command current goes beyond this, either way.", 0, 100_000)]
    public double LimitPa { get; init; } = 2000;

    /// <summary>The pA or mV that one volt at the board's input means.</summary>
    public double InputPerVolt(AmplifierMode mode) =>
        mode.ClampsVoltage()
            ? InputPaPerVolt ?? (PresetPaPerVolt * PresetMohm / VoltageClampFeedbackMohm / VoltageClampGain)
            : InputMvPerVolt ?? (PresetMvPerVolt / CurrentClampGain);

    /// <summary>The mV or pA that one volt at the board's output commands.</summary>
    public double CommandPerVolt(AmplifierMode mode) =>
        mode.ClampsVoltage()
            ? CommandMvPerVolt
            : CommandPaPerVolt ?? (PresetCommandPaPerVolt * PresetMohm / CurrentClampFeedbackMohm);

    /// <summary>The largest command either way, in mV or pA: the rig file's limit, or what 10 V can ask for if that is less.</summary>
    public double Limit(AmplifierMode mode) =>
        mode == AmplifierMode.IZero
            ? 0
            : Math.Min(mode.ClampsVoltage() ? LimitMv : LimitPa, MostCommandVolts * CommandPerVolt(mode));

    /// <summary>The command on entering a mode, in mV or pA.</summary>
    public double Holding(AmplifierMode mode) =>
        mode switch
        {
            AmplifierMode.VoltageClamp => HoldingMv,
            AmplifierMode.CurrentClamp => HoldingPa,
            _ => 0,
        };

    public IEnumerable<(string Property, string Cause)> Problems()
    {
        if (VoltageClampFeedbackMohm is not (50 or 500 or 5000 or 50_000))
            yield return (nameof(VoltageClampFeedbackMohm), "the feedback resistor must be 50, 500, 5000 or 50000 MΩ");
        if (CurrentClampFeedbackMohm is not (50 or 500 or 5000))
            yield return (nameof(CurrentClampFeedbackMohm), "the feedback resistor must be 50, 500 or 5000 MΩ");
        foreach (
            var (property, mode) in new[]
            {
                (nameof(HoldingMv), AmplifierMode.VoltageClamp),
                (nameof(HoldingPa), AmplifierMode.CurrentClamp),
            }
        )
        {
            if (Math.Abs(Holding(mode)) > Limit(mode))
                yield return (
                    property,
                    $"a holding value of {Holding(mode)} is beyond the limit of ±{Limit(mode)} {mode.CommandUnits()}"
                );
            if (Holding(mode) != 0 && Output is null)
                yield return (property, "a holding value needs an output");
        }
    }

    /// <summary>What is wrong with a rig's amplifiers taken together, or null.</summary>
    internal static string? Problem(IReadOnlyList<AmplifierDescription> all) =>
        all switch
        {
            { Count: > 2 } => $"there are {all.Count} amplifiers, but a rig has at most 2",
            [var a, var b] when Same(a.Name, b.Name) || Same(a.Input, b.Input) || Same(a.Output, b.Output) =>
                "each amplifier needs a name, an input and an output of its own",
            _ => null,
        };

    private static bool Same(string? a, string? b) => a is not null && a.Equals(b, StringComparison.OrdinalIgnoreCase);
}
