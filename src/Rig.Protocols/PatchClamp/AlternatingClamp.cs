using Rig.Core;
using Rig.Core.Rigs;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Experiments.Electrodes;
using Rig.Models.Electrodes;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>The light that is shown during an <see cref="AlternatingClamp"/>.</summary>
public enum ClampStimulus
{
    /// <summary>A bar that moves across the centre along its own length.</summary>
    Bar,

    /// <summary>A flashed spot.</summary>
    Spot,
}

/// <summary>What an <see cref="AlternatingClamp"/> measured.</summary>
/// <param name="Cells">One for each amplifier; none in a preview, or if none of its trials counts.</param>
public sealed record AlternatingResult(IReadOnlyList<CellConductances> Cells);

/// <summary>
/// Measures excitation and inhibition in the same trial, in one voltage-clamped cell or in several at once.
/// </summary>
/// <remarks>
/// Each amplifier's command goes back and forth between the two reversal potentials every few ms, for as long as the
/// stimuli last. The current at the end of each hold then gives the conductance that does not reverse there.
/// </remarks>
[Protocol(
    "alternating-clamp",
    "Follows excitation and inhibition together, by alternating between their reversal potentials (Turner 2017)."
)]
public sealed record AlternatingClamp : Protocol<AlternatingResult>, ICheckedSettings, IAnalysis
{
    private const double PreMs = 400;
    private const double BarWidthUm = 150;
    private const double BarLengthUm = 700;

    /// <summary>The bar's middle starts this far before the centre, and ends this far beyond it.</summary>
    private const double BarReachUm = 850;
    private const double SmallestDrivingForceMv = 10;

    /// <summary>The <c>name</c> of an <c>[[amplifier]]</c> table; null clamps every cell at once.</summary>
    [Parameter("The amplifier's name in the rig file; every amplifier if left out.")]
    public string? Amplifier { get; init; }

    /// <summary>The command in mV at which the current is inhibitory alone.</summary>
    [Parameter("Reversal potential of excitation.", -150, 150)]
    public double ExcitationMv { get; init; }

    /// <summary>The command in mV at which the current is excitatory alone.</summary>
    [Parameter("Reversal potential of inhibition.", -150, 150)]
    public double InhibitionMv { get; init; } = -60;

    /// <summary>In ms. The capacitive transient must be over within it.</summary>
    [Parameter("Time at each potential.", 1, 50)]
    public double HoldMs { get; init; } = 5;

    /// <summary>In MΩ; 0 makes no correction.</summary>
    [Parameter(
        "Series resistance that the amplifier does not compensate; measured by a seal test if left out.",
        0,
        200
    )]
    public double? AccessMohm { get; init; }

    /// <summary>Which light is shown.</summary>
    [Parameter("A moving bar of 150 × 700 µm, or a flashed spot.")]
    public ClampStimulus Stimulus { get; init; }

    /// <summary>In µm from the display's centre.</summary>
    [Parameter("Where it is centred; the rig's current centre if left out.")]
    public PointUm? Centre { get; init; }

    /// <summary>Of the bar or the spot: −1 is black, and 1 is twice the background.</summary>
    [Parameter("Weber contrast.", -1, 1000)]
    public double Contrast { get; init; } = 1;

    /// <summary>In degrees: 0 moves to the right, and 90 moves up.</summary>
    [Parameter("The bar's direction, anticlockwise from +x.", -360, 360)]
    public double DirectionDeg { get; init; }

    /// <summary>In µm/s on the retina. The bar always travels 1,700 µm.</summary>
    [Parameter("The bar's speed.", 50, 100_000)]
    public double SpeedUmPerS { get; init; } = 850;

    /// <summary>In µm on the retina.</summary>
    [Parameter("The spot's diameter.", 0.1, 100_000)]
    public double DiameterUm { get; init; } = 300;

    /// <summary>In ms, rounded to whole frames.</summary>
    [Parameter("How long the spot is on.", 10, 30_000)]
    public double FlashMs { get; init; } = 500;

    /// <summary>In ms. The conductances are followed through it too.</summary>
    [Parameter("Background after each stimulus.", 0, 30_000)]
    public double GreyMs { get; init; } = 600;

    /// <summary>At least two, so that the peaks have an error.</summary>
    [Parameter("Times that the stimulus is shown.", 2, 1000)]
    public int Repeats { get; init; } = 5;

    /// <summary>False, since the commands were played to the amplifiers' own units.</summary>
    bool IAnalysis.HoldsForOtherUnits => false;

    /// <inheritdoc/>
    bool IAnalysis.HandlesGaps => NewAnalysis().HandlesGaps;

