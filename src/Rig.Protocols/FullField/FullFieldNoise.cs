using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Scenes;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>Flickers the whole display at random, and fits models of each unit's response in time.</summary>
/// <remarks>
/// Each repeat is a running block of fresh values, to which the models are fitted, and then a frozen block that is the
/// same every time, on which they are tested. All the repeats are shown as one epoch.
/// </remarks>
[Protocol(
    "full-field-noise",
    "Gaussian flicker of the whole display, in running and frozen blocks (Shahidi et al. 2025)."
)]
public sealed record FullFieldNoise : TrialProtocol, INoiseSettings
{
    /// <summary>Starts with 20 repeats, which take ten minutes on a 60 Hz display.</summary>
    public FullFieldNoise() => Repeats = 20;

    /// <summary>The standard deviation of the light, as a share of the background.</summary>
    [Parameter("SD of the Weber contrast.", 0, 10)]
    public double Contrast { get; init; } = 0.3;

    /// <summary>How often the light changes, in Hz. The analysis counts spikes in bins of one update.</summary>
    [Parameter("New values a second, rounded to whole frames; every frame if left out.", 0.01, 2000)]
    public double? UpdateHz { get; init; }

    /// <summary>The length of the running block, in updates.</summary>
    [Parameter("Fresh values in each repeat.", 1, 10_000_000)]
    public int RunningUpdates { get; init; } = 1500;

    /// <summary>
    /// The length of the frozen block, in updates. With 0, the models are tested on held-out parts of the running
    /// noise.
    /// </summary>
    [Parameter("Values that follow them and are the same in each repeat.", 0, 10_000_000)]
    public int FrozenUpdates { get; init; } = 300;

    /// <inheritdoc/>
    [Parameter(NoiseSettings.GeneratorHelp)]
    public NoiseGenerator Generator { get; init; }

    /// <inheritdoc/>
    [Parameter(NoiseSettings.NoiseSeedHelp)]
    public long? NoiseSeed { get; init; }

    /// <inheritdoc/>
    [Parameter(NoiseSettings.FrozenSeedHelp)]
    public long? FrozenSeed { get; init; }

    /// <summary>How far back the filters reach, in seconds. It is rounded to between 8 and 200 updates.</summary>
    [Parameter(
        "Length of the fitted filters; the paper has 0.42 for mouse, 0.25 for marmoset and 1 for axolotl.",
        0.01,
        10
    )]
    public double FilterS { get; init; } = 0.42;

    /// <summary>The lowest mean rate of a selected unit, in spikes/s. Slower units are still fitted.</summary>
    [Parameter("A unit that fires more slowly is not selected; the paper has 2 for axolotl.", 0, 1000)]
    public double LowestRateHz { get; init; } = FlickerAnalysis.LowestRateHz;

    /// <summary>
    /// True, since the noise is one long trial, of which only the updates near a gap need be left out.
    /// </summary>
    public override bool HandlesGaps => true;

    /// <inheritdoc/>
    public override Findings Analyse(TrialSet set) => FlickerAnalysis.Analyse(set, FilterS, LowestRateHz);

    /// <inheritdoc/>
    protected override IEnumerable<Stimulus> Stimuli(Experiment rig)
    {
        // One check of infinite size covers the whole display.
        var updateHz = UpdateHz ?? rig.Screen.FrameHz;
        var noise = new Checks(checkUm: double.PositiveInfinity, updateHz, Contrast)
        {
            Distribution = NoiseDistribution.Gaussian,
            RunningUpdates = RunningUpdates,
            FrozenUpdates = FrozenUpdates,
        };

        var updates = (double)Repeats * (RunningUpdates + FrozenUpdates);
        var frames = updates * rig.Screen.FramesPerUpdate(updateHz);
        var duration = (frames / rig.Screen.FrameHz).Seconds();
        return [noise.SeededBy(this).For(duration)];
    }
}
