using Rig.Core;
using Rig.Core.Rigs;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Experiments.Electrodes;
using Rig.Models;
using Rig.Models.Electrodes;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Protocols;

/// <summary>
/// What a seal test found, from its last five readings together. A value is null if the mode does not give it, or if
/// the fit failed.
/// </summary>
/// <param name="Verdict">Whether the fit is good.</param>
/// <param name="Reason">The values in words, or why there are none.</param>
/// <param name="SealMohm">The seal's resistance in MΩ, when cell-attached.</param>
/// <param name="AccessMohm">The access resistance in MΩ, in whole-cell voltage clamp.</param>
/// <param name="InputMohm">The cell's input resistance in MΩ, likewise.</param>
/// <param name="CapacitancePf">The cell's capacitance in pF, likewise.</param>
public sealed record SealResult(
    Verdict Verdict,
    string Reason,
    double? SealMohm,
    double? AccessMohm,
    double? InputMohm,
    double? CapacitancePf
);

/// <summary>Measures the seal, or the access and the membrane, from the current during small voltage pulses.</summary>
/// <remarks>
/// A reading is a train of pulses, each followed by a pause of the same length. Each reading is fitted alone for the
/// operator, who is watching it change. The stored fit pools the last few readings.
/// </remarks>
[Protocol(
    "seal-test",
    "Voltage pulses that give the seal when cell-attached, "
        + "and access and input resistance and capacitance in voltage clamp."
)]
public sealed record SealTest : AmplifierProtocol<SealResult>, ICheckedSettings
{
    // A gigaseal passes only a few pA, too little for one reading to measure well.
    private const int PooledReadings = 5;
    private const double SmallestPulseMv = 0.1;

    /// <summary>In mV; a negative pulse hyperpolarises, and so opens few channels.</summary>
    [Parameter("Size of each pulse, from the holding potential.", -100, 100)]
    public double PulseMv { get; init; } = -10;

    /// <summary>In ms. The capacitive transient must be over well within it.</summary>
    [Parameter("Length of each pulse, and of the pause after it.", 4, 500)]
    public double PulseMs { get; init; } = 15;

    /// <summary>More pulses give a steadier reading, and fewer give a quicker one.</summary>
    [Parameter("Pulses averaged for each reading.", 3, 50)]
    public int Pulses { get; init; } = 20;

    /// <summary>In seconds, rounded to whole readings.</summary>
    [Parameter("How long readings are taken; there is always one.", 0, 3600)]
    public double DurationS { get; init; } = 3;

    /// <inheritdoc/>
    public IEnumerable<(string Property, string Cause)> Problems()
    {
        if (Math.Abs(PulseMv) < SmallestPulseMv)
            yield return (nameof(PulseMv), $"pulse_mv must be at least {SmallestPulseMv} mV either way");
    }

    /// <inheritdoc/>
    protected override async Task<SealResult> Run(Experiment rig)
    {
        var amplifier = rig.Amplifier(Amplifier).Require(AmplifierMode.CellAttached, AmplifierMode.VoltageClamp);
        var isWholeCell = amplifier.Mode == AmplifierMode.VoltageClamp;
        var pulseSamples = amplifier.SamplesIn(PulseMs.Ms());
        var cycleSamples = 2 * pulseSamples;
        var command = PulseTrain(amplifier.Holding, pulseSamples);
        var readingSeconds = command.Length / amplifier.SampleRateHz;
        var readings = Math.Max(1, (int)Math.Round(DurationS / readingSeconds));
        Fit<Seal> FitTo(float[] currentPa) =>
            SealFit.Of(currentPa, pulseSamples, PulseMv, amplifier.SampleRateHz, isWholeCell);

        var pooled = Fit.TooLittleData<Seal>("nothing was measured");
        var recentCurrents = new List<float[]>();
        var resistances = new List<(double Seconds, double Mohm)>();
        var group = rig.Group;
        for (var reading = 1; reading <= readings; reading++)
        {
            var sweep = await LostSamples.RepeatUntilWhole(rig, () => amplifier.Play(command), played => played.HasGap);
            if (rig.IsPreview)
                continue;

            if (rig.Group != group)
                recentCurrents = [];
            group = rig.Group;

            // The first cycle starts from rest, unlike the others, and is left out.
            var currentPa = sweep.Trace.Values[cycleSamples..];
            recentCurrents = [.. recentCurrents.TakeLast(PooledReadings - 1), currentPa];
            var latest = FitTo(currentPa);
            pooled = FitTo([.. recentCurrents.SelectMany(current => current)]);
            rig.Status = latest.Reason;
            if ((latest.Value?.AccessMohm ?? latest.Value?.TotalMohm) is { } resistance)
                resistances.Add((reading * readingSeconds, resistance.Value));

            var meanCyclePa = SweepCharts.Mean([.. currentPa.Chunk(cycleSamples)]);
            var findings = new Findings();
            findings.Add("seal-test", amplifier.Unit, pooled);
            findings.Show(amplifier.Unit, () => PulseFigure(meanCyclePa, amplifier.SampleRateHz, latest.Reason));
            findings.Show(amplifier.Unit, () => ResistanceFigure(resistances, isWholeCell));
            rig.Report(findings);
        }
        return ResultOf(pooled, isWholeCell);
    }

    private static Figure ResistanceFigure(List<(double Seconds, double Mohm)> resistances, bool isWholeCell) =>
        new("Resistance", "Time (s)", isWholeCell ? "Access (MΩ)" : "Seal (MΩ)", [Series.Points(resistances)]);

    private static SealResult ResultOf(Fit<Seal> fit, bool isWholeCell) =>
        new(
            fit.Verdict,
            fit.Reason,
            SealMohm: isWholeCell ? null : fit.Value?.TotalMohm.Value,
            fit.Value?.AccessMohm?.Value,
            fit.Value?.InputMohm?.Value,
            fit.Value?.CapacitancePf?.Value
        );

    /// <summary>One pulse more than is averaged, in mV.</summary>
    private double[] PulseTrain(double holdingMv, int pulseSamples)
    {
        var command = new double[2 * pulseSamples * (Pulses + 1)];
        for (var i = 0; i < command.Length; i++)
        {
            var isInPulse = i / pulseSamples % 2 == 0;
            command[i] = holdingMv + (isInPulse ? PulseMv : 0);
        }
        return command;
    }

    private Figure PulseFigure(float[] meanCyclePa, double sampleRateHz, string reading) =>
        new("Test pulse", "Time (ms)", "Current (pA)", [SweepCharts.Line(meanCyclePa, sampleRateHz)])
        {
            Caption = $"The last reading: {reading}.",
            Shaded = [0, PulseMs],
        };
}