    /// <inheritdoc/>
    bool IAnalysis.HandlesGapsByUnit => NewAnalysis().HandlesGapsByUnit;

    /// <inheritdoc/>
    IReadOnlyList<string> IAnalysis.NeededConditions => [AlternationAnalysis.UnitsKey];

    /// <inheritdoc/>
    Findings IAnalysis.Analyse(TrialSet set) => NewAnalysis().Analyse(set);

    /// <inheritdoc/>
    public IEnumerable<(string Property, string Cause)> Problems()
    {
        if (Math.Abs(ExcitationMv - InhibitionMv) < SmallestDrivingForceMv)
        {
            var cause = $"the two reversal potentials must be at least {SmallestDrivingForceMv} mV apart";
            yield return (nameof(ExcitationMv), cause);
        }
    }

    /// <inheritdoc/>
    protected override async Task<AlternatingResult> Run(Experiment rig)
    {
        var usesAll = Amplifier is null && rig.Amplifiers.Count > 0;
        var amplifiers = usesAll ? rig.Amplifiers : [rig.Amplifier(Amplifier)];
        foreach (var amplifier in amplifiers)
            amplifier.Require(AmplifierMode.VoltageClamp).RequireWithinLimits([ExcitationMv, InhibitionMv]);

        var accessesMohm = new List<double>();
        foreach (var amplifier in amplifiers)
            accessesMohm.Add(AccessMohm ?? await MeasureAccess(rig, amplifier));

        var analysis = NewAnalysis();
        var units = amplifiers.Select(amplifier => amplifier.Unit).ToList();
        var startSamples = new List<long>();
        Task<IReadOnlyList<Trial>> Present()
        {
            var stimulus = Light() with { Pre = PreMs.Ms(), Tail = GreyMs.Ms(), Centre = Centre };
            var labelled = AlternationAnalysis.Label(stimulus, units, startSamples, accessesMohm);
            return rig.Present(Enumerable.Repeat(labelled, Repeats));
        }

        var alternation = analysis.CommandAt(amplifiers[0].SampleRateHz);
        var shown = await WhileAlternating(amplifiers, alternation, startSamples, Present);
        await amplifiers[0].Settle();
        if (rig.IsPreview)
            return new AlternatingResult([]);

        rig.Report(await rig.Analyse(analysis, shown, units));
        return new AlternatingResult([.. analysis.Latest.Values]);
    }

    private static async Task<double> MeasureAccess(Experiment rig, Amplifier amplifier)
    {
        var oneReading = new SealTest { Amplifier = amplifier.Name, DurationS = 0 };
        var seal = await rig.Run(oneReading.WithPlace(rig.Place));
        if (seal.AccessMohm is null && !rig.IsPreview)
            rig.Warn($"The conductances of '{amplifier.Name}' are not corrected for access resistance: {seal.Reason}.");
        return seal.AccessMohm ?? 0;
    }

    /// <summary>
    /// Starts the next amplifier and calls itself, until all are alternating and the stimuli can be shown. Each one
    /// adds the sample at which it started to the list.
    /// </summary>
    private static Task<IReadOnlyList<Trial>> WhileAlternating(
        IReadOnlyList<Amplifier> amplifiers,
        Alternation alternation,
        List<long> startSamples,
        Func<Task<IReadOnlyList<Trial>>> present
    )
    {
        if (startSamples.Count == amplifiers.Count)
            return present();

        Task<IReadOnlyList<Trial>> OnceStarted(long startSample)
        {
            startSamples.Add(startSample);
            return WhileAlternating(amplifiers, alternation, startSamples, present);
        }
        return amplifiers[startSamples.Count].PlayRepeatedly(alternation.CommandMv(), OnceStarted);
    }

    private AlternationAnalysis NewAnalysis() => new(InhibitionMv, ExcitationMv, HoldMs);

    private Stimulus Light()
    {
        if (Stimulus == ClampStimulus.Spot)
            return new Spot(DiameterUm, Contrast).For(FlashMs.Ms());

        var (sin, cos) = double.SinCosPi(DirectionDeg / 180);
        double TravelledUm(double seconds) => (SpeedUmPerS * seconds) - BarReachUm;
        var xUm = Signal.Of(seconds => cos * TravelledUm(seconds));
        var yUm = Signal.Of(seconds => sin * TravelledUm(seconds));

        var bar = new Rectangle(BarLengthUm, BarWidthUm, Contrast).Rotated(DirectionDeg);
        var durationSeconds = 2 * BarReachUm / SpeedUmPerS;
        return bar.Moving(xUm, yUm).For(durationSeconds.Seconds());
    }
}
