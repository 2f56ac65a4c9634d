using MathNet.Numerics.Statistics;
using Rig.Core;
using Rig.Core.Rigs;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Experiments.Electrodes;
using Rig.Models;
using Rig.Models.Electrodes;
using Rig.Recordings.Figures;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

public enum ClampStimulus
{
    Bar,
    Spot,
}

/// <summary>What light added to one cell's conductances: a row for each trial, and a value every <paramref name="StepMs"/> from the onset.</summary>
public sealed record CellConductances(
    string Amplifier,
    double AccessMohm,
    double StepMs,
    double[][] ExcitationNs,
    double[][] InhibitionNs
);

public sealed record AlternatingResult(IReadOnlyList<CellConductances> Cells);

[Protocol(
    "alternating-clamp",
    "Follows excitation and inhibition together, by alternating between their reversal potentials (Turner 2017)."
)]
public sealed record AlternatingClamp : Protocol<AlternatingResult>, ICheckedSettings
{
    private const double PreMs = 400;
    private const double BaselineMs = 200;
    private const double BarWidthUm = 150;
    private const double BarLengthUm = 700;
    private const double BarReachUm = 850;
    private const double ClearSd = 6;

    [Parameter("The amplifier's name in the rig file; every amplifier if left out.")]
    public string? Amplifier { get; init; }

    [Parameter("Reversal potential of excitation.", -150, 150)]
    public double ExcitationMv { get; init; }

    [Parameter("Reversal potential of inhibition.", -150, 150)]
    public double InhibitionMv { get; init; } = -60;

    [Parameter("Time at each potential.", 1, 50)]
    public double HoldMs { get; init; } = 5;

    [Parameter(
        "Series resistance that the amplifier does not compensate; measured by a seal test if left out.",
        0,
        200
    )]
    public double? AccessMohm { get; init; }

    [Parameter("A moving bar of 150 × 700 µm, or a flashed spot.")]
    public ClampStimulus Stimulus { get; init; }

    [Parameter("Where it is centred; the rig's current centre if left out.")]
    public PointUm? Centre { get; init; }

    [Parameter("Weber contrast.", -1, 1000)]
    public double Contrast { get; init; } = 1;

    [Parameter("The bar's direction, anticlockwise from +x.", -360, 360)]
    public double DirectionDeg { get; init; }

    [Parameter("The bar's speed.", 50, 100_000)]
    public double SpeedUmPerS { get; init; } = 850;

    [Parameter("The spot's diameter.", 0.1, 100_000)]
    public double DiameterUm { get; init; } = 300;

    [Parameter("How long the spot is on.", 10, 30_000)]
    public double FlashMs { get; init; } = 500;

    [Parameter("Background after each stimulus.", 0, 30_000)]
    public double GreyMs { get; init; } = 600;

    [Parameter("Times that the stimulus is shown.", 2, 1000)]
    public int Repeats { get; init; } = 5;

    public IEnumerable<(string Property, string Cause)> Problems()
    {
        if (Math.Abs(ExcitationMv - InhibitionMv) < 10)
            yield return (nameof(ExcitationMv), "the two reversal potentials must be at least 10 mV apart");
    }

    protected override async Task<AlternatingResult> Run(Experiment rig)
    {
        var amplifiers = Amplifier is null && rig.Amplifiers.Count > 0 ? rig.Amplifiers : [rig.Amplifier(Amplifier)];
        foreach (var amplifier in amplifiers)
            amplifier.Require(AmplifierMode.VoltageClamp).RequireWithinLimits([ExcitationMv, InhibitionMv]);
        var access = new List<double>();
        foreach (var amplifier in amplifiers)
            access.Add(AccessMohm ?? await MeasureAccess(rig, amplifier));

        var alternation = new Alternation(InhibitionMv, ExcitationMv, amplifiers[0].SamplesIn(HoldMs.Ms()));
        var starts = new long[amplifiers.Count];
        Task<IReadOnlyList<Trial>> Alternate(int cell) =>
            cell == amplifiers.Count
                ? rig.Present(
                    Enumerable.Repeat(Light() with { Pre = PreMs.Ms(), Tail = GreyMs.Ms(), Centre = Centre }, Repeats)
                )
                : amplifiers[cell]
                    .PlayRepeatedly(alternation.CommandMv(), start =>
                    {
                        starts[cell] = start;
                        return Alternate(cell + 1);
                    });
        var trials = await Alternate(0);
        await amplifiers[0].Settle();
        return new AlternatingResult(
            rig.IsPreview
                ? []
                :
                [
                    .. amplifiers.Select(
                        (amplifier, i) => Extract(rig, amplifier, trials, alternation, starts[i], access[i])
                    ),
                ]
        );
    }

