using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>Measures direction and orientation selectivity with gratings that drift over the whole display.</summary>
/// <remarks>The directions are shown in order around the circle, not shuffled.</remarks>
[Protocol(
    "drifting-gratings",
    "Sine gratings that drift in each direction in turn, for direction selectivity (Karamanlis and Gollisch 2021)."
)]
public record DriftingGratings : TrialProtocol
{
    /// <summary>Starts with four passes through all the directions.</summary>
    public DriftingGratings() => Repeats = 4;

    /// <summary>The number of directions, of which the first is to the right. The fit needs at least four.</summary>
    [Parameter("Evenly spaced directions, anticlockwise from +x.", 1, 360)]
    public int Directions { get; init; } = 8;

    /// <summary>The width of a bright and a dark bar together, in µm.</summary>
    [Parameter("Spatial period.", 0.1, 100_000)]
    public double PeriodUm { get; init; } = 240;

    /// <summary>The temporal frequency in Hz. The speed in µm/s is this times <see cref="PeriodUm"/>.</summary>
    [Parameter("Periods that pass a point each second.", 0.01, 1000)]
    public double FrequencyHz { get; init; } = 0.6;

    /// <summary>The length of a trial in cycles. If there are several, the first is left out of the analysis.</summary>
    [Parameter("Periods shown in each direction.", 1, 10_000)]
    public int Cycles { get; init; } = 4;

    /// <summary>Whether the light across the grating is a square wave.</summary>
    [Parameter("Sharp bars instead of a sine.")]
    public bool Square { get; init; }

    /// <summary>How far the light goes above and below the background, as a share of the background.</summary>
    [Parameter("Peak Weber contrast.", 0, 1)]
    public double Contrast { get; init; } = 1;

    /// <summary>The pause after each grating, in ms. It is part of the grating's trial.</summary>
    [Parameter("Background between directions.", 0, 600_000)]
    public double GreyMs { get; init; } = 5000;

    /// <inheritdoc/>
    public override Findings Analyse(TrialSet set)
    {
        // The first cycle holds the response to the grating's appearance, which is not a response to its motion.
        var skipSeconds = Cycles > 1 ? 1 / FrequencyHz : 0;
        return DirectionAnalysis.AnalyseGratings(set, skipSeconds);
    }

    /// <inheritdoc/>
    protected override IEnumerable<Stimulus> Stimuli(Experiment rig)
    {
        for (var repeat = 0; repeat < Repeats; repeat++)
        {
            for (var direction = 0; direction < Directions; direction++)
                yield return Drift(directionDeg: 360.0 * direction / Directions);
        }
    }

    private Stimulus Drift(double directionDeg)
    {
        var grating = new Grating(PeriodUm, Contrast) { Square = Square };
        var drifting = grating.Drifting(FrequencyHz).Rotated(directionDeg);

        var duration = (Cycles / FrequencyHz).Seconds();
        var stimulus = new Stimulus(duration, drifting) { Tail = GreyMs.Ms() };
        return stimulus.Labelled(DirectionAnalysis.DirectionKey, directionDeg);
    }
}
