using MathNet.Numerics.Statistics;
using Rig.Core;
using Rig.Core.Settings;
using Rig.Experiments.Protocols;

namespace Rig.Experiments.Searches;

/// <param name="CheckUm">The size that it chose; null if the first noise found no field.</param>
/// <param name="Position">The centre of the target's field, or else of the clearest field.</param>
public sealed record NoiseAdapted(
    SearchOutcome Outcome,
    double Seconds,
    double? CheckUm,
    int Units,
    int Fields,
    PointUm? Position,
    double? DiameterUm
);

[Protocol(
    "adaptive-noise",
    "Maps fields roughly, picks a check size to suit them, and refines them with shifted noise until they have converged."
)]
public sealed record AdaptiveNoise : Protocol<NoiseAdapted>
{
    private const int Shifts = 4;

    [Parameter("Side of a check in the first noise.", 1, 100_000)]
    public double FirstCheckUm { get; init; } = 90;

    [Parameter("Stops once this share of the units has converged.", 0.01, 1)]
    public double ConvergedShare { get; init; } = 0.8;

    [Parameter("A field has converged when its centre's standard error is below this.", 0.1, 1000)]
    public double CentreErrorUm { get; init; } = 4;

    [Parameter("The most stimulus time that it may take; the first noise gets up to a third.", 3, 86_400)]
    public double LongestS { get; init; } = 600;

    protected override async Task<NoiseAdapted> Run(Experiment rig)
    {
        var rough = await rig.Run(
            new CheckerboardNoise
            {
                CheckUm = FirstCheckUm,
                DurationS = LongestS / 3,
                ConvergedShare = ConvergedShare / 2,
                CentreErrorUm = Math.Max(CentreErrorUm, FirstCheckUm / 6),
            }
        );
        if (rough.Fields == 0 && !rig.IsPreview)
        {
            rig.Choose(
                "Show no more noise",
                $"None of {rough.Units} units has a field after {rough.NoiseSeconds:0} s."
            );
            rig.Warn("No unit responded to the noise.");
            return new NoiseAdapted(SearchOutcome.NoResponse, rough.NoiseSeconds, null, rough.Units, 0, null, null);
        }
        // Whole pixels for each shift, so that the finer grid is even.
        var medianUm = rig.Fields.Values.Select(field => field.DiameterUm.Value).DefaultIfEmpty(200).Median();
        var checkUm = Shifts * rig.Screen.UmPerPx * Math.Max(1, Math.Round(medianUm / 2 / Shifts / rig.Screen.UmPerPx));
        rig.Choose(
            $"Refine with checks of {checkUm:0.#} µm, shifted in steps of {checkUm / Shifts:0.#} µm",
            $"The median of {rough.Fields} fields is {medianUm:0} µm wide; checks of half that drive them well.",
            new { MedianDiameterUm = medianUm }
        );
        var accepts = rig.BeginSearch();
        var fine = await rig.Run(
            new ShiftedNoise
            {
                CheckUm = checkUm,
                Shifts = Shifts,
                DurationS = LongestS - rough.NoiseSeconds,
                ConvergedShare = ConvergedShare,
                CentreErrorUm = CentreErrorUm,
            }
        );
        var outcome =
            fine.Converged ? SearchOutcome.Precise
            : accepts.IsAccepted ? SearchOutcome.Accepted
            : fine.Fields == 0 && !rig.IsPreview ? SearchOutcome.CellLost
            : SearchOutcome.TimeSpent;
        if (outcome == SearchOutcome.CellLost)
            rig.Warn("The units that responded to the first noise did not respond to the second.");
        return new NoiseAdapted(
            outcome,
            rough.NoiseSeconds + fine.NoiseSeconds,
            checkUm,
            fine.Units,
            fine.Fields,
            fine.Position,
            fine.DiameterUm
        );
    }
}
