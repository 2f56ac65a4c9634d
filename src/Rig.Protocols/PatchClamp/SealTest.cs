using Rig.Core;
using Rig.Core.Rigs;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Experiments.Electrodes;
using Rig.Models;
using Rig.Models.Electrodes;
using Rig.Recordings.Figures;

namespace Rig.Experiments.Protocols;

/// <summary>From the last five readings together. A value is null if the mode does not give it, or the fit failed.</summary>
public sealed record SealResult(
    Verdict Verdict,
    string Reason,
    double? SealMohm,
    double? AccessMohm,
    double? InputMohm,
    double? CapacitancePf
);

[Protocol(
    "seal-test",
    "Voltage pulses that give the seal when cell-attached, and access and input resistance and capacitance in voltage clamp."
)]
public sealed record SealTest : AmplifierProtocol<SealResult>, ICheckedSettings
{
    // A gigaseal passes only a few pA, too little for one reading to measure well.
    private const int PooledReadings = 5;

    [Parameter("Size of each pulse, from the holding potential.", -100, 100)]
    public double PulseMv { get; init; } = -10;

    [Parameter("Length of each pulse, and of the pause after it.", 4, 500)]
    public double PulseMs { get; init; } = 15;

    [Parameter("Pulses averaged for each reading.", 3, 50)]
    public int Pulses { get; init; } = 20;

    [Parameter("How long readings are taken; there is always one.", 0, 3600)]
    public double DurationS { get; init; } = 3;

    public IEnumerable<(string Property, string Cause)> Problems()
    {
        if (Math.Abs(PulseMv) < 0.1)
            yield return (nameof(PulseMv), "pulse_mv must be at least 0.1 mV either way");
    }

    protected override async Task<SealResult> Run(Experiment rig)
    {
        var amplifier = rig.Amplifier(Amplifier).Require(AmplifierMode.CellAttached, AmplifierMode.VoltageClamp);
        var (samples, wholeCell) = (amplifier.SamplesIn(PulseMs.Ms()), amplifier.Mode == AmplifierMode.VoltageClamp);
        // The first cycle starts from rest, unlike the others, and is left out.
        double[] command =
        [
            .. Enumerable
                .Range(0, 2 * samples * (Pulses + 1))
                .Select(i => amplifier.Holding + (i / samples % 2 == 0 ? PulseMv : 0)),
        ];
        var readingSeconds = command.Length / amplifier.SampleRateHz;
        var readings = Math.Max(1, (int)Math.Round(DurationS / readingSeconds));
        var (fit, history) = (
            Fit.TooLittleData<Seal>("nothing was measured"),
            new List<(double Seconds, double Mohm)>()
        );
        var recent = new List<float[]>();
        for (var reading = 1; reading <= readings; reading++)
        {
            var current = (await amplifier.Play(command)).Trace.Values;
            if (rig.IsPreview)
                continue;
            recent = [.. recent.TakeLast(PooledReadings - 1), current[(2 * samples)..]];
            var latest = SealFit.Of(recent[^1], samples, PulseMv, amplifier.SampleRateHz, wholeCell);
            fit = SealFit.Of(
                recent.SelectMany(pulses => pulses).ToArray(),
                samples,
                PulseMv,
                amplifier.SampleRateHz,
                wholeCell
            );
            rig.Status = latest.Reason;
            if ((latest.Value?.AccessMohm ?? latest.Value?.TotalMohm) is { } resistance)
                history.Add((reading * readingSeconds, resistance.Value));
            var findings = new Findings();
            findings.Add("seal-test", amplifier.Unit, fit);
            findings.Show(amplifier.Unit, () =>
                new Figure(
                    "Test pulse",
                    "Time (ms)",
                    "Current (pA)",
                    [
                        SweepCharts.Line(
                            SweepCharts.Mean([.. current.Chunk(2 * samples).Skip(1)]),
                            amplifier.SampleRateHz
                        ),
                    ]
                )
                {
                    Caption = $"The last reading: {latest.Reason}.",
                    Shaded = [0, PulseMs],
                }
            );
            findings.Show(amplifier.Unit, () =>
                new Figure("Resistance", "Time (s)", wholeCell ? "Access (MΩ)" : "Seal (MΩ)", [Series.Points(history)])
            );
            rig.Report(findings);
        }
        var seal = fit.Value;
        return new SealResult(
            fit.Verdict,
            fit.Reason,
            wholeCell ? null : seal?.TotalMohm.Value,
            seal?.AccessMohm?.Value,
            seal?.InputMohm?.Value,
            seal?.CapacitancePf?.Value
        );
    }
}
