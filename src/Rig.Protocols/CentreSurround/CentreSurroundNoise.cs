using Rig.Core;
using Rig.Core.Generators;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>
/// Flickers the centre and the surround with Gaussian noise, to ask whether their signals are summed before or after a
/// nonlinearity (Turner 2017, 4.5.6).
/// </summary>
/// <remarks>
/// Each repeat of each correlation draws new noise and shows it in three trials: the centre alone, the surround alone,
/// and both. The three share their sequences, so that their responses can be added and compared.
/// </remarks>
[Protocol(
    "centre-surround-noise",
    "Gaussian noise on the centre, the surround and both, with a chosen correlation (Turner 2017)."
)]
public sealed record CentreSurroundNoise : CentreSurroundProtocol
{
    /// <summary>The correlation coefficients to try, in a random order. The fit pools the trials of them all.</summary>
    [Parameter("Correlations between centre and surround.", -1, 1)]
    public IReadOnlyList<double> Correlations { get; init; } = [0];

    /// <summary>The strength of the noise, which is the same in both regions. 0.3 is 30% of the background.</summary>
    [Parameter("SD of the Weber contrast.", 0, 10)]
    public double Contrast { get; init; } = 0.3;

    /// <summary>The rate of the noise in Hz. Both regions change on the same frames.</summary>
    [Parameter("New values a second, rounded to whole frames.", 0.01, 2000)]
    public double UpdateHz { get; init; } = 30;

    /// <summary>How long the noise lasts in one trial, in seconds, without the background after it.</summary>
    [Parameter("Length of each trial.", 0.01, 3600)]
    public double DurationS { get; init; } = 8;

    /// <inheritdoc/>
    public override Findings Analyse(TrialSet set) => CentreSurroundAnalysis.Analyse(set);

    /// <inheritdoc/>
    protected override IEnumerable<Stimulus> Stimuli(Experiment rig)
    {
        var duration = DurationS.Seconds();
        var updateInterval = (1 / UpdateHz).Seconds();

        // The extra value covers any frames that are left over after the last whole update.
        var updates = (rig.Screen.FramesIn(duration) / rig.Screen.FramesPerUpdate(UpdateHz)) + 1;

        foreach (var correlation in rig.Shuffled(Correlations, Repeats))
        {
            var centreContrasts = DrawNoise(updates, rig.Random);
            var surroundContrasts = DrawCorrelatedNoise(centreContrasts, correlation, rig.Random);
            var centre = new Field(Signal.Steps(centreContrasts, updateInterval));
            var surround = new Field(Signal.Steps(surroundContrasts, updateInterval));

            foreach (var region in Enum.GetValues<Region>())
                yield return Stimulate(region, centre, surround, duration).Labelled("correlation", correlation);
        }
    }

    private double[] DrawNoise(int count, SeededRandom random)
    {
        var contrasts = new double[count];
        for (var i = 0; i < count; i++)
            contrasts[i] = Contrast * random.Gaussian();
        return contrasts;
    }

    /// <summary>Mixes the other sequence with new noise, so that the result has the same SD as that one.</summary>
    private double[] DrawCorrelatedNoise(double[] other, double correlation, SeededRandom random)
    {
        var independentSd = Math.Sqrt(1 - (correlation * correlation)) * Contrast;
        var contrasts = new double[other.Length];
        for (var i = 0; i < other.Length; i++)
            contrasts[i] = (correlation * other[i]) + (independentSd * random.Gaussian());
        return contrasts;
    }
}