    private static async Task<double> MeasureAccess(Experiment rig, Amplifier amplifier)
    {
        var seal = await rig.Run(
            new SealTest { Amplifier = amplifier.Name, DurationS = 0 }.WithPlace(rig.Place)
        );
        if (seal.AccessMohm is null && !rig.IsPreview)
            rig.Warn($"The conductances of '{amplifier.Name}' are not corrected for access resistance: {seal.Reason}.");
        return seal.AccessMohm ?? 0;
    }

    private Stimulus Light()
    {
        if (Stimulus == ClampStimulus.Spot)
            return new Spot(DiameterUm, Contrast).For(FlashMs.Ms());
        var (sin, cos) = double.SinCosPi(DirectionDeg / 180);
        Signal Along(double share) => Signal.Of(t => share * ((SpeedUmPerS * t) - BarReachUm));
        return new Rectangle(BarLengthUm, BarWidthUm, Contrast)
            .Rotated(DirectionDeg)
            .Moving(Along(cos), Along(sin))
            .For((2 * BarReachUm / SpeedUmPerS).Seconds());
    }

    private CellConductances Extract(
        Experiment rig,
        Amplifier amplifier,
        IReadOnlyList<Trial> trials,
        Alternation alternation,
        long start,
        double accessMohm
    )
    {
        var (before, after) = (
            (int)(BaselineMs / HoldMs),
            (int)(1000 * trials.Min(trial => trial.EndSeconds) / HoldMs)
        );
        var (excitation, inhibition) = (new List<double[]>(), new List<double[]>());
        foreach (var trial in trials)
        {
            var current = trial.Electrode(amplifier.Unit);
            double[] Evoked(Func<double, double> ns)
            {
                double[] course =
                [
                    .. Enumerable
                        .Range(-before, before + after)
                        .Select(i => ns(((i * HoldMs / 1000) - current.StartSeconds) * current.SampleRateHz)),
                ];
                var baseline = course[..before].Average();
                return Array.ConvertAll(course, value => value - baseline);
            }
            var both = alternation.Conductances(current.Values, trial.FirstSample - start, accessMohm);
            excitation.Add(Evoked(both.ExcitationNs));
            inhibition.Add(Evoked(both.InhibitionNs));
        }

        (Series Line, Estimate Peak, bool Clear) Summary(List<double[]> rows, string label, int colour)
        {
            double[] mean = [.. Enumerable.Range(0, before + after).Select(i => rows.Average(row => row[i]))];
            var top = Array.IndexOf(mean, mean.Max());
            return (
                Series.Line(mean.Select((ns, i) => ((i - before) * HoldMs, ns)), label, colour),
                new Estimate(mean[top], rows.Select(row => row[top]).StandardDeviation() / Math.Sqrt(rows.Count))
                {
                    DegreesOfFreedom = rows.Count - 1,
                },
                mean[top] > ClearSd * mean[..before].StandardDeviation()
            );
        }
        var (excited, inhibited, findings) = (
            Summary(excitation, "excitation", 0),
            Summary(inhibition, "inhibition", 1),
            new Findings()
        );
        findings.Add(
            "conductances",
            amplifier.Unit,
            excited.Clear || inhibited.Clear
                ? Fit.Good<object>(
                    new
                    {
                        PeakExcitationNs = excited.Peak,
                        PeakInhibitionNs = inhibited.Peak,
                        AccessMohm = accessMohm,
                    },
                    $"{trials.Count} trials"
                )
                : Fit.NoResponse<object>("neither conductance rises clear of its noise")
        );
        findings.Show(amplifier.Unit, () =>
            new Figure(
                "Conductances",
                "Time from onset (ms)",
                "Conductance from baseline (nS)",
                [excited.Line, inhibited.Line]
            )
            {
                Shaded = [0, 1000 * trials[0].StimulusEndSeconds],
            }
        );
        rig.Report(findings);
        double[][] FromOnset(List<double[]> rows) =>
            [.. rows.Select(row => row[before..].Select(ns => Math.Round(ns, 3)).ToArray())];
        return new CellConductances(amplifier.Name, accessMohm, HoldMs, FromOnset(excitation), FromOnset(inhibition));
    }
}
