using Rig.Core.Settings;
using Rig.Experiments.Analyses;
using Rig.Stimuli.Visuals;

namespace Rig.Experiments.Protocols;

/// <summary>Measures how the response to a spot grows with its contrast, and fits a cumulative Gaussian.</summary>
[Protocol("contrast-series", "Flashes a spot at many contrasts, for the contrast-response function.")]
public sealed record ContrastSeries : FlashProtocol
{
    /// <summary>Starts with flashes of 500 ms. The fit uses the response in the first 200 ms of each.</summary>
    public ContrastSeries() => FlashMs = 500;

    /// <summary>The changes in light, as shares of the background: −1 is black, and 0 is a blank trial.</summary>
    [Parameter("Weber contrasts.", -1, 1000)]
    public IReadOnlyList<double> Contrasts { get; init; } =
    [-0.9, -0.75, -0.5, -0.25, -0.125, 0, 0.125, 0.25, 0.5, 0.75, 0.9];

    /// <summary>The spot's diameter on the retina, in µm. It is the same at every contrast.</summary>
    [Parameter("Diameter of the spot.", 0.1, 100_000)]
    public double DiameterUm { get; init; } = 600;

    /// <inheritdoc/>
    public override Findings Analyse(TrialSet set) => ContrastResponseAnalysis.Analyse(set);

    /// <inheritdoc/>
    protected override IEnumerable<Stimulus> Flashes(Experiment rig)
    {
        foreach (var contrast in Contrasts)
        {
            var spot = new Spot(DiameterUm, contrast);
            yield return Flash(spot).Labelled(ContrastResponseAnalysis.ContrastKey, contrast);
        }
    }
}
