using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Scenes;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

[Protocol(
    "full-field-noise",
    "Gaussian flicker of the whole display, in running and frozen blocks (Shahidi et al. 2025)."
)]
public sealed record FullFieldNoise : TrialProtocol
{
    public FullFieldNoise() => Repeats = 20;

    [Parameter("SD of the Weber contrast.", 0, 10)]
    public double Contrast { get; init; } = 0.3;

    [Parameter("New values a second, rounded to whole frames; every frame if left out.", 0.01, 2000)]
    public double? UpdateHz { get; init; }

    [Parameter("Fresh values in each repeat.", 1, 10_000_000)]
    public int RunningUpdates { get; init; } = 1500;

    [Parameter("Values that follow them and are the same in each repeat.", 0, 10_000_000)]
    public int FrozenUpdates { get; init; } = 300;

    [Parameter("Counter-based, or ran1 to match published data.")]
    public NoiseGenerator Generator { get; init; }

    [Parameter("Seed of the running values; drawn from the run's seed if left out.")]
    public long? NoiseSeed { get; init; }

    [Parameter("Seed of the frozen values; drawn from the run's seed if left out.")]
    public long? FrozenSeed { get; init; }

    [Parameter(
        "Length of the fitted filters; the paper has 0.42 for mouse, 0.25 for marmoset and 1 for axolotl.",
        0.01,
        10
    )]
    public double FilterS { get; init; } = 0.42;

    [Parameter("A unit that fires more slowly is not selected; the paper has 2 for axolotl.", 0, 1000)]
    public double LowestRateHz { get; init; } = FlickerAnalysis.LowestRateHz;

    public override Findings Analyse(TrialSet set) => FlickerAnalysis.Analyse(set, FilterS, LowestRateHz);

    protected override IEnumerable<Stimulus> Stimuli(Experiment rig)
    {
        var updateHz = UpdateHz ?? rig.Screen.FrameHz;
        var noise = new Checks(double.PositiveInfinity, updateHz, Contrast)
        {
            Distribution = NoiseDistribution.Gaussian,
            Generator = Generator,
            Seed = NoiseSeed,
            RunningUpdates = RunningUpdates,
            FrozenUpdates = FrozenUpdates,
            FrozenSeed = FrozenSeed,
        };
        var frames = (double)Repeats * (RunningUpdates + FrozenUpdates) * rig.Screen.FramesPerUpdate(updateHz);
        return [noise.For((frames / rig.Screen.FrameHz).Seconds())];
    }
}
