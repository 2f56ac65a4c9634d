using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>Measures the sizes of a cell's centre and surround with a fixed list of spots.</summary>
/// <remarks>
/// The spots must be centred on the cell. <see cref="Searches.FindSize"/> fits the same model in less time, by choosing
/// each spot from the responses so far.
/// </remarks>
[Protocol("expanding-spots", "Flashes spots of many sizes, for the area-summation curve.")]
public sealed record ExpandingSpots : FlashProtocol
{
    /// <summary>Starts with flashes of 250 ms.</summary>
    public ExpandingSpots() => FlashMs = 250;

    /// <summary>The spots' diameters on the retina, in µm. They are shown in a random order.</summary>
    [Parameter("Diameters of the spots.", 0.1, 100_000)]
    public IReadOnlyList<double> DiametersUm { get; init; } =
    [40, 80, 120, 160, 180, 200, 220, 240, 280, 320, 460, 600, 720];

    /// <summary>The change in light within every spot, as a share of the background. At −1 a spot is black.</summary>
    [Parameter("Weber contrast; negative for OFF cells.", -1, 1000)]
    public double Contrast { get; init; } = 0.9;

    /// <inheritdoc/>
    public override Findings Analyse(TrialSet set) => AreaSummationAnalysis.Analyse(set);

    /// <inheritdoc/>
    protected override IEnumerable<Stimulus> Flashes(Experiment rig)
    {
        foreach (var diameterUm in DiametersUm)
        {
            var spot = new Spot(diameterUm, Contrast);
            yield return Flash(spot).Labelled(AreaSummationAnalysis.DiameterKey, diameterUm);
        }
    }
}
